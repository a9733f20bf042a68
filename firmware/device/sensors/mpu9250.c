#include "firmware/device/sensors/mpu9250.h"

enum {
    RANGE_G = 8, /* A running wrist reaches 4 g. */
    RANGE_DPS = 1000,
    AXES = 3,
    POLL_US = 200000 /* Half of what the FIFO holds at the highest rate. */
};

#define AXIS(name, unit, kind, range)                                                                                  \
    { name, unit, kind, 32768.0 / (range), 0, INT16_MIN, INT16_MAX }

static const vk_channel_info channels[2 * AXES] = {
    AXIS("ax", "g", VK_KIND_ACCELERATION, RANGE_G),   AXIS("ay", "g", VK_KIND_ACCELERATION, RANGE_G),
    AXIS("az", "g", VK_KIND_ACCELERATION, RANGE_G),   AXIS("gx", "deg/s", VK_KIND_ROTATION, RANGE_DPS),
    AXIS("gy", "deg/s", VK_KIND_ROTATION, RANGE_DPS), AXIS("gz", "deg/s", VK_KIND_ROTATION, RANGE_DPS)};

static bool configure(vk_sensor *sensor) {
    const vk_device *device = sensor->part.device;
    const int32_t *settings = device->settings.number;
    const bool testing = device->state == VK_DEVICE_TESTING;
    const bool acceleration = testing || settings[VK_SET_ACCELERATION];
    const bool rotation = testing || (settings[VK_SET_ROTATION] && !sensor->part.fitting->always);
    sensor->feed = (vk_feed){channels + (acceleration ? 0 : AXES), (uint8_t)(AXES * (acceleration + rotation)),
                             .frames = (uint32_t)settings[VK_SET_MOTION_RATE_HZ], .seconds = 1};
    sensor->poll_us = POLL_US;
    return acceleration || rotation;
}

static vk_status start(vk_sensor *sensor, bool afresh) {
    vk_mpu9250 *driver = &((vk_mpu9250_part *)sensor)->driver;
    const vk_device *device = sensor->part.device;
    const vk_mpu9250_config config = {.bus = &device->port->bus,
                                      .address = vk_part_address(&sensor->part, VK_MPU9250_ADDRESS),
                                      .rate_hz = (uint16_t)sensor->feed.frames,
                                      .bandwidth_hz = (uint16_t)vk_device_setting(device, VK_SET_MOTION_BANDWIDTH_HZ),
                                      .range_g = vk_feed_count(&sensor->feed, VK_KIND_ACCELERATION) ? RANGE_G : 0,
                                      .range_dps = vk_feed_count(&sensor->feed, VK_KIND_ROTATION) ? RANGE_DPS : 0};
    vk_status status = afresh ? vk_mpu9250_init(driver, &config) : VK_OK;
    if (status == VK_OK) status = vk_mpu9250_start(driver);
    sensor->due_us = driver->chip.retry_us;
    return status;
}

static vk_status read(vk_sensor *sensor, vk_batch *batch) {
    vk_mpu9250 *driver = &((vk_mpu9250_part *)sensor)->driver;
    const vk_status status = vk_mpu9250_read(driver, vk_batch_add, batch);
    if (status == VK_OK) vk_sensor_sync_pace(batch, &driver->pace, 0);
    return status;
}

static void stop(vk_sensor *sensor) { vk_mpu9250_stop(&((vk_mpu9250_part *)sensor)->driver); }

static const vk_sensor_methods methods = {configure, start, read, stop, .supply = VK_PIN_MOTION_SUPPLY};

const vk_part_type vk_mpu9250_type = {VK_HARDWARE_MPU9250, VK_PROGRESS_MOTION_FAILED,
                                      VK_SETTING(ACCELERATION) | VK_SETTING(ROTATION) | VK_SETTING(MOTION_RATE_HZ) |
                                          VK_SETTING(MOTION_BANDWIDTH_HZ),
                                      VK_SENSOR(&methods)};
