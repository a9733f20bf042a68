/* Brings a signal to another rate, in integers and without drift. Going down, an output is the mean of the input over
 * its own period; going up, a straight line joins the inputs. Output n lies at n / its rate from the first input, and
 * comes at most one input and half an output period later. */
#ifndef VK_DSP_RESAMPLE_H
#define VK_DSP_RESAMPLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    VK_RESAMPLE_GAIN = 8,        /* Outputs are in eighths of a count, so that averaging adds resolution. */
    VK_RESAMPLE_LIMIT = 33554431 /* Inputs are clipped to this either way: 25 bits. */
};

/* Time is counted so that an input lasts `to` and an output lasts `from`. */
typedef struct {
    int64_t sum;
    int32_t from, to;
    int32_t room; /* Until the next output is complete. */
    int32_t lost; /* How much of that output was missing. */
    int32_t previous;
    int32_t reciprocal, shift;
    bool started;
} vk_resampler;

/* Each rate is from 1000 to 8,000,000 mHz. */
void vk_resampler_init(vk_resampler *resampler, uint32_t from_millihertz, uint32_t to_millihertz);

/* The fewest inputs that give `outputs` (1 to 256) more outputs. Going up they can give fewer than to / from extra. */
size_t vk_resampler_needs(const vk_resampler *resampler, size_t outputs);

/* Takes `count` samples that lie `stride` apart, and returns the number of outputs: at most 1 + count * to / from.
 * An output is VK_MISSING where more than half of what it covers is; going up, where either neighbour is. */
size_t vk_resample(vk_resampler *resampler, const int32_t *samples, size_t count, size_t stride, int32_t *outputs);

#endif
