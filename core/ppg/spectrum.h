/* The spectrum of eight seconds of PPG, once what an accelerometer explains has been taken out of it. */
#ifndef VK_PPG_SPECTRUM_H
#define VK_PPG_SPECTRUM_H

#include <stdint.h>

#include "core/ppg/window.h"

enum {
    VK_SPECTRUM_CHANNELS = 4, /* The light, then x, y and z in mg. */
    VK_SPECTRUM_LENGTH = 8 * VK_PPG_RATE_HZ,
    VK_SPECTRUM_BINS = 128
};

#define VK_SPECTRUM_FIRST_BPM 39.0f
#define VK_SPECTRUM_BIN_BPM 1.5f

/* As the resampler gives them, oldest first. */
typedef struct {
    int32_t samples[VK_SPECTRUM_CHANNELS][VK_SPECTRUM_LENGTH];
} vk_spectrum_window;

typedef struct {
    float waves[VK_SPECTRUM_CHANNELS][VK_SPECTRUM_LENGTH]; /* Room to work in. */
    float light[VK_SPECTRUM_BINS];                         /* Shares of the whole; all 0 where it is flat. */
    float motion[VK_SPECTRUM_BINS];                        /* Up to 1, at the peak of a real movement. */
} vk_spectrum;

void vk_spectrum_make(vk_spectrum *spectrum, const vk_spectrum_window *window);

#endif
