#include "firmware/device/slot.h"

#include <string.h>

#include "core/try.h"

enum { POLL_US = 100, PATIENCE_US = 1000000 /* Flash erases in a tenth of that at worst. */ };

static uint64_t start_of(const vk_slot *slot) { return slot->number * (slot->updater->flash.size / 2); }

/* For an image, which begins after the first erase unit. */
static uint32_t room_in(const vk_slot *slot) {
    return (uint32_t)(slot->updater->flash.size / 2) - slot->updater->flash.erase_size;
}

static vk_status settle(const vk_slot *slot) {
    const vk_medium *flash = &slot->updater->flash;
    for (int waited_us = 0; waited_us < PATIENCE_US; waited_us += POLL_US) {
        const vk_status status = flash->poll ? flash->poll(flash->user) : VK_OK;
        if (status != VK_BUSY) return status;
        slot->bus->wait_us(slot->bus->user, POLL_US);
    }
    return VK_ERR_TIMEOUT;
}

vk_status vk_slot_read(const vk_slot *slot, uint32_t offset, uint8_t *page) {
    const vk_medium *flash = &slot->updater->flash;
    VK_TRY(settle(slot));
    return flash->read(flash->user, start_of(slot) + offset, page);
}

vk_status vk_slot_write(const vk_slot *slot, uint32_t offset, const uint8_t *page) {
    const vk_medium *flash = &slot->updater->flash;
    VK_TRY(settle(slot));
    VK_TRY(flash->write(flash->user, start_of(slot) + offset, page));
    return settle(slot);
}

vk_status vk_slot_erase(const vk_slot *slot, uint32_t offset) {
    const vk_medium *flash = &slot->updater->flash;
    VK_TRY(settle(slot));
    VK_TRY(flash->erase(flash->user, start_of(slot) + offset, flash->erase_size));
    return settle(slot);
}

bool vk_slot_is_blank(const vk_slot *slot, uint32_t offset) {
    uint8_t page[VK_SLOT_MOST_PAGE_BYTES];
    return vk_slot_read(slot, offset, page) == VK_OK && page[0] == 0xFF &&
           memcmp(page, page + 1, slot->updater->flash.page_size - 1U) == 0;
}

bool vk_slot_has(const vk_slot *slot, vk_slot_flag flag) {
    return !vk_slot_is_blank(slot, (uint32_t)flag * slot->updater->flash.page_size);
}

vk_status vk_slot_raise(const vk_slot *slot, vk_slot_flag flag) {
    const uint8_t zeros[VK_SLOT_MOST_PAGE_BYTES] = {0};
    return vk_slot_write(slot, (uint32_t)flag * slot->updater->flash.page_size, zeros);
}

vk_status vk_slot_check_manifest(const vk_slot *slot, const uint8_t *bytes, vk_manifest *manifest) {
    const vk_updater *updater = slot->updater;
    if (!vk_manifest_unpack(bytes, manifest)) return VK_ERR_ARGUMENT;
    if (!updater->verify(updater->user, bytes + VK_MANIFEST_SIGNED_BYTES, bytes, VK_MANIFEST_SIGNED_BYTES))
        return VK_ERR_DENIED;
    return manifest->size <= room_in(slot) ? VK_OK : VK_ERR_FULL;
}

bool vk_slot_holds(const vk_slot *slot, const vk_manifest *manifest) {
    const vk_updater *updater = slot->updater;
    uint8_t digest[VK_DIGEST_BYTES];
    updater->hash(updater->user, start_of(slot) + updater->flash.erase_size, manifest->size, digest);
    return memcmp(digest, manifest->digest, sizeof digest) == 0;
}

/* The version of an image that may be started, else 0. */
static uint32_t sound_version(const vk_slot *slot) {
    uint8_t page[VK_SLOT_MOST_PAGE_BYTES];
    vk_manifest manifest;
    const bool is_new = vk_slot_has(slot, VK_SLOT_READY) && !vk_slot_has(slot, VK_SLOT_TRIED);
    const bool is_sound = (is_new || vk_slot_has(slot, VK_SLOT_CONFIRMED)) && vk_slot_read(slot, 0, page) == VK_OK &&
                          vk_slot_check_manifest(slot, page, &manifest) == VK_OK && vk_slot_holds(slot, &manifest);
    return is_sound ? manifest.version : 0;
}

/* A new board's image has no manifest, so slot 0 is also the choice where neither is sound. */
unsigned vk_update_choose_slot(const vk_updater *updater, const vk_bus *bus) {
    const vk_slot slots[] = {{updater, bus, 0}, {updater, bus, 1}};
    const vk_slot *newest = &slots[sound_version(&slots[1]) > sound_version(&slots[0])];
    if (!vk_slot_has(newest, VK_SLOT_READY) || vk_slot_has(newest, VK_SLOT_TRIED)) return newest->number;
    /* A trial that leaves no trace could fail for ever. */
    return vk_slot_raise(newest, VK_SLOT_TRIED) == VK_OK ? newest->number : 1 - newest->number;
}
