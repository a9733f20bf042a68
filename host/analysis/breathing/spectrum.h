/* At which rates the heartbeats of a window are modulated. */
#ifndef VK_HOST_BREATHING_SPECTRUM_H
#define VK_HOST_BREATHING_SPECTRUM_H

#include "host/analysis/breathing/modulation.h"

enum { VK_BREATH_WINDOW_S = 32, VK_BREATH_POINTS = 4 * VK_BREATH_WINDOW_S, VK_BREATH_BINS = 64 };

/* From 3.75 to 63 a minute. */
static inline float vk_breath_bin_bpm(float bin) { return (bin + 4) * 30 / VK_BREATH_WINDOW_S; }

/* The tapered waves of each bin, from the middle of a window outwards. */
typedef struct {
    float cosines[VK_BREATH_POINTS / 2][VK_BREATH_BINS], sines[VK_BREATH_POINTS / 2][VK_BREATH_BINS];
} vk_breath_waves;

void vk_breath_waves_init(vk_breath_waves *waves);

/* Adds the spectrum of the window from start_s to `shares`, and returns the number of bins that these beats are fast
 * enough to show; 0, adding nothing, where they are too few, or none is near time_s. */
int vk_add_breath_spectrum(const vk_breath_waves *waves, const vk_modulation *beats, double start_s, double time_s,
                           float shares[VK_BREATH_BINS]);

#endif
