/* Counts the time that readings of a PPG were refused for, to name the main reason. */
#ifndef VK_HOST_PULSE_REFUSALS_H
#define VK_HOST_PULSE_REFUSALS_H

#include <vitalkit/pulse.h>

typedef struct {
    double seconds[VK_PULSE_OFF_CURVE + 1]; /* By quality. */
} vk_refusals;

/* In words, for summary.json's reasons. */
const char *vk_main_refusal(const vk_refusals *refusals);

/* In a word, for episodes.csv. */
const char *vk_refusal_name(vk_pulse_quality quality);

#endif
