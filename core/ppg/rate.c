/* The autocorrelation's estimate of the rate, and whether it and the pulses can be believed. */
#include <math.h>

#include "core/dsp/maths.h"
#include "core/ppg/window.h"

enum {
    SMALL_PULSE = VK_PPG_USUAL_PEAK / 5,     /* An early beat's pulse is small, */
    ABOVE_NOISE = VK_PPG_USUAL_PEAK * 5 / 9, /* but in noise only the full ones stand out. */
    FEWEST_INTERVALS = 2,
    LARGEST_GROUP = 3
};
static const float LONGER_PERIOD_MARGIN = 1.35f; /* Every multiple of the period repeats too, so it must do better. */
static const float AGREEMENT = 0.06f;            /* Of the period, for an even pulse. */
static const float BLUR = 1.5f;           /* All of the spread is allowed where the wave repeats by a third or less. */
static const float LEAST_COVER = 0.45f;   /* Of the window, by intervals between pulses. */
static const float NOISY_LIKENESS = 0.3f; /* The mean over all peaks, below which the small ones are noise. */
static const float CLEAN_LIKENESS = 0.8f, UNEVEN = 0.05f;
static const float LIKENESS_WEIGHT = 2, SKEW_WEIGHT = 0.5f;
static const float LEAST_EVIDENCE = 2.05f, CHANCE = 6; /* A shorter window needs more. */
static const float STEADY_EVIDENCE = 2.7f, STEADY_LIKENESS = 0.88f;

typedef struct {
    float period;   /* In samples; 0 where nothing repeats. */
    float strength; /* The highest correlation at any period. */
} repetition;

static repetition find_repeat(const vk_ppg_wave *wave) {
    repetition repeat = {0, 0};
    float before = 1, top = 1, chosen = 0;
    for (int lag = VK_PPG_SHORTEST_PERIOD - 1; lag <= vk_min(VK_PPG_LONGEST_PERIOD + 1, wave->count / 2); lag++) {
        const float after = vk_ppg_likeness(wave, 0, lag, wave->count);
        if (top > before && top >= after) {
            const float offset = vk_ppg_vertex(before, top, after), height = top + (after - before) * offset / 4;
            repeat.strength = vk_maxf(repeat.strength, height);
            if (height > LONGER_PERIOD_MARGIN * chosen) {
                chosen = height;
                repeat.period = (float)(lag - 1) + offset;
            }
        }
        before = top;
        top = after;
    }
    return repeat;
}

/* Pulses of noise are unlike each other, do not repeat, and fall as fast as they rise. A real pulse may fail in one of
 * these, as an irregular one does in the second, but not in all. */
static float weigh_evidence(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, repetition repeat) {
    const float covered = peaks->period * (float)peaks->intervals;
    if (peaks->intervals < FEWEST_INTERVALS || covered < LEAST_COVER * (float)wave->count) return 0;
    return LIKENESS_WEIGHT * peaks->likeness + repeat.strength + SKEW_WEIGHT * vk_clampf(wave->skew, 0, 1);
}

/* How many pulses one period of the autocorrelation holds; 0 where the two disagree. Where every second or third beat
 * is early, what repeats is the group. */
static int pulses_per_repeat(const vk_ppg_peaks *peaks, repetition repeat) {
    const bool may_be_grouped = peaks->likeness >= CLEAN_LIKENESS && peaks->spread >= UNEVEN * peaks->period;
    /* An uneven rhythm blurs both estimates. Where the wave repeats well, uneven intervals are a miscount instead. */
    const float blur = peaks->spread * vk_clampf(BLUR * (1 - repeat.strength), 0, 1);
    for (int pulses = 1; pulses <= (may_be_grouped ? LARGEST_GROUP : 1); pulses++)
        if (fabsf(repeat.period / (float)pulses - peaks->period) <= AGREEMENT * peaks->period + blur / (float)pulses)
            return pulses;
    return 0;
}

bool vk_ppg_read_rate(vk_pulse_reading *reading, vk_ppg_peaks *peaks, const vk_ppg_wave *wave) {
    vk_ppg_find_peaks(peaks, wave, SMALL_PULSE);
    if (peaks->likeness * (float)peaks->intervals < NOISY_LIKENESS * (float)(peaks->count - 1))
        vk_ppg_find_peaks(peaks, wave, ABOVE_NOISE);
    const repetition repeat = find_repeat(wave);
    const float evidence = weigh_evidence(peaks, wave, repeat);
    if (evidence < LEAST_EVIDENCE + CHANCE / sqrtf((float)wave->count)) return false;
    const int pulses = pulses_per_repeat(peaks, repeat);
    reading->quality = pulses > 0 ? VK_PULSE_GOOD : VK_PULSE_DISAGREE;
    if (pulses == 0) return false;
    reading->rate_bpm = 60 * VK_PPG_RATE_HZ / peaks->period;
    reading->autocorrelation_bpm = (float)(pulses * 60 * VK_PPG_RATE_HZ) / repeat.period;
    return evidence >= STEADY_EVIDENCE && peaks->likeness >= STEADY_LIKENESS;
}
