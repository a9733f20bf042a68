#include <vitalkit/drivers/cat24c128.h>

#include <string.h>

#include "firmware/drivers/chip.h"

enum { POWER_UP_US = 1000, WRITE_US = 5000, POLL_US = 1000, PATIENCE_US = 25000, ADDRESS_BYTES = 2 };

enum { POWERING, PROBING };

void vk_cat24c128_init(vk_cat24c128 *eeprom, const vk_bus *bus, uint8_t address) {
    *eeprom = (vk_cat24c128){.chip = {.bus = bus, .address = address}};
}

static vk_status fetch(const vk_chip *chip, uint32_t offset, uint8_t *bytes, size_t size) {
    const uint8_t where[] = {(uint8_t)(offset >> 8), (uint8_t)offset};
    return chip->bus->i2c(chip->bus->user, chip->address, where, sizeof where, bytes, size);
}

vk_status vk_cat24c128_start(vk_cat24c128 *eeprom) {
    vk_chip *chip = &eeprom->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) {
        eeprom->written = NULL;
        vk_chip_allow(chip, PATIENCE_US);
        return vk_chip_next(chip, VK_OK, PROBING, POWER_UP_US);
    }
    uint8_t byte;
    if (fetch(chip, 0, &byte, 1) == VK_OK) return vk_chip_end(chip, VK_OK);
    return vk_chip_again(chip, POLL_US) == VK_BUSY ? VK_BUSY : VK_ERR_IO;
}

vk_status vk_cat24c128_read(vk_cat24c128 *eeprom, uint32_t offset, uint8_t *bytes, size_t size) {
    if (offset >= VK_CAT24C128_BYTES || size > VK_CAT24C128_BYTES - offset) return VK_ERR_ARGUMENT;
    return eeprom->written ? VK_BUSY : fetch(&eeprom->chip, offset, bytes, size);
}

vk_status vk_cat24c128_write(vk_cat24c128 *eeprom, uint32_t offset, const uint8_t *bytes, size_t size) {
    /* The chip would wrap round to the start of the page, and say nothing. */
    const size_t room = VK_CAT24C128_PAGE_BYTES - offset % VK_CAT24C128_PAGE_BYTES;
    if (offset >= VK_CAT24C128_BYTES || !size || size > room) return VK_ERR_ARGUMENT;
    if (eeprom->written) return VK_BUSY;
    vk_chip *chip = &eeprom->chip;
    uint8_t message[ADDRESS_BYTES + VK_CAT24C128_PAGE_BYTES] = {(uint8_t)(offset >> 8), (uint8_t)offset};
    memcpy(message + ADDRESS_BYTES, bytes, size);
    const vk_status status = chip->bus->i2c(chip->bus->user, chip->address, message, ADDRESS_BYTES + size, NULL, 0);
    if (status != VK_OK) return status;
    eeprom->written = bytes;
    eeprom->offset = (uint16_t)offset;
    eeprom->size = (uint16_t)size;
    chip->retry_us = vk_chip_now_us(chip) + WRITE_US;
    vk_chip_allow(chip, PATIENCE_US);
    return VK_OK;
}

/* While it programs, the chip does not acknowledge its address. */
vk_status vk_cat24c128_poll(vk_cat24c128 *eeprom) {
    if (!eeprom->written) return VK_OK;
    if (vk_chip_is_pausing(&eeprom->chip)) return VK_BUSY;
    uint8_t found[VK_CAT24C128_PAGE_BYTES];
    vk_status status = fetch(&eeprom->chip, eeprom->offset, found, eeprom->size);
    if (status != VK_OK) {
        status = vk_chip_again(&eeprom->chip, POLL_US);
    } else if (memcmp(found, eeprom->written, eeprom->size) != 0) {
        status = VK_ERR_DAMAGED;
    }
    if (status != VK_BUSY) eeprom->written = NULL;
    return status;
}

static vk_status read_page(void *eeprom, uint64_t offset, uint8_t *page) {
    return vk_cat24c128_read(eeprom, (uint32_t)offset, page, VK_CAT24C128_PAGE_BYTES);
}

static vk_status write_page(void *eeprom, uint64_t offset, const uint8_t *page) {
    return vk_cat24c128_write(eeprom, (uint32_t)offset, page, VK_CAT24C128_PAGE_BYTES);
}

static vk_status poll_chip(void *eeprom) { return vk_cat24c128_poll(eeprom); }

vk_medium vk_cat24c128_medium(vk_cat24c128 *eeprom) {
    return (vk_medium){.size = VK_CAT24C128_BYTES,
                       .page_size = VK_CAT24C128_PAGE_BYTES,
                       .read = read_page,
                       .write = write_page,
                       .poll = poll_chip,
                       .user = eeprom};
}
