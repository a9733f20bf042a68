/* What the AF network is told about each interval: how it differs from its neighbours, and whether it, or the
 * pattern that it ends, has occurred lately. Ectopic beats and sinus arrhythmia repeat themselves; AF does not. */
#ifndef VK_ECG_AF_INPUTS_H
#define VK_ECG_AF_INPUTS_H

#include <stdbool.h>

#include "core/dsp/recurrent.h"

enum {
    VK_AF_SHORTEST_MS = 150, /* No two beats are closer, */
    VK_AF_LONGEST_MS = 4000  /* and a longer interval says nothing about the atria. */
};

enum { VK_AF_HISTORY = 32 };

typedef struct {
    int16_t log_intervals[VK_AF_HISTORY + 1]; /* Newest first. */
    int16_t distances[2][VK_AF_HISTORY];      /* From each of the last two intervals to those before it. */
    int16_t level;
    uint16_t last_ms;
    uint8_t count;
} vk_af_history;

/* Adds an interval within those limits to a history that began zeroed. */
void vk_af_describe(vk_af_history *history, int32_t interval_ms, bool ventricular, int16_t inputs[VK_RECURRENT_INPUTS]);

extern const vk_recurrent vk_af_network;
extern const vk_small_recurrent vk_af_small_network;

#endif
