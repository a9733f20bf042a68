#include "core/ecg/classes/timing.h"

#include <math.h>

#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "core/ecg/classes/shape.h"

enum { LATELY_BEATS = 14, USUALLY_BEATS = 80, MEAN_BEATS = 300, LONGEST_RUN = 400, ASSUMED_MS = 800, FAST_MS = 620 };

enum { RESUMING_BEATS = 20 }; /* A long paroxysm that comes back within this many beats was only interrupted. */

/* As contrasts, which are about half the relative difference. */
static const float SAME = 0.015f, NEAR = 0.04f, JUMP = 0.09f, HINT = 0.025f;

static float quantile_ms(const vk_timing *timing, int percent) {
    return (float)(timing->known ? timing->sorted_ms[timing->known * percent / 100] : ASSUMED_MS);
}

static uint16_t stored_ms(const vk_timing *timing, int age) {
    return age < 0 ? 0 : timing->recent_ms[(timing->newest + VK_TIMING_KEPT - age) % VK_TIMING_KEPT];
}

/* The median stands in for an interval that is not known. */
static float interval_ms(const vk_timing *timing, int age) {
    const uint16_t stored = stored_ms(timing, age);
    return stored ? (float)stored : quantile_ms(timing, 50);
}

/* Either may be 0, for none. */
static void replace_sorted(vk_timing *timing, uint16_t old, uint16_t fresh) {
    uint16_t *sorted = timing->sorted_ms;
    int hole = timing->known;
    if (old) {
        hole = 0;
        for (int i = 0; i < timing->known; i++) hole += sorted[i] < old;
    } else if (fresh) {
        timing->known++;
    }
    for (; hole + 1 < timing->known && (!fresh || sorted[hole + 1] < fresh); hole++) sorted[hole] = sorted[hole + 1];
    for (; fresh && hole > 0 && sorted[hole - 1] > fresh; hole--) sorted[hole] = sorted[hole - 1];
    if (fresh) sorted[hole] = fresh;
    if (old && !fresh) timing->known--;
}

static void learn_habits(vk_timing *timing) {
    const float now = interval_ms(timing, 0), before = interval_ms(timing, 1), earlier = interval_ms(timing, 2);
    const float step = fabsf(vk_contrast(now, before)), skip = fabsf(vk_contrast(now, earlier));
    const float third = fabsf(vk_contrast(now, interval_ms(timing, 3)));
    const float habits[VK_TIMING_HABITS] = {
        (float)(step < SAME), (float)(step < NEAR),  (float)(step > JUMP),
        (float)(skip < SAME), (float)(third < SAME), vk_minf(vk_minf(step, skip), vk_minf(third, JUMP)) / JUMP};
    if (timing->seen < MEAN_BEATS) timing->seen++;
    vk_blend(timing->lately, habits, VK_TIMING_HABITS, 1 / (float)vk_min(timing->seen, LATELY_BEATS));
    vk_blend(timing->usually, habits, VK_TIMING_HABITS, 1 / (float)vk_min(timing->seen, USUALLY_BEATS));
    timing->mean_ms += (now - timing->mean_ms) / (float)timing->seen;
}

void vk_timing_add(vk_timing *timing, uint32_t interval) {
    const uint16_t fresh = (uint16_t)(interval < VK_TIMING_LONGEST_MS ? interval : VK_TIMING_LONGEST_MS);
    timing->newest = (uint8_t)((timing->newest + 1) % VK_TIMING_KEPT);
    replace_sorted(timing, timing->recent_ms[timing->newest], fresh);
    timing->recent_ms[timing->newest] = fresh;
    if (fresh) learn_habits(timing);
}

/* Of the intervals from `age` on, up to `count` of them, the median of those that have come. */
static float coming_ms(const vk_timing *timing, int age, int count) {
    float intervals[VK_TIMING_AHEAD + 1];
    count = vk_min(count, age + 1);
    for (int i = 0; i < count; i++) intervals[i] = interval_ms(timing, age - i);
    return vk_median(intervals, (size_t)count);
}

/* The median of the intervals before a beat; 0 across a gap, where the rate may have risen unseen. */
static float past_ms(const vk_timing *timing, int age) {
    enum { PAST = 13 };
    float before[PAST];
    for (int i = 0; i < PAST; i++) {
        before[i] = stored_ms(timing, age + 1 + i);
        if (before[i] == 0) return 0;
    }
    return vk_median(before, PAST);
}

static void await_paroxysm(vk_timing *timing, int age) {
    if (timing->since_paroxysm < RESUMING_BEATS) timing->since_paroxysm++;
    if (age < VK_TIMING_AHEAD || interval_ms(timing, age) > FAST_MS) return;
    float longest = 0, shortest = VK_TIMING_LONGEST_MS;
    for (int i = 0; i <= age; i++) {
        longest = vk_maxf(longest, interval_ms(timing, i));
        shortest = vk_minf(shortest, interval_ms(timing, i));
    }
    if (vk_contrast(longest, shortest) > 2 * JUMP) return;
    const vk_paroxysm *last = &timing->last_paroxysm;
    if (timing->since_paroxysm < RESUMING_BEATS && last->beats >= RESUMING_BEATS && longest < FAST_MS &&
        fabsf(vk_contrast(coming_ms(timing, age, age + 1), last->interval_ms)) < NEAR) {
        timing->paroxysm = *last;
    } else if (vk_contrast(quantile_ms(timing, 97), longest) > JUMP &&
               vk_contrast(past_ms(timing, age), longest) > JUMP) {
        timing->paroxysm = (vk_paroxysm){1, past_ms(timing, age), coming_ms(timing, age, age + 1), 0};
    }
}

/* It outlasts a single odd interval, and ends when the rate falls at a stroke, or has drifted most of the way back. */
static void follow_paroxysm(vk_timing *timing, int age) {
    vk_paroxysm *paroxysm = &timing->paroxysm;
    const float now = interval_ms(timing, age), coming = coming_ms(timing, age, 3);
    const float step = vk_contrast(now, paroxysm->interval_ms);
    if ((step > JUMP && vk_contrast(coming, paroxysm->interval_ms) > JUMP) || paroxysm->interval_ms > FAST_MS ||
        vk_contrast(paroxysm->from_ms, paroxysm->interval_ms) < JUMP) {
        timing->last_paroxysm = *paroxysm;
        timing->since_paroxysm = vk_contrast(paroxysm->from_ms, paroxysm->interval_ms) < JUMP ? RESUMING_BEATS : 0;
        *paroxysm = (vk_paroxysm){0};
        return;
    }
    if (paroxysm->beats < LONGEST_RUN) paroxysm->beats++;
    paroxysm->interval_ms += (coming - paroxysm->interval_ms) / 8;
    paroxysm->unevenness += (vk_minf(fabsf(step), JUMP) - paroxysm->unevenness) / (float)vk_min(paroxysm->beats, 24);
}

void vk_timing_advance(vk_timing *timing, int age) {
    const float now = interval_ms(timing, age), before = interval_ms(timing, age + 1);
    if (timing->steady_ms == 0) timing->steady_ms = quantile_ms(timing, 50);
    if (timing->paroxysm.beats)
        follow_paroxysm(timing, age);
    else
        await_paroxysm(timing, age);
    if (timing->run && timing->run < LONGEST_RUN && vk_contrast(now, timing->run_ms) < JUMP &&
        vk_contrast(timing->run_from_ms, now) > NEAR) {
        timing->run++;
        timing->run_ms += (now - timing->run_ms) / 4;
    } else {
        timing->run = vk_contrast(before, now) > JUMP;
        timing->run_from_ms = before;
        timing->run_ms = now;
    }
    const float earlier = interval_ms(timing, age + 2);
    if (fabsf(vk_contrast(before, earlier)) < NEAR && fabsf(vk_contrast(before, interval_ms(timing, age + 3))) < NEAR) {
        const bool near = fabsf(vk_contrast(before, timing->steady_ms)) < JUMP;
        timing->steady_ms += (before - timing->steady_ms) * (near ? 0.3f : 0.04f);
    }
}

float vk_timing_lateness(const vk_timing *timing, int age) {
    /* A mean, since in bigeminy the median is one of the two kinds. */
    const float usual = (quantile_ms(timing, 30) + quantile_ms(timing, 50) + quantile_ms(timing, 70)) / 3;
    return stored_ms(timing, age) ? vk_contrast(stored_ms(timing, age), usual) : 0;
}

float vk_timing_earliness(const vk_timing *timing, int age) {
    return vk_contrast(vk_maxf(quantile_ms(timing, 87), timing->paroxysm.from_ms), interval_ms(timing, age));
}

bool vk_timing_is_in_tachycardia(const vk_timing *timing, int age) {
    const vk_paroxysm *paroxysm = &timing->paroxysm;
    return paroxysm->beats > VK_TIMING_AHEAD && paroxysm->unevenness < SAME &&
           fabsf(vk_contrast(interval_ms(timing, age), paroxysm->interval_ms)) < NEAR;
}

bool vk_timing_is_plain(const vk_timing *timing, int age) {
    const float now = interval_ms(timing, age);
    return !timing->paroxysm.beats && vk_contrast(interval_ms(timing, age + 1), now) < HINT &&
           vk_contrast(interval_ms(timing, age - 1), now) < NEAR && vk_contrast(quantile_ms(timing, 90), now) < JUMP &&
           vk_contrast(timing->steady_ms, now) < JUMP &&
           (!timing->run || vk_contrast(timing->run_from_ms, now) < 2 * JUMP);
}

/* Finest around 0 and within +-1: a few percent matter in an even rhythm, and tens in an uneven one. */
static float soften(float value, float scale) { return value / (fabsf(value) + scale); }

static float against(float a, float b) { return soften(vk_contrast(a, b), 0.15f); }

float *vk_timing_features(const vk_timing *timing, int age, float *features) {
    const float now = interval_ms(timing, age), median = quantile_ms(timing, 50);
    const float before = interval_ms(timing, age + 1), after = interval_ms(timing, age - 1);
    const float earlier = interval_ms(timing, age + 2), later = interval_ms(timing, age - 2);
    const float jitter = 0.02f + 2 * JUMP * timing->lately[VK_TIMING_HABITS - 1];
    for (int i = -VK_TIMING_AHEAD; i <= 5; i++)
        if (i) *features++ = against(interval_ms(timing, age + i), now);
    static const uint8_t percents[] = {3, 10, 25, 50, 75, 84, 90, 97};
    for (size_t i = 0; i < sizeof percents; i++) *features++ = against(quantile_ms(timing, percents[i]), now);
    *features++ = against(timing->steady_ms, now);
    *features++ = against(timing->mean_ms, now);
    *features++ = against(before, median);
    *features++ = against(after, median);
    *features++ = against(before, earlier);
    *features++ = against(after, later);
    *features++ = against(now + after, 2 * timing->steady_ms);
    *features++ = against(now + after, before + later);
    *features++ = soften(vk_contrast(vk_minf(before, earlier), now), jitter);
    *features++ = soften(vk_contrast(before, now), jitter);
    *features++ = soften(vk_contrast(after, now), jitter);
    *features++ = timing->run ? against(timing->run_from_ms, now) : 0;
    *features++ = soften(timing->run, 4);
    const vk_paroxysm *paroxysm = &timing->paroxysm;
    *features++ = (float)(paroxysm->beats > 0);
    *features++ = soften(paroxysm->beats, 20);
    *features++ = against(paroxysm->from_ms, paroxysm->interval_ms);
    *features++ = paroxysm->beats ? against(now, paroxysm->interval_ms) : 0;
    *features++ = paroxysm->unevenness / JUMP;
    *features++ = against(quantile_ms(timing, 75), quantile_ms(timing, 25));
    *features++ = vk_contrast(now, ASSUMED_MS);
    *features++ = vk_contrast(median, ASSUMED_MS);
    *features++ = vk_contrast(vk_maxf(after, before), ASSUMED_MS);
    *features++ = (float)!stored_ms(timing, age);
    *features++ = (float)!stored_ms(timing, age - 1);
    for (int i = 0; i < VK_TIMING_HABITS; i++) {
        *features++ = timing->lately[i];
        *features++ = timing->usually[i];
    }
    return features;
}
