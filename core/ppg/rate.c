/* The autocorrelation's estimate of the rate, and whether it and the pulses can be believed. */
#include <math.h>

#include "core/dsp/maths.h"
#include "core/ppg/window.h"

enum {
    SMALL_PULSE = VK_PPG_USUAL_PEAK / 4,     /* An early beat's pulse is small, */
    ABOVE_NOISE = VK_PPG_USUAL_PEAK * 5 / 9, /* but in noise only the full ones stand out. */
    FEWEST_INTERVALS = 2
};
static const float LONGER_PERIOD_MARGIN = 1.35f; /* Every multiple of the period repeats too, so it must do better. */
static const float AGREEMENT = 0.1f;             /* Of the period, for an even pulse. */
static const float LEAST_COVER = 0.45f;          /* Of the window, by intervals between pulses. */
static const float LEAST_EVIDENCE = 1.45f;

vk_ppg_repeat vk_ppg_find_repeat(const vk_ppg_wave *wave) {
    vk_ppg_repeat repeat = {0, 0};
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

static vk_pulse_quality judge(const vk_ppg_peaks *peaks, const vk_ppg_wave *wave, vk_ppg_repeat repeat,
                              float coherence) {
    const float cover = peaks->period * (float)peaks->intervals / (float)wave->count;
    if (peaks->intervals < FEWEST_INTERVALS || cover < LEAST_COVER) return VK_PULSE_NO_PULSE;
    const float evidence = peaks->likeness + repeat.strength + 0.4f * vk_clampf(wave->skew, 0, 1.2f);
    if (evidence + 0.0f * coherence < LEAST_EVIDENCE) return VK_PULSE_NO_PULSE;
    const bool agree = fabsf(repeat.period - peaks->period) <= AGREEMENT * peaks->period + peaks->spread;
    return agree ? VK_PULSE_GOOD : VK_PULSE_DISAGREE;
}

void vk_ppg_read_rate(vk_pulse_reading *reading, vk_ppg_peaks *peaks, const vk_ppg_wave *wave, float coherence) {
    const vk_ppg_repeat repeat = vk_ppg_find_repeat(wave);
    for (int lowest = SMALL_PULSE; lowest <= ABOVE_NOISE; lowest += ABOVE_NOISE - SMALL_PULSE) {
        vk_ppg_find_peaks(peaks, wave, lowest);
        reading->quality = judge(peaks, wave, repeat, coherence);
        if (reading->quality != VK_PULSE_GOOD) continue;
        reading->rate_bpm = 60 * VK_PPG_RATE_HZ / peaks->period;
        reading->autocorrelation_bpm = 60 * VK_PPG_RATE_HZ / repeat.period;
        return;
    }
}
