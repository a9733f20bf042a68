#include "core/ecg/waviness.h"

#include <math.h>

#include "core/dsp/inner.h"
#include "core/dsp/maths.h"

/* In bins of a quarter hertz. */
enum { COUNT = VK_WAVINESS_SAMPLES, SLOWEST_SOUGHT = 8, SLOWEST = 11, FASTEST = 36, BINS = 48 };

/* The mean size of the slope over its RMS: 0.9 for a sine, 0.8 for noise, and near 0.5 for beats. */
static const float SPIKY = 0.58f, ROLLING = 0.72f, SPIKE_PENALTY = 2;

static float slope_evenness(const float *samples) {
    float slopes[COUNT] = {0}, sizes = 0;
    for (int i = 1; i < COUNT; i++) slopes[i] = fabsf(samples[i] - samples[i - 1]);
    for (int i = 0; i < COUNT; i += 4) sizes += (slopes[i] + slopes[i + 1]) + (slopes[i + 2] + slopes[i + 3]);
    return sizes / (sqrtf(COUNT * vk_inner(slopes, slopes, COUNT)) + 1e-9f);
}

static void taper(float *samples) {
    for (int i = 0; i < COUNT; i++) samples[i] *= sqrtf((float)((i + 1) * (COUNT - i))) / (COUNT / 2.0f);
}

/* Goertzel's recurrence for every bin at once. below[n] is the share of the power in the bins under n. */
static void measure_spectrum(const float *samples, float below[BINS + 1]) {
    float turns[BINS], last[BINS] = {0}, before[BINS] = {0};
    for (int bin = 0; bin < BINS; bin++) turns[bin] = 2 * vk_cosf(2 * VK_PI * (float)bin / COUNT);
    for (int i = 0; i < COUNT; i += 2) {
        for (int bin = 0; bin < BINS; bin++) {
            before[bin] = samples[i] + turns[bin] * last[bin] - before[bin];
            last[bin] = samples[i + 1] + turns[bin] * before[bin] - last[bin];
        }
    }
    const float total = vk_inner(samples, samples, COUNT) * COUNT / 2;
    below[0] = 0;
    for (int bin = 0; bin < BINS; bin++) {
        const float power = last[bin] * last[bin] + before[bin] * before[bin] - turns[bin] * last[bin] * before[bin];
        below[bin + 1] = below[bin] + power / total;
    }
}

float vk_waviness(float samples[VK_WAVINESS_SAMPLES], float least_rms) {
    if (vk_inner(samples, samples, COUNT) <= least_rms * least_rms * COUNT) return 0;
    const float evenness = slope_evenness(samples);
    if (evenness < SPIKY) return 0;
    float below[BINS + 1];
    taper(samples);
    measure_spectrum(samples, below);
    int peak = SLOWEST_SOUGHT;
    for (int bin = peak; bin <= FASTEST; bin++)
        if (below[bin + 2] - below[bin - 1] > below[peak + 2] - below[peak - 1]) peak = bin;
    if (peak < SLOWEST) return 0;
    const float share = below[(13 * peak + 5) / 10 + 1] - below[(3 * peak + 2) / 4];
    return vk_maxf(share - SPIKE_PENALTY * vk_maxf(ROLLING - evenness, 0), 0);
}
