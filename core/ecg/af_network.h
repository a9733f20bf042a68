/* A small recurrent network, in integers, that turns a run of intervals into the odds of AF. */
#ifndef VK_CORE_AF_NETWORK_H
#define VK_CORE_AF_NETWORK_H

#include "core/ecg/af_inputs.h"

enum {
    VK_AF_WEIGHT_ONE = 64,
    VK_AF_NAT = 256, /* Odds are logarithms, and this much is a factor of e. */
    VK_AF_SOURCES = VK_AF_INPUTS + VK_AF_UNITS
};

/* Each row weighs the inputs and then the units. */
typedef struct {
    int8_t gates[VK_AF_UNITS][VK_AF_SOURCES];   /* How far each unit moves, */
    int8_t targets[VK_AF_UNITS][VK_AF_SOURCES]; /* and towards what. */
    int8_t newest[VK_AF_SOURCES], lagged[VK_AF_SOURCES];
} vk_af_weights;

typedef struct {
    int32_t newest; /* For the interval just given, */
    int32_t lagged; /* and, with hindsight, for the one VK_AF_LAG before it. */
} vk_af_odds;

extern const vk_af_weights vk_af_fitted;

/* The units begin as 0. */
vk_af_odds vk_af_step(int16_t units[VK_AF_UNITS], const int16_t inputs[VK_AF_INPUTS]);

#endif
