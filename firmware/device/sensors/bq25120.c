/* The BQ25120 as a part. Each reading also renews its settings, so `every_s` is under its watchdog's 50. */
#include "firmware/device/sensors/gauges.h"

enum {
    FULL_MV = 4200,
    INPUT_MA = 400,
    WAKING_US = 1000, /* From raising CD until it listens. */
    UNREADABLE_MV = FULL_MV * 6 / 10
};

static vk_status wake(vk_bq25120_part *bq) {
    const vk_device *device = bq->gauge.probe.part.device;
    const uint16_t charge_ma = vk_profile_of(device)->battery_mah / 20 * 10; /* A full charge in two hours. */
    const vk_bq25120_config config = {&device->port->bus, charge_ma, FULL_MV, INPUT_MA};
    const vk_status status = vk_bq25120_init(&bq->driver, &config);
    bq->driver.chip.retry_us = vk_device_time(device) + WAKING_US;
    return status == VK_OK ? VK_BUSY : status;
}

static vk_status measure(vk_probe *probe, bool afresh, int32_t *frame) {
    vk_bq25120_part *bq = (vk_bq25120_part *)probe;
    const vk_device *device = probe->part.device;
    vk_bq25120_reading reading = {0};
    (void)frame;
    /* On the battery it listens only while CD is high; with the cable it charges only while CD is low. */
    vk_device_set_pin(device, VK_PIN_CHARGER_CD, !device->charging);
    const vk_status status = afresh ? wake(bq) : vk_bq25120_measure(&bq->driver, &reading);
    probe->due_us = bq->driver.chip.retry_us;
    if (status != VK_BUSY) vk_device_set_pin(device, VK_PIN_CHARGER_CD, false);
    if (status != VK_OK) return status;
    const int32_t millivolts = reading.has_millivolts ? reading.millivolts : UNREADABLE_MV;
    vk_gauge_report(&bq->gauge, millivolts, vk_gauge_estimate(device, millivolts), reading.state == VK_BQ25120_FULL);
    return VK_OK;
}

static const vk_probe_methods methods = {measure, VK_GAUGE};

const vk_part_type vk_bq25120_type = {VK_HARDWARE_BQ25120, VK_PROGRESS_GAUGE_FAILED, VK_PROBE(&methods)};
