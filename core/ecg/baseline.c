/* The baseline is the signal's mean in blocks of 40 ms, with the QRS taken out by a running trimmed mean, through a
 * sharp, symmetric low-pass. What trimming leaves of the beats repeats at the heart rate, so from 40 a minute up the
 * low-pass stops all of it, and the waves keep their shape. */
#include <vitalkit/trace.h>

#include <string.h>

#include "core/dsp/order.h"
#include "core/ecg/trace_limits.h"

enum {
    BLOCK_RATE_MILLIHERTZ = 25000,
    TRIMMED = 4, /* Blocks cut from each end of the order: as many as a 100 ms pulse can touch. */
    KNOTS = 2 * VK_BASELINE_REACH + 1,
    MIDDLE_TAP = 1 << 14
};

static const float CUTOFF = 0.4f / 25; /* Cycles a block. The Hann window puts the stop band at 0.66 Hz. */

static uint32_t block_size(uint32_t rate_millihertz) {
    return (rate_millihertz + BLOCK_RATE_MILLIHERTZ - 1) / BLOCK_RATE_MILLIHERTZ;
}

size_t vk_baseline_delay(uint32_t rate_millihertz) {
    const size_t size = block_size(rate_millihertz);
    return (VK_BASELINE_MEANS / 2 + VK_BASELINE_REACH + 1) * size + size / 2;
}

vk_status vk_baseline_init(vk_baseline *baseline, uint32_t rate_millihertz, int32_t *waiting, size_t room) {
    if (!vk_trace_takes(rate_millihertz)) return VK_ERR_RATE;
    if (!waiting || room < vk_baseline_delay(rate_millihertz)) return VK_ERR_ARGUMENT;
    *baseline = (vk_baseline){.waiting = waiting,
                              .delay = vk_baseline_delay(rate_millihertz),
                              .from = VK_MISSING,
                              .to = VK_MISSING,
                              .taps = {MIDDLE_TAP},
                              .block_size = (uint16_t)block_size(rate_millihertz)};
    for (size_t n = 0; n < baseline->delay; n++) waiting[n] = VK_MISSING;
    for (int k = 0; k < VK_BASELINE_MEANS; k++) baseline->means[k] = VK_MISSING;
    for (int k = 0; k < KNOTS; k++) baseline->trimmed[k] = VK_MISSING;
    for (int k = 1; k <= VK_BASELINE_REACH; k++) {
        const float angle = 2 * VK_PI * CUTOFF * (float)k;
        const float window = (1 + vk_cosf(VK_PI * (float)k / (VK_BASELINE_REACH + 1))) / 2;
        baseline->taps[k] = (int16_t)vk_round(MIDDLE_TAP * window * vk_sinf(angle) / angle);
    }
    return VK_OK;
}

static void shift_in(int32_t *values, size_t count, int32_t value) {
    memmove(values, values + 1, (count - 1) * sizeof *values);
    values[count - 1] = value;
}

/* Neither filter reaches across a gap, after which the offset may be another. */
static int32_t trimmed_mean(const int32_t *middle) {
    if (*middle == VK_MISSING) return VK_MISSING;
    float values[VK_BASELINE_MEANS] = {0}, sum = 0;
    size_t count = 1;
    for (int side = -1; side <= 1; side += 2)
        for (int k = 1; k <= VK_BASELINE_MEANS / 2 && middle[side * k] != VK_MISSING; k++)
            values[count++] = (float)(middle[side * k] - *middle);
    const size_t cut = count * TRIMMED / VK_BASELINE_MEANS, kept = count - 2 * cut;
    vk_select(values, count, cut);
    vk_select(values + cut, count - cut, kept - 1);
    for (size_t k = 0; k < kept; k++) sum += values[cut + k];
    return *middle + vk_round(sum / (float)kept);
}

static int32_t low_pass(const int32_t *middle, const int16_t *taps) {
    if (*middle == VK_MISSING) return VK_MISSING;
    int64_t sum = 0, weight = taps[0];
    for (int side = -1; side <= 1; side += 2)
        for (int k = 1; k <= VK_BASELINE_REACH && middle[side * k] != VK_MISSING; k++) {
            sum += (int64_t)taps[k] * (middle[side * k] - *middle);
            weight += taps[k];
        }
    return *middle + (int32_t)(sum / weight);
}

static void end_block(vk_baseline *baseline) {
    const int32_t mean = baseline->present ? (int32_t)(baseline->sum / baseline->present) : VK_MISSING;
    shift_in(baseline->means, VK_BASELINE_MEANS, mean);
    shift_in(baseline->trimmed, KNOTS, trimmed_mean(baseline->means + VK_BASELINE_MEANS / 2));
    baseline->from = baseline->to;
    baseline->to = low_pass(baseline->trimmed + VK_BASELINE_REACH, baseline->taps);
    baseline->sum = baseline->present = baseline->block_fill = 0;
}

/* A sample lies between the middles of two blocks, and its own is never missing. */
static int32_t level(const vk_baseline *baseline) {
    if (baseline->from == VK_MISSING) return baseline->to;
    if (baseline->to == VK_MISSING) return baseline->from;
    return baseline->from +
           (int32_t)((int64_t)(baseline->to - baseline->from) * baseline->block_fill / baseline->block_size);
}

void vk_baseline_filter(vk_baseline *baseline, int32_t *samples, size_t count) {
    for (size_t n = 0; n < count; n++) {
        const int32_t late = baseline->waiting[baseline->next];
        const int32_t sample = samples[n] == VK_MISSING ? VK_MISSING : vk_trace_clip(samples[n]);
        samples[n] = late == VK_MISSING ? VK_MISSING : late - level(baseline);
        baseline->waiting[baseline->next] = sample;
        if (++baseline->next == baseline->delay) baseline->next = 0;
        if (sample != VK_MISSING) {
            baseline->sum += sample;
            baseline->present++;
        }
        if (++baseline->block_fill == baseline->block_size) end_block(baseline);
    }
}
