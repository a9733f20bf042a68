/* What the apnoea network is told every 3 s. An apnoea slows the heart and its end speeds it up, in a cycle of 25 to
 * 100 s; meanwhile the ripple that steady breathing leaves in the rate comes and goes. */
#ifndef VK_SLEEP_APNEA_INPUTS_H
#define VK_SLEEP_APNEA_INPUTS_H

#include <stdbool.h>

#include "core/dsp/recurrent.h"

enum { VK_APNEA_VALUES_PER_STEP = 6, VK_APNEA_LAGS = 32 };

/* A running autocorrelation. */
typedef struct {
    float past[VK_APNEA_LAGS], products[VK_APNEA_LAGS];
} vk_apnea_echo;

/* Zeroed, it is ready. */
typedef struct {
    float quick[2], smooth[2];                   /* The tachogram's filters. */
    float level_sum, ripple_sum, sway_sum;       /* Within this step. */
    float last_level, minute_level, night_level; /* The mean interval, */
    float cycle_size, night_cycle_size, skew;    /* its slow swings, */
    float ripple_size, recent_ripple, coupling;  /* and its quick ones. */
    vk_apnea_echo breaths, cycles, ripple_cycles;
    uint32_t steps;
    uint8_t values;
} vk_apnea_history;

/* Takes a value of the tachogram. True where it completed a step, and the inputs were written. */
bool vk_apnea_describe(vk_apnea_history *history, float log_interval, int16_t inputs[VK_RECURRENT_INPUTS]);

#endif
