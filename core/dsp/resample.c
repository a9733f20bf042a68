#include "core/dsp/resample.h"

#include <vitalkit/signal.h>

#include "core/dsp/maths.h"
#include "core/dsp/wide.h"

/* A sum is shifted until its divisor has this many bits; times the reciprocal it then fits 63. */
enum { DIVISOR_BITS = 6 };

static bool goes_up(const vk_resampler *resampler) { return resampler->from < resampler->to; }

void vk_resampler_init(vk_resampler *resampler, uint32_t from_millihertz, uint32_t to_millihertz) {
    *resampler = (vk_resampler){.from = (int32_t)from_millihertz, .to = (int32_t)to_millihertz};
    const int32_t divisor = vk_max(resampler->from, resampler->to);
    while (divisor >> resampler->shift >> DIVISOR_BITS) resampler->shift++;
    resampler->reciprocal = (int32_t)(((int64_t)VK_RESAMPLE_GAIN << (32 + resampler->shift)) / divisor);
    resampler->room = goes_up(resampler) ? resampler->to : (resampler->from + resampler->to) / 2;
}

size_t vk_resampler_needs(const vk_resampler *resampler, size_t outputs) {
    const int32_t span = resampler->room + ((int32_t)outputs - 1) * resampler->from;
    return (size_t)((span + resampler->to - 1) / resampler->to);
}

static int32_t limited(int32_t sample) { return vk_clamp(sample, -VK_RESAMPLE_LIMIT, VK_RESAMPLE_LIMIT); }

static int32_t mean(const vk_resampler *resampler, int64_t sum) {
    return (int32_t)(((sum >> resampler->shift) * resampler->reciprocal + INT32_MAX) >> 32);
}

static size_t interpolate(vk_resampler *r, const int32_t *samples, size_t count, size_t stride, int32_t *outputs) {
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t sample = samples[i * stride];
        for (; r->room <= r->to; r->room += r->from) {
            const int64_t sum = (int64_t)limited(r->previous) * (r->to - r->room) + (int64_t)limited(sample) * r->room;
            outputs[made++] = sample == VK_MISSING || r->previous == VK_MISSING ? VK_MISSING : mean(r, sum);
        }
        r->room -= r->to;
        r->previous = sample;
    }
    return made;
}

static void gather(vk_resampler *r, int32_t sample, int32_t span) {
    if (sample == VK_MISSING)
        r->lost += span;
    else
        r->sum += (int64_t)limited(sample) * span;
}

static int32_t finish_output(vk_resampler *r) {
    const int64_t sum = r->sum;
    const int32_t lost = r->lost;
    r->sum = r->lost = 0;
    if (lost == 0) return mean(r, sum);
    return lost > r->from / 2 ? VK_MISSING : (int32_t)(sum * VK_RESAMPLE_GAIN / (r->from - lost));
}

static size_t average(vk_resampler *r, const int32_t *samples, size_t count, size_t stride, int32_t *outputs) {
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t sample = samples[i * stride];
        gather(r, sample, vk_min(r->room, r->to));
        r->room -= r->to;
        if (r->room > 0) continue;
        outputs[made++] = finish_output(r);
        gather(r, sample, -r->room);
        r->room += r->from;
    }
    return made;
}

/* The same where no sample is missing or too large, which is nearly always, with a third of the work. */
static size_t average_plain(vk_resampler *r, const int32_t *samples, size_t count, size_t stride,
                            int32_t *restrict outputs) {
    const vk_resampler fixed = *r;
    int64_t carried = r->sum, sum = 0;
    int32_t room = r->room;
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t sample = samples[i * stride];
        sum += sample;
        room -= fixed.to;
        if (room > 0) continue;
        outputs[made++] = mean(&fixed, carried + sum * fixed.to + sample * room);
        carried = -sample * room;
        sum = 0;
        room += fixed.from;
    }
    r->sum = carried + sum * fixed.to;
    r->room = room;
    return made;
}

/* It looks at what lies between the samples too: one run of memory is checked many times faster. */
static bool are_plain(const int32_t *samples, size_t span) {
    uint32_t bits = 0;
    for (size_t i = 0; i < span; i++) bits |= (uint32_t)samples[i] + (VK_RESAMPLE_LIMIT + 1) / 2;
    return bits <= VK_RESAMPLE_LIMIT;
}

VK_WIDE size_t vk_resample(vk_resampler *resampler, const int32_t *samples, size_t count, size_t stride,
                           int32_t *outputs) {
    if (count == 0) return 0;
    if (!resampler->started) {
        /* The first sample also stands for the time before it that the first output covers. */
        if (!goes_up(resampler)) gather(resampler, samples[0], resampler->from - resampler->room);
        resampler->previous = samples[0];
        resampler->started = true;
    }
    if (goes_up(resampler)) return interpolate(resampler, samples, count, stride, outputs);
    if (resampler->lost == 0 && are_plain(samples, (count - 1) * stride + 1))
        return average_plain(resampler, samples, count, stride, outputs);
    return average(resampler, samples, count, stride, outputs);
}
