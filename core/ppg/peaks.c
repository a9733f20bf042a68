/* The pulses of a window: the steepest points of upstrokes that look like their neighbours. */
#include <math.h>

#include "core/dsp/maths.h"
#include "core/ppg/window.h"

enum {
    REFRACTORY = VK_PPG_SHORTEST_PERIOD - 1,
    DICROTIC_REACH = 10, /* Samples: the reflected wave rises within 0.4 s of the pulse, */
    DICROTIC_PCT = 60,   /* and less steeply than this; */
    LATE_REACH = 13,     /* or, in a slow heart, later */
    LATE_PCT = 30,       /* and far less steeply. */
    CLEAR_PULSE = VK_PPG_USUAL_PEAK / 3,
    LONGEST_RISE = 6 /* Either side of the steepest point. */
};
static const float LEAST_LIKENESS = 0.45f;
static const float TURNS_DISCOUNT = 0.1f; /* Noise gains from a second try. */
static const float SKIPPED = 1.45f;       /* An interval this much longer than the mean has lost a pulse. */

static bool is_upstroke(const vk_ppg_wave *wave, int at) {
    const int top = wave->values[at];
    for (int i = vk_max(at - LATE_REACH, 0); i <= vk_min(at + REFRACTORY - 1, wave->count - 1); i++) {
        const int other = wave->values[i], least_pct = at - i > DICROTIC_REACH ? LATE_PCT : DICROTIC_PCT;
        if (i <= at - REFRACTORY ? other * least_pct > top * 100 : other + (i < at) > top) return false;
    }
    return true;
}

static int interval(const vk_ppg_peaks *peaks, int peak) { return peaks->places[peak] - peaks->places[peak - 1]; }

static float likeness_of(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int earlier, int later) {
    const int first = peaks->places[earlier];
    return vk_ppg_likeness(wave, vk_ppg_nearest(first) - VK_PPG_SHAPE_BEFORE,
                           vk_ppg_nearest(peaks->places[later] - first), VK_PPG_SHAPE_LENGTH);
}

/* An early beat's pulse rides on the one before and so is unlike it; but if they take turns, each has its like. */
static float best_likeness(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int peak) {
    const float likeness = likeness_of(peaks, wave, peak - 1, peak);
    const int smaller = vk_min(wave->values[vk_ppg_nearest(peaks->places[peak - 1])],
                               wave->values[vk_ppg_nearest(peaks->places[peak])]);
    if (peak < 2 || smaller < CLEAR_PULSE) return likeness;
    return vk_maxf(likeness, likeness_of(peaks, wave, peak - 2, peak) - TURNS_DISCOUNT);
}

static void link_peaks(vk_ppg_peaks *peaks, const vk_ppg_wave *wave) {
    if (peaks->count < 2) return;
    const int mean = (peaks->places[peaks->count - 1] - peaks->places[0]) / (peaks->count - 1);
    const int longest = vk_min((int32_t)(SKIPPED * (float)mean), VK_PPG_LONGEST_PERIOD * VK_PPG_FINE);
    int total = 0, distances = 0;
    for (int peak = 1; peak < peaks->count; peak++) {
        const int length = interval(peaks, peak);
        const float likeness = best_likeness(peaks, wave, peak);
        if (length > longest || likeness < LEAST_LIKENESS) continue;
        peaks->linked |= UINT32_C(1) << peak;
        peaks->intervals++;
        peaks->likeness += likeness;
        total += length;
    }
    if (peaks->intervals == 0) return;
    for (int peak = 1; peak < peaks->count; peak++) {
        const int distance = interval(peaks, peak) - total / peaks->intervals;
        if (peaks->linked >> peak & 1) distances += vk_max(distance, -distance);
    }
    peaks->period = (float)total / (float)(peaks->intervals * VK_PPG_FINE);
    peaks->spread = (float)distances / (float)(peaks->intervals * VK_PPG_FINE);
    peaks->likeness /= (float)peaks->intervals;
}

void vk_ppg_find_peaks(vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int lowest) {
    *peaks = (vk_ppg_peaks){.count = 0};
    for (int at = 1; at < wave->count - 1 && peaks->count < VK_PPG_MOST_PEAKS; at++) {
        const int8_t *top = &wave->values[at];
        if (*top < lowest || !is_upstroke(wave, at)) continue;
        const float place = (float)at + vk_ppg_vertex(top[-1], top[0], top[1]);
        peaks->places[peaks->count++] = (uint16_t)(place * VK_PPG_FINE);
    }
    link_peaks(peaks, wave);
}

float vk_ppg_pulse_size(const vk_ppg_trace *trace, const vk_ppg_wave *wave, int place) {
    const int steepest = vk_ppg_nearest(place);
    int at = steepest;
    while (at > vk_max(steepest - LONGEST_RISE, 0) && wave->values[at - 1] > 0) at--;
    int32_t rise = 0;
    for (; at < vk_min(steepest + LONGEST_RISE + 1, wave->count) && wave->values[at] > 0; at++)
        rise += vk_ppg_step(trace, at);
    return fabsf((float)rise);
}
