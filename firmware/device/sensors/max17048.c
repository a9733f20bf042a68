/* The MAX17048 as a part. It is reset at the start, and again after a fault. */
#include "firmware/device/sensors/gauges.h"

static vk_status measure(vk_probe *probe, bool afresh, int32_t *frame) {
    vk_max17048_part *max = (vk_max17048_part *)probe;
    vk_max17048_reading reading;
    (void)frame;
    if (!max->started && afresh) vk_max17048_init(&max->driver, &probe->part.device->port->bus);
    vk_status status = max->started ? VK_OK : vk_max17048_start(&max->driver);
    probe->due_us = max->driver.chip.retry_us;
    if (status == VK_OK) status = vk_max17048_read(&max->driver, &reading);
    max->started = status == VK_OK;
    if (status == VK_OK) vk_gauge_report(&max->gauge, reading.millivolts, reading.percent * 1000, false);
    return status;
}

static const vk_probe_methods methods = {measure, VK_GAUGE};

const vk_part_type vk_max17048_type = {VK_HARDWARE_MAX17048, VK_PROGRESS_GAUGE_FAILED, VK_PROBE(&methods)};
