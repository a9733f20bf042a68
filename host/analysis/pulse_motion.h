/* When a PPG's sensor was shaken, by the recording's accelerometer, and the rate tracked through those times. */
#ifndef VK_HOST_PULSE_MOTION_H
#define VK_HOST_PULSE_MOTION_H

#include "host/analysis/pulse_light.h"

/* A value for each second of the PPG, at its nominal rate. */
typedef struct {
    bool *shaken;
    float *rates_bpm; /* NAN where none was tracked. */
    size_t seconds;   /* 0 where there is no accelerometer. */
} vk_pulse_motion;

vk_pulse_motion vk_pulse_motion_of(const vk_light *light);
void vk_pulse_motion_free(vk_pulse_motion *motion);

#endif
