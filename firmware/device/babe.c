#include "firmware/device/babe.h"

#include <string.h>

#include "firmware/device/control.h"

/* As the gauge's registers count: 78.125 uV, and 1/256 %. */
static bool pack_battery(const vk_device *device, vk_packer *value) {
    const int32_t battery_mv = device->vitals[VK_VITAL_BATTERY_VOLTAGE], charge = device->vitals[VK_VITAL_BATTERY];
    if (battery_mv == VK_MISSING || charge == VK_MISSING) return false;
    vk_pack_word(value, (uint16_t)((battery_mv * 64 + 2) / 5));
    vk_pack_word(value, (uint16_t)((charge * 256 + 500) / 1000));
    return true;
}

static vk_status read_value(vk_part *part, vk_gatt_characteristic which, vk_packer *value) {
    const vk_babe_part *babe = (const vk_babe_part *)part;
    if (which == VK_GATT_BABE_BATTERY) return pack_battery(part->device, value) ? VK_OK : VK_ERR_IO;
    for (size_t i = 0; babe->has_ecg && i < sizeof babe->whole; i++) vk_pack_byte(value, babe->whole[i]);
    return VK_OK;
}

static vk_status write_start(vk_part *part, const uint8_t *value, size_t size) {
    if (size != 1) return VK_ERR_ARGUMENT;
    ((vk_babe_part *)part)->start_due = value[0] != 0;
    if (value[0] == 0 && part->device->session.mode == VK_MODE_STREAM) vk_device_stop(part->device, VK_END_PEER);
    return VK_OK;
}

static void send_ecg(vk_babe_part *babe) {
    babe->ecg_due = !vk_bluetooth_notify(babe->bluetooth, VK_GATT_BABE_ECG, babe->whole, sizeof babe->whole);
}

/* Its app knows no gaps: a lost sample repeats the one before, which keeps the time. */
static void take_samples(void *user, const int32_t *samples, size_t count) {
    vk_babe_part *babe = user;
    for (size_t i = 0; i < count; i++) {
        if (samples[i] != VK_MISSING) babe->last_sample = (uint16_t)samples[i];
        vk_set_le(babe->filling + babe->filled, sizeof babe->last_sample, babe->last_sample);
        babe->filled += sizeof babe->last_sample;
        if (babe->filled < sizeof babe->filling) continue;
        memcpy(babe->whole, babe->filling, sizeof babe->whole);
        babe->filled = 0;
        babe->has_ecg = true;
        send_ecg(babe);
    }
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_babe_part *babe = (vk_babe_part *)part;
    if (news->kind == VK_NOTICE_VITAL && news->vital == VK_VITAL_BATTERY &&
        vk_bluetooth_is_heard(babe->bluetooth, VK_GATT_BABE_BATTERY))
        babe->battery_due = part->device->step_again = true;
    if (news->kind == VK_NOTICE_STATE && !vk_device_is_recording(part->device)) {
        babe->has_ecg = babe->ecg_due = false; /* It is not for whoever connects next. */
        babe->filled = 0;
    }
    const int channel = news->kind == VK_NOTICE_FRAMES ? vk_feed_find(news->feed, VK_KIND_ECG) : -1;
    if (channel >= 0) vk_feed_pick(news, (size_t)channel, 1, take_samples, babe);
}

/* Its app cannot erase, and the owner's memory is not for strangers to fill: so the measurement is only streamed. */
static vk_status start(vk_device *device) { return vk_device_start(device, VK_MODE_STREAM, 0); }

static int64_t step(vk_part *part) {
    vk_babe_part *babe = (vk_babe_part *)part;
    uint8_t bytes[2 * sizeof(uint16_t)];
    vk_packer value = {.bytes = bytes, .capacity = sizeof bytes};
    if (babe->start_due) babe->start_due = start(part->device) == VK_BUSY;
    if (babe->ecg_due) send_ecg(babe);
    if (babe->battery_due)
        babe->battery_due = pack_battery(part->device, &value) &&
                            !vk_bluetooth_notify(babe->bluetooth, VK_GATT_BABE_BATTERY, bytes, value.size);
    return VK_NEVER_US;
}

static void init(vk_part *part) {
    vk_babe_part *babe = (vk_babe_part *)part;
    babe->bluetooth = (vk_bluetooth_part *)vk_device_find(part->device, &vk_bluetooth_type);
    babe->bluetooth->own = part;
}

static const vk_own_service service = {read_value, write_start};

const vk_part_type vk_babe_type = {.init = init, .step = step, .notice = notice, .methods = &service};
