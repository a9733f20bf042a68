/* HDC2010, measuring on demand at 14 bits. Off the skin it measures the room. */
#ifndef VK_SIM_HDC2010_MODEL_H
#define VK_SIM_HDC2010_MODEL_H

#include "sim/chips/registers.h"

typedef struct {
    vk_model model;
    vk_register_port port;

    int64_t done_ns;
    uint8_t registers[0x10];
} vk_hdc2010_model;

void vk_hdc2010_model_init(vk_hdc2010_model *sensor, const vk_body *body, uint64_t seed);

#endif
