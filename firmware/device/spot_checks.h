/* Runs a sensor that is `on_demand` for 10 s every `every_s` seconds, and records only the pulse rate and the oxygen
 * saturation that the analysers find in that. Its details are the sensor's type, and its room is that of a feed. */
#ifndef VK_DEVICE_SPOT_CHECKS_H
#define VK_DEVICE_SPOT_CHECKS_H

#include "firmware/device/sensor.h"

typedef struct {
    vk_part part;
    bool checking;
    bool holding; /* The frame is a result that is not recorded yet. */
    int32_t frame[2];
    vk_feed feed;
    vk_sensor *sensor;
} vk_spot_checks_part;

extern const vk_part_type vk_spot_checks_type;

#endif
