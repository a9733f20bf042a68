/* MPU-9250, MPU-9255 and MPU-6500: accelerometer and gyroscope, on I2C. */
#ifndef VK_MPU9250_H
#define VK_MPU9250_H

#include <vitalkit/bus.h>

enum { VK_MPU9250_ADDRESS = 0x68 /* 0x69 with AD0 high. */ };

typedef struct {
    const vk_bus *bus;
    uint8_t address;
    uint16_t rate_hz;      /* Divides 1000; from 4 to 500. */
    uint16_t bandwidth_hz; /* Rounded down to 5, 10, 20, 41, 92 or 184; 0 for the widest below half the rate. */
    uint8_t range_g;       /* 32768 counts are 2, 4, 8 or 16 g; 0 switches the accelerometer off. */
    uint16_t range_dps;    /* 32768 counts are 250, 500, 1000 or 2000 degrees a second; 0 switches the gyroscope off. */
} vk_mpu9250_config;

typedef struct {
    vk_chip chip;
    vk_pace pace;
    vk_mpu9250_config config;
} vk_mpu9250;

vk_status vk_mpu9250_init(vk_mpu9250 *mpu, const vk_mpu9250_config *config);

/* Takes 0.24 s. */
vk_status vk_mpu9250_start(vk_mpu9250 *mpu);

/* Empties the FIFO, which holds 42 frames of both sensors or 85 of one, and has no interrupt for a level: use a timer.
 * A frame is acceleration x, y, z, then rotation x, y, z, without the sensor that is off. VK_ERR_TIMEOUT if the chip
 * has stopped sampling. */
vk_status vk_mpu9250_read(vk_mpu9250 *mpu, vk_frame_sink *sink, void *user);

vk_status vk_mpu9250_stop(vk_mpu9250 *mpu);

#endif
