#include "host/analysis/breathing/spectrum.h"

#include <math.h>

#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "core/dsp/wide.h"

enum {
    BINS = VK_BREATH_BINS,
    POINTS = VK_BREATH_POINTS,
    HALF = POINTS / 2,
    LEAST_COVERED_S = 18,
    LONGEST_HOLE_S = 3, /* Between beats; a longer one does not count as covered. */
    DRIFT_S = 8,        /* The mean of this long on each side is drift. */
    BACKGROUND_BINS = 7 /* On each side. */
};

static const float point_s = (float)VK_BREATH_WINDOW_S / POINTS;
static const float most_deviations = 2.5f; /* In medians of the deviation: one odd beat must not fill the spectrum. */
static const float fastest_share = 0.48f;  /* Of the heart rate: beats sample the breathing. */
/* The tone of the vessels has slow waves of its own, strongest in the PPG. Below these rates power counts for less. */
static const float ecg_corner_bpm = 12, ppg_corner_bpm = 20;
static const float harmonic_share = 0.4f; /* Slow breaths are far from sines, and so gain from their second harmonic. */

void vk_breath_waves_init(vk_breath_waves *waves) {
    for (int point = 0; point < HALF; point++) {
        const float out = (float)point + 0.5f, taper = 1 - out * out / (HALF * HALF);
        for (int bin = 0; bin < BINS; bin++) {
            const float angle = 2 * VK_PI * vk_breath_bin_bpm((float)bin) / 60 * out * point_s;
            waves->cosines[point][bin] = taper * vk_cosf(angle);
            waves->sines[point][bin] = taper * vk_sinf(angle);
        }
    }
}

/* Without drift or outliers, in units of the largest deviation. False where the trait does not vary. */
static bool clean(const double *times_s, const float *values, size_t count, float *cleaned) {
    float sizes[VK_MOST_MODULATED];
    double sum = 0;
    for (size_t i = 0, from = 0, to = 0; i < count; i++) {
        for (; to < count && times_s[to] <= times_s[i] + DRIFT_S; to++) sum += values[to];
        for (; times_s[from] < times_s[i] - DRIFT_S; from++) sum -= values[from];
        cleaned[i] = (float)(values[i] - sum / (double)(to - from));
        sizes[i] = fabsf(cleaned[i]);
    }
    const float limit = most_deviations * vk_select(sizes, count, count / 2);
    if (limit < 1e-6f) return false;
    for (size_t i = 0; i < count; i++) cleaned[i] = vk_clampf(cleaned[i] / limit, -1, 1);
    return true;
}

/* Where each even point lies among the beats: after which, and how far towards the next; -1 in a hole. */
typedef struct {
    int beats[POINTS];
    float parts[POINTS];
} grid;

static float lay_grid(const vk_modulation *beats, double start_s, grid *points) {
    float covered_s = 0;
    for (size_t point = 0, beat = 0; point < POINTS; point++) {
        const double time_s = start_s + ((double)point + 0.5) * point_s;
        while (beat + 2 < beats->count && beats->times_s[beat + 1] <= time_s) beat++;
        const double length_s = beats->times_s[beat + 1] - beats->times_s[beat];
        const double part = (time_s - beats->times_s[beat]) / length_s;
        const bool covered = part >= 0 && part <= 1 && length_s <= LONGEST_HOLE_S;
        points->beats[point] = covered ? (int)beat : -1;
        points->parts[point] = (float)part;
        covered_s += covered ? point_s : 0;
    }
    return covered_s;
}

VK_WIDE static void find_power(const vk_breath_waves *waves, const grid *points, const float *values,
                               float power[BINS]) {
    float even[POINTS], real[BINS] = {0}, imaginary[BINS] = {0};
    for (int i = 0; i < POINTS; i++) {
        const int beat = points->beats[i];
        even[i] = beat < 0 ? 0 : values[beat] + points->parts[i] * (values[beat + 1] - values[beat]);
    }
    for (int i = 0; i < HALF; i++) {
        const float sum = even[HALF + i] + even[HALF - 1 - i], difference = even[HALF + i] - even[HALF - 1 - i];
        for (int bin = 0; bin < BINS; bin++) {
            real[bin] += sum * waves->cosines[i][bin];
            imaginary[bin] += difference * waves->sines[i][bin];
        }
    }
    for (int bin = 0; bin < BINS; bin++) power[bin] = real[bin] * real[bin] + imaginary[bin] * imaginary[bin];
}

/* A peak counts for more where its surroundings are quiet: power is divided by the root of their geometric mean. */
static void sharpen(float power[BINS], int bins, float corner_bpm) {
    float sums[BINS + 1] = {0};
    for (int bin = 0; bin < bins; bin++) {
        const float rate_bpm = vk_breath_bin_bpm((float)bin);
        power[bin] *= rate_bpm * rate_bpm / (rate_bpm * rate_bpm + corner_bpm * corner_bpm);
        sums[bin + 1] = sums[bin] + logf(power[bin] + 1e-6f);
    }
    for (int bin = 0; bin < bins; bin++) {
        const int from = vk_max(bin - BACKGROUND_BINS, 0), to = vk_min(bin + BACKGROUND_BINS + 1, bins);
        power[bin] *= expf((sums[from] - sums[to]) / (float)(2 * (to - from)));
    }
}

static void add_shares(const float power[BINS], int bins, float weight, float shares[BINS]) {
    float total = 1e-12f;
    for (int bin = 0; bin < bins; bin++) total += power[bin];
    for (int bin = 0; bin < bins; bin++) shares[bin] += power[bin] * weight / total;
}

static int count_bins(const vk_modulation *beats) {
    float lengths_s[VK_MOST_MODULATED];
    for (size_t i = 1; i < beats->count; i++) lengths_s[i - 1] = (float)(beats->times_s[i] - beats->times_s[i - 1]);
    const float fastest_bpm = fastest_share * 60 / vk_median(lengths_s, beats->count - 1);
    int bins = 0;
    while (bins < BINS && vk_breath_bin_bpm((float)bins) < fastest_bpm) bins++;
    return bins;
}

static bool has_beat_near(const vk_modulation *beats, double time_s) {
    for (size_t i = 0; i < beats->count; i++)
        if (fabs(beats->times_s[i] - time_s) <= LONGEST_HOLE_S) return true;
    return false;
}

int vk_add_breath_spectrum(const vk_breath_waves *waves, const vk_modulation *beats, double start_s, double time_s,
                           float shares[BINS]) {
    grid points;
    if (beats->count < 2 || !has_beat_near(beats, time_s) || lay_grid(beats, start_s, &points) < LEAST_COVERED_S)
        return 0;
    const int bins = count_bins(beats);
    float own[BINS] = {0};
    for (int trait = 0; trait < VK_TRAITS; trait++) {
        float values[VK_MOST_MODULATED], power[BINS];
        if (!clean(beats->times_s, beats->traits[trait], beats->count, values)) continue;
        find_power(waves, &points, values, power);
        sharpen(power, bins, beats->is_ppg ? ppg_corner_bpm : ecg_corner_bpm);
        add_shares(power, bins, 1, own);
    }
    for (int bin = 0; !beats->is_ppg && 2 * bin + 4 < bins; bin++)
        own[bin] += harmonic_share * vk_minf(own[bin], own[2 * bin + 4]);
    add_shares(own, bins, beats->is_ppg ? 1 : 2, shares); /* The ECG is right more often. */
    return bins;
}
