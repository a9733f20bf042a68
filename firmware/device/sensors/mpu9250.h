/* The MPU-9250 as a part: acceleration, rotation, or both. It needs the room of a feed, unless it runs `always`;
 * then it gives only acceleration. */
#ifndef VK_DEVICE_SENSORS_MPU9250_H
#define VK_DEVICE_SENSORS_MPU9250_H

#include <vitalkit/drivers/mpu9250.h>

#include "firmware/device/sensor.h"

typedef struct {
    vk_sensor sensor;
    vk_mpu9250 driver;
} vk_mpu9250_part;

extern const vk_part_type vk_mpu9250_type;

#endif
