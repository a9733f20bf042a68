/* The pulses of a window: the steepest points of upstrokes that look like their neighbours. */
#include <math.h>

#include "core/dsp/maths.h"
#include "core/ppg/window.h"

enum {
    REFRACTORY = VK_PPG_SHORTEST_PERIOD - 1,
    DICROTIC_REACH = 10, /* Samples: the reflected wave rises within 0.4 s of the pulse, */
    DICROTIC_PCT = 60,   /* and less steeply than this; */
    LATE_REACH = 13,     /* or, in a slow heart, later */
    LATE_PCT = 23,       /* and far less steeply. */
    CLEAR_PULSE = VK_PPG_USUAL_PEAK / 3,
    LONGEST_RISE = 6 /* Either side of the steepest point. */
};
static const float LEAST_LIKENESS = 0.45f;
static const float TURNS_DISCOUNT = 0.1f; /* Noise gains from a second try. */
/* Against the mean interval. */
enum {
    SKIPPED_PCT = 135, /* A longer one has lost a pulse, */
    PAUSE_PCT = 225,   /* unless with the one before it stays below this, as the pause after an early beat does. */
    SPLIT_PCT = 130    /* Two that together are shorter have a ripple between them. */
};

static bool is_upstroke(const vk_ppg_wave *wave, int at) {
    const int top = (int)wave->values[at];
    /* The pulse that it reflects may lie just before the window. */
    if (at < LATE_REACH && top * 100 < VK_PPG_USUAL_PEAK * DICROTIC_PCT) return false;
    for (int i = vk_max(at - LATE_REACH, 0); i <= vk_min(at + REFRACTORY - 1, wave->count - 1); i++) {
        const int other = (int)wave->values[i], least_pct = at - i > DICROTIC_REACH ? LATE_PCT : DICROTIC_PCT;
        if (i <= at - REFRACTORY ? other * least_pct > top * 100 : other + (i < at) > top) return false;
    }
    return true;
}

static int interval(const vk_ppg_peaks *peaks, int peak) { return peaks->places[peak] - peaks->places[peak - 1]; }

static int height(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int peak) {
    return wave->values[vk_ppg_nearest(peaks->places[peak])];
}

static int mean_interval(const vk_ppg_peaks *peaks) {
    return (peaks->places[peaks->count - 1] - peaks->places[0]) / (peaks->count - 1);
}

static void drop_ripples(vk_ppg_peaks *peaks, const vk_ppg_wave *wave) {
    const int split = mean_interval(peaks) * SPLIT_PCT / 100;
    int kept = 1;
    for (int peak = 1; peak < peaks->count; peak++)
        if (peak == peaks->count - 1 || peaks->places[peak + 1] - peaks->places[kept - 1] >= split ||
            height(peaks, wave, peak) >= vk_min(height(peaks, wave, kept - 1), height(peaks, wave, peak + 1)))
            peaks->places[kept++] = peaks->places[peak];
    peaks->count = kept;
}

static bool has_lost_pulse(const vk_ppg_peaks *peaks, int peak) {
    const int mean = mean_interval(peaks), length = interval(peaks, peak),
              before = peak > 1 ? interval(peaks, peak - 1) : mean;
    return length > VK_PPG_LONGEST_PERIOD * VK_PPG_FINE ||
           (100 * length > SKIPPED_PCT * mean && 100 * (before + length) > PAUSE_PCT * mean);
}

static float likeness_of(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int earlier, int later) {
    const int first = peaks->places[earlier];
    return vk_ppg_likeness(wave, vk_ppg_nearest(first) - VK_PPG_SHAPE_BEFORE,
                           vk_ppg_nearest(peaks->places[later] - first), VK_PPG_SHAPE_LENGTH);
}

/* An early beat's pulse rides on the one before and so is unlike it; but if they take turns, each has its like. */
static float best_likeness(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int peak) {
    const float likeness = likeness_of(peaks, wave, peak - 1, peak);
    const int smaller = vk_min(height(peaks, wave, peak - 1), height(peaks, wave, peak));
    if (peak < 2 || smaller < CLEAR_PULSE) return likeness;
    return vk_maxf(likeness, likeness_of(peaks, wave, peak - 2, peak) - TURNS_DISCOUNT);
}

static void link_peaks(vk_ppg_peaks *peaks, const vk_ppg_wave *wave) {
    int total = 0, distances = 0;
    for (int peak = 1; peak < peaks->count; peak++) {
        const float likeness = best_likeness(peaks, wave, peak);
        if (has_lost_pulse(peaks, peak) || likeness < LEAST_LIKENESS) continue;
        peaks->linked |= UINT32_C(1) << peak;
        peaks->intervals++;
        peaks->likeness += likeness;
        total += interval(peaks, peak);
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
    if (peaks->count < 2) return;
    drop_ripples(peaks, wave);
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
