/* MAX30102, in its red and its red-and-infrared mode. The interrupt pin is INT. */
#ifndef VK_SIM_MAX30102_MODEL_H
#define VK_SIM_MAX30102_MODEL_H

#include "sim/chips/optics.h"
#include "sim/chips/registers.h"

typedef struct {
    vk_model model; /* Its clock is 0.2 % slow. */
    vk_register_port port;

    /* For the board to change. */
    bool swapped;         /* A clone, with its LEDs the wrong way round. */
    vk_optics_queue fifo; /* Only garbled_bytes: the runs of ones that some parts give. */

    vk_ticker samples;
    int64_t span_ns; /* From the first pulse of a sample to its last. */
    int64_t resetting_until_ns;
    uint8_t registers[0x22];
} vk_max30102_model;

void vk_max30102_model_init(vk_max30102_model *ppg, const vk_body *body, uint64_t seed);

#endif
