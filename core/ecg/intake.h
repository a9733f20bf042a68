/* How the analysers that work beside the beat detector take their samples in: at its rates, a batch at a time. */
#ifndef VK_ECG_INTAKE_H
#define VK_ECG_INTAKE_H

#include <vitalkit/beats.h>

#include "core/dsp/resample.h"

enum { VK_ECG_BATCH = 56 };

static inline bool vk_is_ecg_rate(uint32_t rate_millihertz) {
    return rate_millihertz >= VK_BEATS_LOWEST_RATE_HZ * 1000 && rate_millihertz <= VK_BEATS_HIGHEST_RATE_HZ * 1000;
}

/* Resamples, to 150 Hz or less, as many of the samples as fit a batch, and moves past them. Returns how many it made.
 */
static inline size_t vk_ecg_resample_some(vk_resampler *resampler, const int32_t **samples, size_t *count,
                                          int32_t batch[VK_ECG_BATCH]) {
    const size_t fitting = vk_resampler_needs(resampler, VK_ECG_BATCH - 4), part = fitting < *count ? fitting : *count;
    const size_t made = vk_resample(resampler, *samples, part, 1, batch);
    *samples += part;
    *count -= part;
    return made;
}

#endif
