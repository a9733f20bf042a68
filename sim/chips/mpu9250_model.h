/* MPU-9250 on I2C, without its magnetometer, its filters and its interrupt pin. */
#ifndef VK_SIM_MPU9250_MODEL_H
#define VK_SIM_MPU9250_MODEL_H

#include "sim/chips/registers.h"

typedef struct {
    vk_model model; /* Its clock is 0.4 % slow. */
    vk_register_port port;
    uint8_t id; /* For the board to change: 0x71, or 0x70 for an MPU-6500. */

    vk_ticker samples;
    uint16_t first, count, latched_count;
    uint8_t last_byte;
    uint8_t registers[128];
    uint8_t fifo[512];
} vk_mpu9250_model;

void vk_mpu9250_model_init(vk_mpu9250_model *mpu, const vk_body *body, uint64_t seed);

#endif
