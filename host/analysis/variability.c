#include "host/analysis/variability.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <vitalkit/variability.h>

#include "host/analysis/variability/measures.h"
#include "host/base/memory.h"

enum {
    WINDOW_NEEDS_S = 240,         /* Of normal intervals. */
    SHORTEST_LAST_WINDOW_S = 285, /* A recording "of five minutes" is often a few seconds short. */
    SDANN_NEEDS_WINDOWS = 3,
    TRIANGLE_NEEDS_S = 1200,
    TRIANGLE_BINS_PER_S = 128,
    TRIANGLE_BINS = 3 * TRIANGLE_BINS_PER_S,
    DFA_NEEDS_BOXES = 10 /* Of the largest size. */
};

/* A running mean and deviation. */
typedef struct {
    double count, mean, squares;
} spread;

typedef struct {
    vk_results *results;
    float *normal_ms; /* All normal intervals, one after another. */
    size_t count;
    double normal_s;
    spread across, along; /* Of pairs, in the Poincare plot. */
    spread window_means, entropies;
    size_t window_number;
    vk_hrv_window window;
    vk_hrv_spectrum spectrum;
} study;

static void include(spread *all, double value) {
    const double change = value - all->mean;
    all->mean += change / ++all->count;
    all->squares += change * (value - all->mean);
}

static double deviation(spread all) { return sqrt(all.squares / (all.count - 1)); }

static void close_window(study *s) {
    vk_hrv_window *window = &s->window;
    double total_ms = 0;
    for (size_t i = 0; i < window->count; i++) total_ms += window->interval_ms[i];
    const double room_s = s->results->recording->duration_s - (double)s->window_number * VK_HRV_WINDOW_S;
    if (total_ms >= 1000 * WINDOW_NEEDS_S && room_s >= SHORTEST_LAST_WINDOW_S) {
        include(&s->window_means, total_ms / (double)window->count);
        vk_hrv_add_spectrum(&s->spectrum, window);
        const double entropy = vk_sample_entropy(window);
        if (!isnan(entropy)) include(&s->entropies, entropy);
    }
    window->count = 0;
}

static void take_interval(study *s, const vk_found_beat *beat, bool follows_normal) {
    const float interval_ms = (float)(1000 * (beat->time_s - beat[-1].time_s));
    if (follows_normal) {
        include(&s->across, (interval_ms - s->normal_ms[s->count - 1]) * M_SQRT1_2);
        include(&s->along, (interval_ms + s->normal_ms[s->count - 1]) * M_SQRT1_2);
    }
    s->normal_ms[s->count++] = interval_ms;
    s->normal_s += interval_ms / 1000.0;
    const size_t number = (size_t)fmax(beat->time_s / VK_HRV_WINDOW_S, 0);
    if (number != s->window_number) close_window(s);
    s->window_number = number;
    if (s->window.count == VK_HRV_MOST_INTERVALS) return;
    s->window.time_s[s->window.count] = beat->time_s;
    s->window.interval_ms[s->window.count++] = interval_ms;
}

/* For each beat, whether it lies in atrial fibrillation; the caller frees it. */
static bool *find_fibrillation(const vk_results *results) {
    bool *in_af = vk_allocate(results->beat_count + 1, sizeof *in_af);
    for (const vk_episode *episode = NULL; (episode = vk_next_episode(results, "af", episode));) {
        for (size_t i = vk_results_beat_from(results, episode->start_s);
             i < results->beat_count && results->beats[i].time_s <= episode->end_s; i++)
            in_af[i] = true;
    }
    return in_af;
}

static vk_variability_figures read_beats(study *s) {
    bool *in_af = find_fibrillation(s->results), follows_normal = false;
    vk_variability variability;
    vk_variability_init(&variability);
    for (size_t i = 0; i < s->results->beat_count; i++) {
        const vk_found_beat *beat = &s->results->beats[i];
        const vk_variability_beat seen = {llround(beat->time_s * 1e6), beat->follows_gap,
                                          beat->label != 'N' || in_af[i]};
        const bool normal = vk_variability_push(&variability, &seen);
        if (normal) take_interval(s, beat, follows_normal);
        follows_normal = normal;
    }
    close_window(s);
    free(in_af);
    return vk_variability_read(&variability);
}

/* With a reason, the figure is unknown. */
static void set(const study *s, const char *name, double value, int decimals, const char *reason) {
    char key[64];
    snprintf(key, sizeof key, "ecg.hrv.%s", name);
    if (!reason && !isfinite(value)) reason = "the intervals vary too little";
    vk_results_set_figure(s->results, key, value, decimals, reason);
}

static double triangular_index(const study *s) {
    const double nudge = 1e-3; /* Intervals timed at 128 Hz lie on the bins' edges, and rounding must not part them. */
    size_t bins[TRIANGLE_BINS] = {0}, tallest = 0;
    for (size_t i = 0; i < s->count; i++) {
        const size_t height = ++bins[(size_t)(s->normal_ms[i] / 1000.0 * TRIANGLE_BINS_PER_S + nudge)];
        if (height > tallest) tallest = height;
    }
    return (double)s->count / (double)tallest;
}

static void set_time_figures(const study *s, const vk_variability_figures *figures) {
    const char *no_rmssd = figures->has_rmssd ? NULL : "it takes 20 s of normal beats in a row";
    const char *no_sdnn = figures->has_sdnn ? NULL : "it takes 50 s of normal beats in a row";
    const double intervals = (double)figures->normal + figures->excluded;
    set(s, "normal_intervals", figures->normal, 0, NULL);
    set(s, "excluded_pct", 100.0 * figures->excluded / intervals, 2, intervals > 0 ? NULL : "there are no intervals");
    set(s, "mean_nn_ms", figures->mean_ms, 1, no_rmssd);
    set(s, "rmssd_ms", figures->rmssd_ms, 2, no_rmssd);
    set(s, "sdnn_ms", figures->sdnn_ms, 2, no_sdnn);
    set(s, "pnn50_pct", figures->pnn50_pct, 3, no_sdnn);
    set(s, "sd1_ms", deviation(s->across), 2, no_sdnn);
    set(s, "sd2_ms", deviation(s->along), 2, no_sdnn);
    set(s, "sdann_ms", deviation(s->window_means), 2,
        s->window_means.count >= SDANN_NEEDS_WINDOWS ? NULL : "it takes three 5-minute windows of mostly normal beats");
    set(s, "triangular_index", triangular_index(s), 2,
        s->normal_s >= TRIANGLE_NEEDS_S ? NULL : "it takes 20 minutes of normal beats");
}

static double band_power(const study *s, double from_hz, double to_hz) {
    double sum = 0;
    for (size_t bin = (size_t)ceil(from_hz / VK_HRV_BIN_HZ); (double)bin * VK_HRV_BIN_HZ < to_hz; bin++)
        sum += s->spectrum.power[bin];
    return sum * VK_HRV_BIN_HZ / s->window_means.count;
}

static void set_window_figures(const study *s) {
    const double least_ms2 = 0.005, windows = s->window_means.count;
    const char *reason = windows > 0 ? NULL : "it takes a 5-minute window of mostly normal beats";
    const double low = band_power(s, VK_LF_FROM_HZ, VK_HF_FROM_HZ), high = band_power(s, VK_HF_FROM_HZ, VK_HF_TO_HZ);
    set(s, "windows", windows, 0, NULL);
    set(s, "lf_ms2", low, 2, reason);
    set(s, "hf_ms2", high, 2, reason);
    set(s, "lf_hf_ratio", high > least_ms2 ? low / high : NAN, 3, reason);
    set(s, "sample_entropy", s->entropies.count > 0 ? s->entropies.mean : NAN, 3, reason);
    if (reason) return;
    float *series = vk_results_add_series(s->results, VK_HRV_SPECTRUM, VK_HRV_BINS, 0, VK_HRV_BIN_HZ);
    for (size_t bin = 0; bin < VK_HRV_BINS; bin++) series[bin] = (float)(s->spectrum.power[bin] / windows);
}

static void set_fluctuation(const study *s, const char *name, size_t smallest, size_t largest) {
    char reason[64];
    snprintf(reason, sizeof reason, "it takes %zu normal intervals", DFA_NEEDS_BOXES * largest);
    if (s->count < DFA_NEEDS_BOXES * largest)
        set(s, name, NAN, 0, reason);
    else
        set(s, name, vk_fluctuation_exponent(s->normal_ms, s->count, smallest, largest), 3, NULL);
}

void vk_analyse_variability(vk_results *results) {
    if (results->beat_count == 0 && !results->lead) return;
    study *s = vk_allocate(1, sizeof *s);
    s->results = results;
    s->normal_ms = vk_allocate(results->beat_count + 1, sizeof *s->normal_ms);
    const vk_variability_figures figures = read_beats(s);
    set_time_figures(s, &figures);
    set_window_figures(s);
    set_fluctuation(s, "dfa_alpha1", 4, 16);
    set_fluctuation(s, "dfa_alpha2", 16, 64);
    free(s->normal_ms);
    free(s);
}
