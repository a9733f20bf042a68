/* TMP117, without its alerts and its EEPROM. Off the skin it measures the room. */
#ifndef VK_SIM_TMP117_MODEL_H
#define VK_SIM_TMP117_MODEL_H

#include "sim/chips/registers.h"

typedef struct {
    vk_model model; /* Its clock is 5 % slow. */
    vk_register_port port;

    vk_ticker conversions;
    uint16_t result, config;
} vk_tmp117_model;

void vk_tmp117_model_init(vk_tmp117_model *sensor, const vk_body *body, uint64_t seed);

#endif
