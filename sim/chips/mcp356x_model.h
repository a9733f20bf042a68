/* MCP3562 or MCP3564, scanning differential pairs on an external clock. The interrupt pin is IRQ. */
#ifndef VK_SIM_MCP356X_MODEL_H
#define VK_SIM_MCP356X_MODEL_H

#include "sim/chips/model.h"

typedef struct {
    vk_model model; /* Its crystal is 30 parts in a million fast. */

    /* For the board to change. */
    uint8_t id;               /* 0x0D, or 0x0F for an MCP3564. */
    double clock_hz;          /* 8 MHz. */
    double reference_v;       /* 2.5. */
    double negative_v;        /* On the negative input of every pair: 1.25. */
    vk_body_signal inputs[4]; /* On the positive ones, in volts: the first two leads. */

    vk_ticker conversions;
    int64_t ready_ns, converted;
    uint32_t registers[16], shifted;
    int address, bytes_left;
    uint8_t command;
    bool addressed, data_ready, was_reset;
} vk_mcp356x_model;

/* The body is a front end's. The select line is 0. */
void vk_mcp356x_model_init(vk_mcp356x_model *adc, const vk_body *body, uint64_t seed);

#endif
