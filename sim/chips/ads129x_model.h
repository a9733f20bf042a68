/* ADS1296R, or a relative, with its internal clock. The interrupt pin is DRDY. */
#ifndef VK_SIM_ADS129X_MODEL_H
#define VK_SIM_ADS129X_MODEL_H

#include "sim/chips/model.h"

/* The carrier's current through the chest: the first channel sees this many volts for an ohm. */
#define VK_ADS129X_MODEL_VOLTS_PER_OHM 30e-6

typedef struct {
    vk_model model; /* Its clock is 0.3 % fast. */

    /* For the board to change. */
    uint8_t id;               /* 0xD1. */
    vk_body_signal inputs[8]; /* The impedance, the three leads, and VK_BODY_SIGNALS for "not wired". */
    double offset_v[8];       /* Of the electrodes: 0. */
    double noise_v;           /* Root mean square: 1.26 uV, or 8.3 from peak to peak. */

    vk_ticker conversions;
    int64_t deaf_until_ns, command_ns, reference_ns, newest_ns, sensed_ns;
    double taps[8][3];
    uint8_t registers[0x1A];
    uint8_t frame[27];
    uint8_t opcode, address, frame_at, frame_size;
    int operands; /* -1: the count is due. */
    bool continuous, running, standing_by, data_ready;
} vk_ads129x_model;

/* The select line is 0. */
void vk_ads129x_model_init(vk_ads129x_model *ads, const vk_body *body, uint64_t seed);

#endif
