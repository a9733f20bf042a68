/* The baseline is the signal's mean in blocks of 40 ms, with the QRS taken out by a running trimmed mean, through a
 * sharp, symmetric low-pass. What trimming leaves of the beats repeats at the heart rate, so from 40 a minute up the
 * low-pass stops all of it, and the waves keep their shape. */
#include <vitalkit/trace.h>

#include <string.h>

#include "core/dsp/order.h"
#include "core/ecg/trace_limits.h"

enum {
    BLOCK_RATE_MILLIHERTZ = 25000,
    MEANS = 15,  /* Blocks in a trimmed mean. */
    REACH = 75,  /* Of the low-pass, in blocks on each side. */
    TRIMMED = 4, /* Blocks cut from each end of the order: as many as a 100 ms pulse can touch. */
    KNOTS = 2 * REACH + 1,
    MIDDLE_TAP = 1 << 14
};

static const float CUTOFF = 0.4f / 25; /* Cycles a block. The Hann window puts the stop band at 0.66 Hz. */

typedef struct {
    int32_t *waiting;
    size_t delay, next;
    int64_t sum;
    int32_t means[MEANS], trimmed[KNOTS], from, to;
    int16_t taps[REACH + 1];
    uint16_t block_size, block_fill, present;
} filter;

_Static_assert(sizeof(filter) <= sizeof(vk_baseline), "the public type has room");

static uint32_t block_size(uint32_t rate_millihertz) {
    return (rate_millihertz + BLOCK_RATE_MILLIHERTZ - 1) / BLOCK_RATE_MILLIHERTZ;
}

size_t vk_baseline_delay(uint32_t rate_millihertz) {
    const size_t size = block_size(rate_millihertz);
    return (MEANS / 2 + REACH + 1) * size + size / 2;
}

vk_status vk_baseline_init(vk_baseline *baseline, uint32_t rate_millihertz, int32_t *waiting, size_t room) {
    filter *self = (filter *)(void *)baseline;
    if (!vk_trace_takes(rate_millihertz)) return VK_ERR_RATE;
    if (!waiting || room < vk_baseline_delay(rate_millihertz)) return VK_ERR_ARGUMENT;
    *self = (filter){.waiting = waiting,
                     .delay = vk_baseline_delay(rate_millihertz),
                     .from = VK_MISSING,
                     .to = VK_MISSING,
                     .taps = {MIDDLE_TAP},
                     .block_size = (uint16_t)block_size(rate_millihertz)};
    for (size_t n = 0; n < self->delay; n++) waiting[n] = VK_MISSING;
    for (int k = 0; k < MEANS; k++) self->means[k] = VK_MISSING;
    for (int k = 0; k < KNOTS; k++) self->trimmed[k] = VK_MISSING;
    for (int k = 1; k <= REACH; k++) {
        const float angle = 2 * VK_PI * CUTOFF * (float)k;
        const float window = (1 + vk_cosf(VK_PI * (float)k / (REACH + 1))) / 2;
        self->taps[k] = (int16_t)vk_round(MIDDLE_TAP * window * vk_sinf(angle) / angle);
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
    float values[MEANS] = {0}, sum = 0;
    size_t count = 1;
    for (int side = -1; side <= 1; side += 2)
        for (int k = 1; k <= MEANS / 2 && middle[side * k] != VK_MISSING; k++)
            values[count++] = (float)(middle[side * k] - *middle);
    const size_t cut = count * TRIMMED / MEANS, kept = count - 2 * cut;
    vk_select(values, count, cut);
    vk_select(values + cut, count - cut, kept - 1);
    for (size_t k = 0; k < kept; k++) sum += values[cut + k];
    return *middle + vk_round(sum / (float)kept);
}

static int32_t low_pass(const int32_t *middle, const int16_t *taps) {
    if (*middle == VK_MISSING) return VK_MISSING;
    int64_t sum = 0, weight = taps[0];
    for (int side = -1; side <= 1; side += 2)
        for (int k = 1; k <= REACH && middle[side * k] != VK_MISSING; k++) {
            sum += (int64_t)taps[k] * (middle[side * k] - *middle);
            weight += taps[k];
        }
    return *middle + (int32_t)(sum / weight);
}

static void end_block(filter *self) {
    const int32_t mean = self->present ? (int32_t)(self->sum / self->present) : VK_MISSING;
    shift_in(self->means, MEANS, mean);
    shift_in(self->trimmed, KNOTS, trimmed_mean(self->means + MEANS / 2));
    self->from = self->to;
    self->to = low_pass(self->trimmed + REACH, self->taps);
    self->sum = self->present = self->block_fill = 0;
}

/* A sample lies between the middles of two blocks, and its own is never missing. */
static int32_t level(const filter *self) {
    if (self->from == VK_MISSING) return self->to;
    if (self->to == VK_MISSING) return self->from;
    return self->from + (int32_t)((int64_t)(self->to - self->from) * self->block_fill / self->block_size);
}

void vk_baseline_filter(vk_baseline *baseline, int32_t *samples, size_t count) {
    filter *self = (filter *)(void *)baseline;
    for (size_t n = 0; n < count; n++) {
        const int32_t late = self->waiting[self->next];
        const int32_t sample = samples[n] == VK_MISSING ? VK_MISSING : vk_trace_clip(samples[n]);
        samples[n] = late == VK_MISSING ? VK_MISSING : late - level(self);
        self->waiting[self->next] = sample;
        if (++self->next == self->delay) self->next = 0;
        if (sample != VK_MISSING) {
            self->sum += sample;
            self->present++;
        }
        if (++self->block_fill == self->block_size) end_block(self);
    }
}
