#include "firmware/device/sensors/optical.h"

#include "firmware/device/session.h"

enum {
    POLL_US = 500000, /* For a board that does not wire the interrupt: before 32 frames are waiting. */
    BRIGHT_UA = 9400,
    DIM_UA = 1000,
    FINGER_NA = 100,    /* Skin gives back several times this of the dim infrared, and the open air far less. */
    FINGER_FRAMES = 10, /* In a row, so that a finger that brushes past starts nothing. */
    INFRARED = 1
};

static bool is_dim(const vk_optical *optical) { return optical->infrared_ua == DIM_UA; }

bool vk_optical_configure(vk_sensor *sensor, const vk_channel_info *channels, uint32_t frames, uint32_t seconds) {
    vk_optical *optical = (vk_optical *)sensor;
    const bool looking = sensor->part.device->state == VK_DEVICE_WAITING;
    sensor->feed = (vk_feed){channels, 2, .frames = frames, .seconds = seconds};
    sensor->poll_us = POLL_US;
    optical->frames_with_finger = 0;
    optical->red_ua = looking ? 0 : BRIGHT_UA;
    optical->infrared_ua = looking ? DIM_UA : BRIGHT_UA;
    return vk_device_setting(sensor->part.device, VK_SET_OPTICAL);
}

bool vk_optical_interrupt(vk_part *part) {
    vk_optical *optical = (vk_optical *)part;
    optical->interrupt_us = (uint32_t)vk_device_time(part->device);
    optical->sensor.ready = true;
    return true;
}

void vk_optical_add(void *user, const int32_t *values, uint32_t lost) {
    vk_sensor *sensor = ((vk_batch *)user)->sensor;
    vk_optical *optical = (vk_optical *)sensor;
    if (is_dim(optical)) {
        const int32_t finger = (sensor->feed.channels[INFRARED].highest + 1) / VK_OPTICAL_RANGE_NA * FINGER_NA;
        if (values[INFRARED] < finger) optical->frames_with_finger = 0;
        if (values[INFRARED] >= finger && optical->frames_with_finger < FINGER_FRAMES) optical->frames_with_finger++;
    }
    vk_batch_add(user, values, lost);
}

/* The interrupt came with a frame, which times the pulse to well under the 20 ms between two of them. */
bool vk_optical_finish_read(vk_batch *batch, const vk_pace *pace) {
    vk_optical *optical = (vk_optical *)batch->sensor;
    vk_device *device = optical->sensor.part.device;
    const int64_t interrupt_us = vk_recent_time(device->now_us, optical->interrupt_us);
    vk_sensor_sync_pace(batch, pace, interrupt_us <= pace->last_us ? interrupt_us : 0);
    if (!is_dim(optical) || optical->frames_with_finger < FINGER_FRAMES) return false;
    optical->red_ua = optical->infrared_ua = BRIGHT_UA;
    if (device->state == VK_DEVICE_WAITING) vk_device_enter(device, VK_DEVICE_STARTING);
    return true;
}

/* Thousandths, as "-45.060". */
static char *write_coefficient(char *text, int32_t thousandths) {
    const int32_t size = thousandths < 0 ? -thousandths : thousandths;
    if (thousandths < 0) *text++ = '-';
    text += vk_decimal_write(text, size / 1000);
    const size_t length = vk_decimal_write(text, 1000 + size % 1000);
    *text = '.';
    return text + length;
}

void vk_optical_notice(vk_sensor *sensor, const vk_notice *notice) {
    vk_optical *optical = (vk_optical *)sensor;
    if (notice->kind != VK_NOTICE_DESCRIBE || !sensor->feed.stream) return;
    char *text = optical->curve;
    for (int setting = VK_SET_SPO2_A; setting <= VK_SET_SPO2_C; setting++) {
        if (text != optical->curve) *text++ = ',';
        text = write_coefficient(text, vk_device_setting(sensor->part.device, (vk_setting)setting));
    }
    vk_session_add_fact(sensor->part.device, "spo2_curve", optical->curve);
}
