#include "core/ppg/spectrum.h"

#include "core/dsp/maths.h"
#include "core/dsp/resample.h"

enum {
    LENGTH = VK_SPECTRUM_LENGTH,
    BINS = VK_SPECTRUM_BINS,
    SHIFT = 2, /* Each axis is offered early, on time and late by this many samples, so any phase can be fitted. */
    TERMS = 9,
    FITTED = LENGTH - 2 * SHIFT
};
static const float EMPHASIS =
    0.8f;                         /* A high-pass at about 0.9 Hz: drift and breathing are far larger than the pulse. */
static const float RIDGE = 0.02f; /* Of the terms' mean power. */
static const float QUIET_G = 0.02f;   /* Movements below this explain nothing. */
static const float QUIET_POWER = 300; /* What a swing of about 0.2 g gives in its bin. */
static const float COUNTS_PER_G = 1000 * VK_RESAMPLE_GAIN;

static void prepare(float *wave, const int32_t *samples, float scale) {
    float value = 0;
    wave[0] = 0;
    for (int i = 1; i < LENGTH; i++) {
        const float place = (float)(2 * i - LENGTH) / LENGTH;
        value = EMPHASIS * value + (float)(samples[i] - samples[i - 1]);
        wave[i] = value * scale * (1 - place * place / 2);
    }
}

static float dot(const float *a, const float *b) {
    float sums[4] = {0};
    for (int i = 0; i < FITTED; i += 4)
        for (int lane = 0; lane < 4; lane++) sums[lane] += a[i + lane] * b[i + lane];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

static const float *term(const vk_spectrum *spectrum, int n) { return &spectrum->waves[1 + n / 3][n % 3 * SHIFT]; }

/* Gauss and Jordan. The ridge makes the matrix positive definite, so it needs no pivoting. */
static void eliminate(float rows[TERMS][TERMS + 1]) {
    for (int pivot = 0; pivot < TERMS; pivot++)
        for (int row = 0; row < TERMS; row++) {
            const float factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
            for (int column = pivot; column <= TERMS; column++) rows[row][column] -= factor * rows[pivot][column];
        }
}

static void cancel_motion(vk_spectrum *spectrum) {
    float rows[TERMS][TERMS + 1], power = 0, *light = &spectrum->waves[0][SHIFT];
    for (int a = 0; a < TERMS; a++) {
        for (int b = 0; b <= a; b++) rows[a][b] = rows[b][a] = dot(term(spectrum, a), term(spectrum, b));
        rows[a][TERMS] = dot(term(spectrum, a), light);
        power += rows[a][a] / TERMS;
    }
    for (int a = 0; a < TERMS; a++) rows[a][a] += RIDGE * power + FITTED * QUIET_G * QUIET_G;
    eliminate(rows);
    for (int a = 0; a < TERMS; a++) {
        const float weight = rows[a][TERMS] / rows[a][a], *movement = term(spectrum, a);
        for (int i = 0; i < FITTED; i++) light[i] -= weight * movement[i];
    }
}

/* Goertzel's recurrence, for all bins at once. */
static void add_power(float *power, const float *wave, const float *twice_cosines) {
    float even[BINS] = {0}, odd[BINS] = {0};
    for (int i = SHIFT; i < SHIFT + FITTED; i += 2)
        for (int bin = 0; bin < BINS; bin++) {
            even[bin] = wave[i] + twice_cosines[bin] * odd[bin] - even[bin];
            odd[bin] = wave[i + 1] + twice_cosines[bin] * even[bin] - odd[bin];
        }
    for (int bin = 0; bin < BINS; bin++)
        power[bin] += vk_maxf(even[bin] * even[bin] + odd[bin] * (odd[bin] - twice_cosines[bin] * even[bin]), 0);
}

void vk_spectrum_make(vk_spectrum *spectrum, const vk_spectrum_window *window) {
    float twice_cosines[BINS], total = 1, strongest = 0;
    for (int bin = 0; bin < BINS; bin++) {
        const float rate_bpm = VK_SPECTRUM_FIRST_BPM + VK_SPECTRUM_BIN_BPM * (float)bin;
        twice_cosines[bin] = 2 * vk_cosf(2 * VK_PI * rate_bpm / (60 * VK_PPG_RATE_HZ));
        spectrum->light[bin] = spectrum->motion[bin] = 0;
    }
    for (int channel = 0; channel < VK_SPECTRUM_CHANNELS; channel++)
        prepare(spectrum->waves[channel], window->samples[channel], channel == 0 ? 1 : 1 / COUNTS_PER_G);
    cancel_motion(spectrum);
    for (int channel = 0; channel < VK_SPECTRUM_CHANNELS; channel++)
        add_power(channel == 0 ? spectrum->light : spectrum->motion, spectrum->waves[channel], twice_cosines);
    for (int bin = 0; bin < BINS; bin++) {
        total += spectrum->light[bin];
        strongest = vk_maxf(strongest, spectrum->motion[bin]);
    }
    for (int bin = 0; bin < BINS; bin++) {
        spectrum->light[bin] /= total;
        spectrum->motion[bin] /= strongest + QUIET_POWER;
    }
}
