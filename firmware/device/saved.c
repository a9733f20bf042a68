#include "firmware/device/saved.h"

#include <string.h>

#include "firmware/device/control.h"

/* The store's settings are the plan, lowest byte first, and then the packed settings. */
enum { DURATION_BYTES = 4, SHIFT_BYTES = 8, PLAN_BYTES = DURATION_BYTES + SHIFT_BYTES };

void vk_profile_usual_settings(const vk_profile *profile, vk_settings *settings) {
    vk_settings_reset(settings);
    vk_setting_parse(settings, VK_SET_NAME, profile->name);
    for (size_t i = 0; i < profile->preset_count; i++)
        settings->number[profile->presets[i].setting] = profile->presets[i].value;
}

bool vk_profile_has_setting(const vk_profile *profile, vk_setting setting) {
    uint32_t settings =
        VK_SETTING(NAME) | VK_SETTING(SUBJECT) | VK_SETTING(MODE) | VK_SETTING(DURATION_S) | VK_SETTING(ZONE_MINUTES);
    for (size_t i = 0; i < profile->part_count; i++) settings |= profile->parts[i].type->settings;
    return setting < VK_SETTINGS && (settings >> setting & 1);
}

vk_status vk_device_set(vk_device *device, const char *name, const char *value) {
    const vk_setting setting = vk_setting_find(name);
    if (!vk_device_has_setting(device, setting)) return VK_ERR_NOT_FOUND;
    if (device->state == VK_DEVICE_BOOTING || device->state == VK_DEVICE_TESTING) return VK_BUSY;
    if (vk_device_is_recording(device)) return VK_ERR_STATE;
    const vk_status status = vk_setting_parse(&device->settings, setting, value);
    if (status != VK_OK) return status;
    device->settings_unsaved = device->settings_known = device->step_again = true;
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_SETTINGS});
    return VK_OK;
}

vk_status vk_device_set_clock(vk_device *device, int64_t time_us) {
    const int64_t latest_us = INT64_C(253402300800) * VK_US_PER_S; /* The year 10000. */
    if (!device->port->set_clock) return VK_ERR_UNSUPPORTED;
    if (time_us < 0 || time_us >= latest_us) return VK_ERR_ARGUMENT;
    if (device->state == VK_DEVICE_BOOTING) return VK_BUSY;
    const vk_session *session = &device->session;
    if (!vk_profile_of(device)->spot && vk_device_is_recording(device) && session->progress.start.known) {
        const int64_t unshifted_us = session->progress.start.time_us + vk_device_time(device) - session->origin_us;
        device->plan.clock_shift_us = time_us - unshifted_us;
        device->settings_unsaved = device->step_again = true;
    }
    device->port->set_clock(device->port->user, time_us);
    return VK_OK;
}

void vk_saved_load(vk_device *device, const vk_store *store) {
    size_t size = 0;
    const uint8_t *bytes = vk_store_load(store, VK_STORE_SETTINGS, &size);
    device->settings_unsaved = true; /* A new memory, or new firmware, has to be told who this is. */
    if (device->settings_known || vk_device_is_recording(device)) return;
    device->settings_known = true;
    /* The memory has answered late, and may hold a recording that is to go on. */
    if (device->state == VK_DEVICE_IDLE) vk_device_enter(device, VK_DEVICE_BOOTING);
    if (size < PLAN_BYTES) return;
    uint64_t shift = 0;
    for (int i = DURATION_BYTES; i-- > 0;) device->plan.duration_ms = device->plan.duration_ms << 8 | bytes[i];
    for (int i = PLAN_BYTES; i-- > DURATION_BYTES;) shift = shift << 8 | bytes[i];
    device->plan.clock_shift_us = (int64_t)shift;
    vk_settings_unpack(&device->settings, bytes + PLAN_BYTES, size - PLAN_BYTES);
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_SETTINGS});
}

/* False if it has to be tried again. */
static bool save(vk_store *store, vk_store_item item, const uint8_t *bytes, size_t size) {
    size_t old_size = 0;
    const uint8_t *old = vk_store_load(store, item, &old_size);
    return (size == old_size && memcmp(bytes, old, size) == 0) || vk_store_save(store, item, bytes, size) != VK_BUSY;
}

static bool save_settings(const vk_device *device, vk_store *store) {
    uint8_t bytes[PLAN_BYTES + VK_SETTINGS_PACKED_BYTES];
    vk_settings usual;
    vk_profile_usual_settings(vk_profile_of(device), &usual);
    for (int i = 0; i < DURATION_BYTES; i++) bytes[i] = (uint8_t)(device->plan.duration_ms >> 8 * i);
    for (int i = 0; i < SHIFT_BYTES; i++)
        bytes[DURATION_BYTES + i] = (uint8_t)((uint64_t)device->plan.clock_shift_us >> 8 * i);
    const size_t size = PLAN_BYTES + vk_settings_pack(&device->settings, &usual, bytes + PLAN_BYTES);
    return save(store, VK_STORE_SETTINGS, bytes, size);
}

/* Profile, serial number, hardware and firmware, each ended by a zero. */
static bool save_identity(const vk_device *device, vk_store *store) {
    const char *texts[] = {vk_profile_of(device)->name, device->port->serial_number, device->port->hardware,
                           VK_VERSION};
    uint8_t bytes[VK_STORE_IDENTITY_BYTES] = {0};
    size_t size = 0;
    for (size_t i = 0; i < sizeof texts / sizeof texts[0] && size < sizeof bytes; i++, size++)
        for (const char *c = texts[i]; c && *c && size + 1 < sizeof bytes; c++) bytes[size++] = (uint8_t)*c;
    return save(store, VK_STORE_IDENTITY, bytes, size);
}

void vk_saved_catch_up(vk_device *device, vk_store *store) {
    if (device->settings_unsaved && save_settings(device, store) && save_identity(device, store))
        device->settings_unsaved = false;
    while (device->unlogged_count > 0 && vk_store_log_error(store, &device->unlogged[0]) != VK_BUSY) {
        device->unlogged_count--;
        memmove(device->unlogged, device->unlogged + 1, device->unlogged_count * sizeof device->unlogged[0]);
    }
}
