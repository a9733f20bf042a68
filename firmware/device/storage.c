#include "firmware/device/storage.h"

#include "firmware/device/control.h"
#include "firmware/device/saved.h"

enum {
    LINGER_MS = 2000, /* A peer that has read will soon read on. */
    WAIT_US = 100,
    MOST_WAITS = 300 /* Enough to erase a unit of flash, and less than any sensor can hold. */
};

static const vk_storage_methods *methods_of(const vk_storage *storage) { return storage->part.fitting->type->methods; }

vk_status vk_storage_status(const vk_device *device) {
    return device->storage ? device->storage->mounted : VK_ERR_UNSUPPORTED;
}

vk_store *vk_storage_change(vk_device *device) {
    if (!device->storage->working) device->storage->working = device->step_again = true;
    return &device->storage->store;
}

vk_status vk_storage_append(vk_device *device, const uint8_t *bytes, size_t size) {
    const vk_bus *bus = &device->port->bus;
    const bool may_wait = device->storage->started && !methods_of(device->storage)->removable;
    vk_store *store = vk_storage_change(device);
    vk_status status = vk_store_append(store, bytes, size);
    for (int waits = 0; may_wait && status == VK_BUSY && waits < MOST_WAITS; waits++) {
        if (vk_store_poll(store) == VK_BUSY) bus->wait_us(bus->user, WAIT_US);
        status = vk_store_append(store, bytes, size);
    }
    return status;
}

static void switch_off(vk_storage *storage) {
    if (!storage->powered) return;
    vk_device_set_pin(storage->part.device, methods_of(storage)->supply, false);
    storage->powered = storage->started = false;
    if (methods_of(storage)->removable && !storage->working && !storage->part.device->session.open)
        storage->stale = true;
}

static uint32_t format_seed(const vk_device *device) {
    int64_t clock_us = 0;
    uint32_t seed = (uint32_t)(vk_device_clock(device, &clock_us) ? clock_us : vk_device_time(device));
    for (const char *c = device->port->serial_number; c && *c; c++) seed = seed * 31 + (uint8_t)*c;
    return seed;
}

static vk_status format(vk_storage *storage) {
    const vk_status status = vk_store_format(&storage->store, format_seed(storage->part.device));
    storage->working = status == VK_OK;
    return status;
}

static vk_status mount(vk_storage *storage, const vk_medium *medium) {
    uint8_t *room = vk_part_room(&storage->part);
    const size_t room_size = storage->part.fitting->room_size;
    if (room_size < 2u * medium->page_size) return VK_ERR_ARGUMENT;
    const vk_store_config config = {*medium, room, room + medium->page_size, room_size - medium->page_size};
    vk_status status = vk_store_mount(&storage->store, &config);
    if (status == VK_ERR_NOT_FOUND) status = format(storage);
    if (status == VK_OK) vk_saved_load(storage->part.device, &storage->store);
    storage->stale = status != VK_OK;
    storage->working = status == VK_OK; /* An erasure may have been cut short. */
    return status;
}

static vk_status start(vk_storage *storage) {
    const bool afresh = !storage->powered;
    vk_medium medium;
    storage->powered = true;
    if (afresh) vk_device_set_pin(storage->part.device, methods_of(storage)->supply, true);
    vk_status status = methods_of(storage)->start(storage, afresh, &medium);
    if (status == VK_BUSY) return status;
    if (storage->stale) storage->working = false;
    if (storage->stale) storage->mounted = status = status == VK_OK ? mount(storage, &medium) : status;
    storage->started = status == VK_OK;
    storage->part.device->step_again = true;
    return status;
}

static vk_status work(vk_storage *storage) {
    vk_device *device = storage->part.device;
    if (vk_saved_is_behind(device)) vk_saved_catch_up(device, vk_storage_change(device));
    if (!storage->working) return VK_OK;
    const vk_status status = vk_store_poll(&storage->store);
    if (status == VK_BUSY) storage->due_us = vk_device_time(device) + methods_of(storage)->poll_us;
    if (status != VK_OK) return status;
    storage->working = storage->formatting = false;
    device->step_again = true; /* Others may have waited for this. */
    return VK_OK;
}

static bool is_wanted(const vk_storage *storage) {
    const vk_device *device = storage->part.device;
    if (storage->working || device->now_us < storage->wanted_until_us || storage->part.health == VK_BUSY) return true;
    if (storage->mounted != VK_OK) return device->state != VK_DEVICE_ASLEEP; /* Another card may be put in. */
    if (methods_of(storage)->removable && vk_device_is_recording(device) && vk_mode_stores(device->session.mode))
        return true;
    return vk_saved_is_behind(device);
}

int64_t vk_storage_step(vk_part *part) {
    vk_storage *storage = (vk_storage *)part;
    const int64_t now_us = part->device->now_us;
    if (!is_wanted(storage)) {
        if (methods_of(storage)->supply != VK_NO_PIN) switch_off(storage);
        return VK_NEVER_US;
    }
    if (now_us < storage->due_us) return storage->due_us;
    const bool writes = storage->working;
    vk_status status = storage->started ? VK_OK : start(storage);
    if (status == VK_OK) status = work(storage);
    if (status == VK_BUSY) return storage->due_us;
    if (status != VK_OK) {
        if (part->failures == 0) storage->failed_us = now_us;
        storage->due_us = vk_part_fail(part, status);
        switch_off(storage);
        return storage->due_us;
    }
    if (writes || part->health != VK_OK) vk_part_succeed(part);
    return now_us < storage->wanted_until_us ? storage->wanted_until_us : VK_NEVER_US;
}

void vk_storage_init(vk_part *part) {
    vk_storage *storage = (vk_storage *)part;
    part->device->storage = storage;
    storage->mounted = VK_BUSY;
    storage->stale = true;
    vk_part_try(part);
}

void vk_storage_notice(vk_part *part, const vk_notice *notice) {
    vk_storage *storage = (vk_storage *)part;
    const vk_device *device = part->device;
    if (notice->kind != VK_NOTICE_STATE) return;
    if (device->state == VK_DEVICE_TESTING && !storage->working) {
        switch_off(storage);
        storage->stale = true;
    }
    if (device->state == VK_DEVICE_TESTING ||
        (device->state == VK_DEVICE_STARTING && vk_mode_stores(device->session.mode))) {
        vk_part_try(part);
        storage->due_us = 0;
    }
}

vk_status vk_device_describe_memory(const vk_device *device, vk_store_info *info) {
    const vk_status status = vk_storage_status(device);
    *info = status == VK_OK ? vk_store_describe(&device->storage->store) : (vk_store_info){0};
    return status;
}

vk_status vk_device_open_store(vk_device *device, vk_store **store) {
    vk_storage *storage = device->storage;
    if (!storage) return VK_ERR_UNSUPPORTED;
    if (!is_wanted(storage)) device->step_again = true;
    storage->wanted_until_us = vk_device_time(device) + LINGER_MS * VK_US_PER_MS;
    *store = &storage->store;
    if (storage->started) return VK_OK;
    return vk_part_has_failed(&storage->part) ? (vk_status)storage->part.health : VK_BUSY;
}

static vk_status may_erase(const vk_device *device) {
    if (device->state == VK_DEVICE_BOOTING || device->state == VK_DEVICE_TESTING) return VK_BUSY;
    return vk_device_is_recording(device) ? VK_ERR_STATE : VK_OK;
}

vk_status vk_device_erase(vk_device *device) {
    vk_store *store = NULL;
    vk_status status = may_erase(device);
    if (status == VK_OK) status = vk_device_open_store(device, &store);
    return status == VK_OK ? vk_store_erase(vk_storage_change(device)) : status;
}

vk_status vk_device_format(vk_device *device) {
    vk_store *store = NULL;
    vk_status status = may_erase(device);
    if (status == VK_OK) status = vk_device_open_store(device, &store);
    if (status != VK_OK && status != VK_ERR_FOREIGN && status != VK_ERR_DAMAGED && status != VK_ERR_VERSION)
        return status;
    vk_storage *storage = device->storage;
    vk_store_config config = storage->store.config;
    if (storage->working) return VK_BUSY;
    if (methods_of(storage)->renew && methods_of(storage)->renew(storage, format_seed(device), &config.medium))
        vk_store_mount(&storage->store, &config);
    status = format(storage);
    if (status != VK_OK) return status;
    storage->mounted = VK_OK;
    storage->stale = false;
    storage->formatting = true;
    storage->due_us = 0;
    vk_part_succeed(&storage->part);
    device->settings_unsaved = device->settings_known = device->step_again = true;
    return VK_OK;
}
