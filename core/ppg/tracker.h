/* Follows the pulse rate through walking and running, where single pulses are lost, with the help of an accelerometer.
 * It finds no pulses and no SpO2. docs/pulse.md has the method. */
#ifndef VK_PPG_TRACKER_H
#define VK_PPG_TRACKER_H

#include "core/dsp/resample.h"
#include "core/ppg/spectrum.h"

enum {
    VK_TRACKER_STEP_S = 2,
    VK_TRACKER_HINDSIGHT = 12 /* Steps that it waits before it says what the rate was; half a window comes on top. */
};

/* The rate of the 8 s around a time. Events are a step apart, from 4 s on. */
typedef struct {
    int64_t time_us;
    bool has_rate;
    float rate_bpm;
} vk_tracker_event;

typedef void vk_tracker_sink(void *user, const vk_tracker_event *event);

typedef struct {
    uint32_t rate_millihertz; /* As for vk_pulse. */
    vk_tracker_sink *sink;
    void *user;
} vk_tracker_config;

typedef struct {
    float likelihoods[VK_SPECTRUM_BINS]; /* Of each rate, by this step's spectrum; */
    float beliefs[VK_SPECTRUM_BINS];     /* and by all up to it. */
    float share;                         /* Of the light's power, at the rate most believed. */
    float earlier_share;                 /* A running mean of that. */
} vk_tracker_step;

/* About 21 KB. */
typedef struct {
    vk_tracker_config config;
    vk_resampler resamplers[VK_SPECTRUM_CHANNELS];
    vk_spectrum_window window;
    int count;
    bool has_level[VK_SPECTRUM_CHANNELS];
    vk_spectrum spectrum;
    vk_tracker_step steps[VK_TRACKER_HINDSIGHT + 1]; /* A ring. */
    int64_t made, told;
} vk_tracker;

vk_status vk_tracker_init(vk_tracker *tracker, const vk_tracker_config *config);

/* A frame is the light, then the acceleration along x, y and z in mg; any may be VK_MISSING. */
void vk_tracker_push(vk_tracker *tracker, const int32_t *frames, size_t count);
void vk_tracker_flush(vk_tracker *tracker);

#endif
