/* The parts that watch the battery, every `every_s` seconds. They end a recording when it is empty. */
#ifndef VK_DEVICE_SENSORS_GAUGES_H
#define VK_DEVICE_SENSORS_GAUGES_H

#include <vitalkit/drivers/bq25120.h>
#include <vitalkit/drivers/max17048.h>

#include "firmware/device/probe.h"

typedef struct {
    vk_probe probe;
    vk_progress level; /* Empty, full or neither, as last announced. */
} vk_gauge;

typedef struct {
    vk_gauge gauge;
    vk_max17048 driver;
    bool started;
} vk_max17048_part;

typedef struct {
    vk_gauge gauge;
    vk_bq25120 driver;
} vk_bq25120_part;

/* The voltage that the port measures. */
typedef vk_gauge vk_battery_part;

extern const vk_part_type vk_max17048_type, vk_bq25120_type, vk_battery_type;

/* The charge in thousandths of a percent, as far as the voltage tells it. */
int32_t vk_gauge_estimate(const vk_device *device, int32_t millivolts);

void vk_gauge_report(vk_gauge *gauge, int32_t millivolts, int32_t millipercent, bool charged);

/* Among the fields of their methods. */
#define VK_GAUGE .supply = VK_NO_PIN, .vitals = VK_VITAL_BIT(BATTERY) | VK_VITAL_BIT(BATTERY_VOLTAGE)

#endif
