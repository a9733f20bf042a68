/* What all gauges do, and the one that is only a voltage. */
#include "firmware/device/control.h"
#include "firmware/device/sensors/gauges.h"

enum { CURVE_POINTS = 11, POINT_MILLIPERCENT = 10000 };

/* Under a light load, at 0, 10, ... 100 % of the charge. */
static const uint16_t polymer_mv[CURVE_POINTS] = {3300, 3680, 3740, 3770, 3790, 3820, 3870, 3920, 3980, 4060, 4200};
static const uint16_t coin_mv[CURVE_POINTS] = {2000, 2650, 2780, 2840, 2880, 2910, 2930, 2950, 2965, 2980, 3000};

int32_t vk_gauge_estimate(const vk_device *device, int32_t millivolts) {
    const uint16_t *curve = vk_profile_of(device)->coin_cell ? coin_mv : polymer_mv;
    if (millivolts <= curve[0]) return 0;
    for (int32_t i = 1; i < CURVE_POINTS; i++)
        if (millivolts < curve[i])
            return i * POINT_MILLIPERCENT - (curve[i] - millivolts) * POINT_MILLIPERCENT / (curve[i] - curve[i - 1]);
    return (CURVE_POINTS - 1) * POINT_MILLIPERCENT;
}

void vk_gauge_report(vk_gauge *gauge, int32_t millivolts, int32_t millipercent, bool charged) {
    vk_device *device = gauge->probe.part.device;
    const vk_profile *profile = vk_profile_of(device);
    device->full = charged || (profile->full_mv && millivolts > profile->full_mv);
    vk_device_report(device, VK_VITAL_BATTERY_VOLTAGE, millivolts);
    vk_device_report(device, VK_VITAL_BATTERY, millipercent);

    vk_progress level = device->full ? VK_PROGRESS_BATTERY_FULL : VK_PROGRESS_NONE;
    if (millivolts < profile->empty_mv) {
        level = VK_PROGRESS_BATTERY_EMPTY;
        vk_device_stop(device, VK_END_BATTERY);
    }
    if (level != gauge->level) vk_device_announce(device, level);
    gauge->level = level;
}

static vk_status measure(vk_probe *probe, bool afresh, int32_t *frame) {
    const vk_device *device = probe->part.device;
    const uint16_t millivolts = device->port->battery_mv ? device->port->battery_mv(device->port->user) : 0;
    (void)afresh, (void)frame;
    if (millivolts == 0) return VK_ERR_IO;
    vk_gauge_report((vk_gauge *)probe, millivolts, vk_gauge_estimate(device, millivolts),
                    vk_device_pin(device, VK_PIN_CHARGED));
    return VK_OK;
}

static const vk_probe_methods methods = {measure, VK_GAUGE};

const vk_part_type vk_battery_type = {VK_HARDWARE_BATTERY, VK_PROGRESS_GAUGE_FAILED, VK_PROBE(&methods)};
