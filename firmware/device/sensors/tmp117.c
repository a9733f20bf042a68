/* The TMP117 as a part. */
#include "firmware/device/sensors/thermometers.h"

enum {
    AVERAGING = 8,
    PER_KELVIN = VK_TMP117_COUNTS_PER_KELVIN,
    COLDEST_C = 10, /* Skin is never outside these two, */
    WARMEST_C = 45,
    RETAKES = 2 /* so such a reading is believed only when it comes this many times more. */
};

static const vk_channel_info channel = {"temperature", "degC", VK_KIND_TEMPERATURE, .gain = PER_KELVIN};

static vk_status measure(vk_probe *probe, bool afresh, int32_t *frame) {
    vk_tmp117_part *tmp = (vk_tmp117_part *)probe;
    vk_device *device = probe->part.device;
    if (afresh) {
        const uint8_t address = vk_part_address(&probe->part, VK_TMP117_ADDRESS);
        vk_tmp117_init(&tmp->driver, &(vk_tmp117_config){&device->port->bus, address, AVERAGING});
        tmp->retakes = 0;
    }
    const vk_status status = vk_tmp117_measure(&tmp->driver, frame);
    probe->due_us = tmp->driver.chip.retry_us;
    if (status != VK_OK) return status;
    if ((*frame < COLDEST_C * PER_KELVIN || *frame > WARMEST_C * PER_KELVIN) && tmp->retakes++ < RETAKES)
        return VK_BUSY;
    const int32_t offset_mk = vk_device_setting(device, VK_SET_TEMPERATURE_OFFSET_MK);
    *frame += (offset_mk * PER_KELVIN + (offset_mk < 0 ? -500 : 500)) / 1000;
    vk_device_report(device, VK_VITAL_TEMPERATURE, *frame * 1000 / PER_KELVIN);
    return VK_OK;
}

static const vk_probe_methods methods = {measure, VK_PIN_THERMOMETER_SUPPLY, &channel, 1, VK_VITAL_BIT(TEMPERATURE)};

const vk_part_type vk_tmp117_type = {VK_HARDWARE_TMP117, VK_PROGRESS_THERMOMETER_FAILED,
                                     VK_SETTING(TEMPERATURE) | VK_SETTING(TEMPERATURE_OFFSET_MK), VK_PROBE(&methods)};
