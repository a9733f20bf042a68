/* MAXM86161, without its proximity mode. Its green LED sees what the infrared one does. The interrupt pin is INTB. */
#ifndef VK_SIM_MAXM86161_MODEL_H
#define VK_SIM_MAXM86161_MODEL_H

#include "sim/chips/optics.h"
#include "sim/chips/registers.h"

typedef struct {
    vk_model model; /* Its clock is 0.2 % fast. */
    vk_register_port port;
    vk_optics_queue fifo; /* The board may set garbled_bytes. */

    vk_ticker samples;
    int64_t span_ns; /* From the first pulse of a sample to its last. */
    uint8_t registers[0x2B];
} vk_maxm86161_model;

void vk_maxm86161_model_init(vk_maxm86161_model *ppg, const vk_body *body, uint64_t seed);

#endif
