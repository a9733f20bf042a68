/* Some seconds of a lead at the network's rate. It keeps its wander: a day is too long to filter for its own sake. */
#ifndef VK_HOST_WAVES_STRIP_H
#define VK_HOST_WAVES_STRIP_H

#include "host/recording/recording.h"

/* Zeroed, it is empty. */
typedef struct {
    float *values; /* In counts from any level; NAN where missing. */
    double start_s;
    int32_t *samples;
    float *means;
    size_t room, reads;
    bool hums;
} vk_wave_strip;

/* Reads it anew. */
void vk_wave_strip_read(vk_wave_strip *strip, vk_recording *recording, const vk_channel *lead, double start_s,
                        double end_s);

void vk_wave_strip_free(vk_wave_strip *strip);

#endif
