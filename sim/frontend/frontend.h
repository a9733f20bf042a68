/* The analog circuit between the electrodes and a converter: gain, filters, offset, noise and clipping. */
#ifndef VK_SIM_FRONTEND_H
#define VK_SIM_FRONTEND_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/body.h"
#include "sim/random.h"

typedef enum { VK_FRONTEND_BAND, VK_FRONTEND_WATCH, VK_FRONTEND_SIXLEAD, VK_FRONTEND_AD8232 } vk_frontend_kind;

enum { VK_FRONTEND_STAGES = 4, VK_FRONTEND_TERMS = 4, VK_FRONTEND_LEADS = 2 };

/* A ratio of two polynomials, from the constant term up. */
typedef struct {
    double above[VK_FRONTEND_TERMS], below[VK_FRONTEND_TERMS];
} vk_frontend_stage;

typedef struct {
    double supply_v;   /* The output rests at half of it. */
    double input_gain; /* Ahead of the high-pass, so an electrode offset can clip here. */
    double later_gain;
    double current_ua; /* While it is powered, for all of its leads. */
    int stage_count;
    vk_frontend_stage stages[VK_FRONTEND_STAGES]; /* In s, of unit gain. The first is the high-pass. */
} vk_frontend_circuit;

/* From the part values. The netlists beside this file are the same circuits for ngspice. */
vk_frontend_circuit vk_frontend_circuit_of(vk_frontend_kind kind);

typedef struct {
    /* For the converter's model: the first two leads are volts at its pins, and all else passes through. An electrode
     * that is off drives the output to the supply. After a pause of a second the circuit starts again, settled. */
    vk_body body;
    vk_frontend_circuit circuit;

    /* For the board to change. */
    double electrode_offset_v; /* 10 mV. */
    double output_offset_v;    /* 3 mV. */
    double noise_v;            /* At the input, for a root hertz: 0.2 uV. */

    const vk_body *patient;
    vk_random random;
    vk_frontend_stage filters[VK_FRONTEND_STAGES];
    struct vk_frontend_lead {
        int64_t step;
        double previous_v, latest_v;
        double memory[VK_FRONTEND_STAGES][VK_FRONTEND_TERMS];
        bool running, settled;
    } leads[VK_FRONTEND_LEADS];
} vk_frontend;

/* It must not move afterwards: its body points to it. */
void vk_frontend_init(vk_frontend *frontend, vk_frontend_kind kind, const vk_body *patient, uint64_t seed);

#endif
