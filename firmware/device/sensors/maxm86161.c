/* The MAXM86161 as a part. */
#include "firmware/device/sensors/optical.h"

enum {
    PULSE_RATE_HZ = 200, /* Which is really 32768 / 164, */
    AVERAGING = 4,
    FRAMES = 2048, /* so it makes this many frames */
    SECONDS = 41,  /* in this time. */
    PULSE_US = 117
};

static const vk_channel_info channels[] = {VK_OPTICAL_CHANNEL("red", VK_KIND_RED, VK_MAXM86161_FULL_SCALE),
                                           VK_OPTICAL_CHANNEL("ir", VK_KIND_INFRARED, VK_MAXM86161_FULL_SCALE)};

static bool configure(vk_sensor *sensor) {
    sensor->latency_us = (AVERAGING - 1) * 1000000 / (2 * PULSE_RATE_HZ);
    return vk_optical_configure(sensor, channels, FRAMES, SECONDS);
}

static vk_status start(vk_sensor *sensor, bool afresh) {
    vk_maxm86161_part *max = (vk_maxm86161_part *)sensor;
    const vk_maxm86161_config config = {&sensor->part.device->port->bus,
                                        PULSE_RATE_HZ,
                                        AVERAGING,
                                        PULSE_US,
                                        VK_OPTICAL_RANGE_NA,
                                        max->optical.red_ua,
                                        max->optical.infrared_ua,
                                        .interrupt_frames = VK_OPTICAL_INTERRUPT_FRAMES};
    if (afresh) vk_maxm86161_init(&max->driver, &config);
    const vk_status status = vk_maxm86161_start(&max->driver);
    sensor->due_us = max->driver.chip.retry_us;
    return status;
}

static vk_status read(vk_sensor *sensor, vk_batch *batch) {
    vk_maxm86161_part *max = (vk_maxm86161_part *)sensor;
    const vk_status status = vk_maxm86161_read(&max->driver, vk_optical_add, batch);
    if (status != VK_OK || !vk_optical_finish_read(batch, &max->driver.pace)) return status;
    return vk_maxm86161_set_light(&max->driver, max->optical.red_ua, max->optical.infrared_ua);
}

static void stop(vk_sensor *sensor) { vk_maxm86161_stop(&((vk_maxm86161_part *)sensor)->driver); }

static const vk_sensor_methods methods = {configure, start, read, stop, VK_OPTICAL_SENSOR};

const vk_part_type vk_maxm86161_type = {VK_HARDWARE_MAXM86161, VK_OPTICAL_TYPE, VK_SENSOR(&methods)};
