/* The HDC2010 as a part. */
#include "firmware/device/sensors/thermometers.h"

enum {
    WORN_CENTICELSIUS = 2900,     /* Skin under a band is warmer than this, */
    TAKEN_OFF_CENTICELSIUS = 2800 /* and most rooms are cooler than this. */
};

static const vk_channel_info channels[] = {{"temperature", "degC", VK_KIND_TEMPERATURE, .gain = 100},
                                           {"humidity", "%", VK_KIND_HUMIDITY, .gain = 100}};

static vk_status measure(vk_probe *probe, bool afresh, int32_t *frame) {
    vk_hdc2010 *driver = &((vk_hdc2010_part *)probe)->driver;
    vk_device *device = probe->part.device;
    const vk_hdc2010_config config = {&device->port->bus, vk_part_address(&probe->part, VK_HDC2010_ADDRESS),
                                      (int16_t)(vk_device_setting(device, VK_SET_TEMPERATURE_OFFSET_MK) / 10),
                                      (int16_t)(vk_device_setting(device, VK_SET_HUMIDITY_OFFSET_PERMILLE) * 10)};
    vk_hdc2010_reading reading;
    if (afresh) vk_hdc2010_init(driver, &config);
    const vk_status status = vk_hdc2010_measure(driver, &reading);
    probe->due_us = driver->chip.retry_us;
    if (status != VK_OK) return status;
    frame[0] = reading.centicelsius;
    frame[1] = reading.centipercent;
    const int32_t limit = device->vitals[VK_VITAL_WORN] == 1 ? TAKEN_OFF_CENTICELSIUS : WORN_CENTICELSIUS;
    vk_device_report(device, VK_VITAL_TEMPERATURE, reading.centicelsius * 10);
    vk_device_report(device, VK_VITAL_HUMIDITY, reading.centipercent * 10);
    vk_device_report(device, VK_VITAL_WORN, reading.centicelsius >= limit);
    return VK_OK;
}

static const vk_probe_methods methods = {measure, VK_NO_PIN, channels, 2,
                                         VK_VITAL_BIT(TEMPERATURE) | VK_VITAL_BIT(HUMIDITY) | VK_VITAL_BIT(WORN)};

const vk_part_type vk_hdc2010_type = {VK_HARDWARE_HDC2010, VK_PROGRESS_THERMOMETER_FAILED,
                                      VK_SETTING(TEMPERATURE) | VK_SETTING(TEMPERATURE_OFFSET_MK) |
                                          VK_SETTING(HUMIDITY_OFFSET_PERMILLE),
                                      VK_PROBE(&methods)};
