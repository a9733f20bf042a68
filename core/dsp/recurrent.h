/* A small gated recurrent network in integers, as training/recurrent.py fits it. At each step it gives the odds of
 * some state now, and better odds, with hindsight, for a fixed number of steps ago. */
#ifndef VK_DSP_RECURRENT_H
#define VK_DSP_RECURRENT_H

#include <stdint.h>

enum {
    VK_RECURRENT_INPUTS = 16, /* The first is always VK_RECURRENT_ONE. */
    VK_RECURRENT_UNITS = 32,
    VK_RECURRENT_SOURCES = VK_RECURRENT_INPUTS + VK_RECURRENT_UNITS,
    VK_RECURRENT_ONE = 4096, /* 1.0 in inputs and units. */
    VK_RECURRENT_NAT = 256   /* Odds are logarithms, and this much is a factor of e. */
};

/* Each row weighs the inputs and then the units, in 64ths. */
typedef struct {
    int8_t gates[VK_RECURRENT_UNITS][VK_RECURRENT_SOURCES];   /* How far each unit moves, */
    int8_t targets[VK_RECURRENT_UNITS][VK_RECURRENT_SOURCES]; /* and towards what. */
    int8_t newest[VK_RECURRENT_SOURCES], lagged[VK_RECURRENT_SOURCES];
} vk_recurrent;

/* The same with fewer units, for a processor with little flash. */
enum { VK_RECURRENT_FEW_UNITS = 12, VK_RECURRENT_FEW_SOURCES = VK_RECURRENT_INPUTS + VK_RECURRENT_FEW_UNITS };

typedef struct {
    int8_t gates[VK_RECURRENT_FEW_UNITS][VK_RECURRENT_FEW_SOURCES];
    int8_t targets[VK_RECURRENT_FEW_UNITS][VK_RECURRENT_FEW_SOURCES];
    int8_t newest[VK_RECURRENT_FEW_SOURCES], lagged[VK_RECURRENT_FEW_SOURCES];
} vk_small_recurrent;

typedef struct {
    int32_t newest, lagged;
} vk_recurrent_odds;

/* For either kind of network, by its number of units. The units begin as 0. No input can make it overflow. */
vk_recurrent_odds vk_recurrent_step(const void *network, int unit_count, int16_t *units, const int16_t *inputs);

#endif
