/* The parts that read the skin's temperature, every `every_s` seconds. Each needs the room of a feed. */
#ifndef VK_DEVICE_SENSORS_THERMOMETERS_H
#define VK_DEVICE_SENSORS_THERMOMETERS_H

#include <vitalkit/drivers/hdc2010.h>
#include <vitalkit/drivers/tmp117.h>

#include "firmware/device/probe.h"

typedef struct {
    vk_probe probe;
    vk_tmp117 driver;
    uint8_t retakes;
} vk_tmp117_part;

/* With the humidity. It also tells whether the device is worn. */
typedef struct {
    vk_probe probe;
    vk_hdc2010 driver;
} vk_hdc2010_part;

extern const vk_part_type vk_tmp117_type, vk_hdc2010_type;

#endif
