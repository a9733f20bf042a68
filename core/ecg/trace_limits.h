/* What the two filters of <vitalkit/trace.h> accept. */
#ifndef VK_ECG_TRACE_LIMITS_H
#define VK_ECG_TRACE_LIMITS_H

#include <stdbool.h>

#include "core/dsp/maths.h"

enum { VK_TRACE_LARGEST_COUNT = 1 << 24 };

static inline bool vk_trace_takes(uint32_t rate_millihertz) {
    return rate_millihertz >= 50000 && rate_millihertz <= 100000000;
}

static inline int32_t vk_trace_clip(int32_t sample) {
    return vk_clamp(sample, -VK_TRACE_LARGEST_COUNT, VK_TRACE_LARGEST_COUNT);
}

#endif
