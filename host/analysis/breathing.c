#include "host/analysis/breathing.h"

#include <math.h>
#include <stdlib.h>

#include "host/analysis/breathing/impedance.h"
#include "host/analysis/breathing/tracker.h"
#include "host/analysis/pulse.h"
#include "host/base/memory.h"

enum {
    ECG,
    PPG,
    HEART_SOURCES,
    SHORTEST_HOP_S = 4,
    /* Reading the signal again is the cost, so rows of a minute or more share a window that lies across two. */
    LONG_ROW_S = 60,
    RUN = 512, /* Windows that are tracked together. */
    SHORTEST_S = 20,
    LEAST_KNOWN_PCT = 30 /* Of the windows that have beats; chance alone gives a few of them a peak. */
};

typedef struct {
    const vk_results *results;
    float *rates_bpm;
    double hop_s;
    size_t hop_count, tried, found;
    float *hop_rates_bpm;
    bool used[HEART_SOURCES];
    vk_modulation sources[HEART_SOURCES];
    vk_breath_waves waves;
    vk_breath_window windows[RUN];
} heart_pass;

static void look_at(heart_pass *work, size_t hop, vk_breath_window *window) {
    const double duration_s = work->results->recording->duration_s;
    const double time_s = fmin(((double)hop + 0.5) * work->hop_s, duration_s);
    const double start_s = fmax(fmin(time_s - VK_BREATH_WINDOW_S / 2.0, duration_s - VK_BREATH_WINDOW_S), 0);
    *window = (vk_breath_window){0};
    /* The impedance has answered: a window is wanted only next to where it has not. */
    if (!isnan(work->rates_bpm[vk_results_row_at(work->results, start_s)] +
               work->rates_bpm[vk_results_row_at(work->results, time_s)] +
               work->rates_bpm[vk_results_row_at(work->results, start_s + VK_BREATH_WINDOW_S)]))
        return;
    for (int i = 0; i < HEART_SOURCES; i++) {
        if (!work->sources[i].channel) continue;
        vk_modulation_move(&work->sources[i], start_s, start_s + VK_BREATH_WINDOW_S);
        const int bins = vk_add_breath_spectrum(&work->waves, &work->sources[i], start_s, time_s, window->shares);
        work->used[i] |= bins > 0;
        if (bins > window->bins) window->bins = bins;
    }
}

static void track(heart_pass *work) {
    vk_breath_waves_init(&work->waves);
    for (size_t first = 0; first < work->hop_count; first += RUN) {
        const size_t count = work->hop_count - first < RUN ? work->hop_count - first : RUN;
        for (size_t i = 0; i < count; i++) look_at(work, first + i, &work->windows[i]);
        vk_track_breathing(work->windows, count, work->hop_s);
        for (size_t i = 0; i < count; i++) {
            work->hop_rates_bpm[first + i] = work->windows[i].rate_bpm;
            work->tried += work->windows[i].bins > 0;
            if (!isnan(work->windows[i].rate_bpm)) work->found++;
        }
    }
}

/* The mean of the row's windows, if half of them have a rate. */
static float row_rate(const heart_pass *work, size_t row) {
    const double time_s = vk_results_row_time(work->results, row), last_hop = (double)work->hop_count - 1;
    const double reach_s = fmax(fmin(work->results->step_s, work->results->recording->duration_s) - work->hop_s, 0) / 2;
    const size_t first = (size_t)fmin((time_s - reach_s) / work->hop_s, last_hop);
    const size_t last = (size_t)fmin((time_s + reach_s) / work->hop_s, last_hop);
    float sum = 0, known = 0;
    for (size_t hop = first; hop <= last; hop++)
        if (!isnan(work->hop_rates_bpm[hop])) sum += work->hop_rates_bpm[hop], known++;
    return 2 * known > (float)(last - first) ? sum / known : NAN;
}

/* Fills rows that are still unknown. Returns the sources that did, as bits. */
static unsigned follow_heart(const vk_results *results, const vk_channel *ecg, const vk_channel *ppg,
                             float *rates_bpm) {
    heart_pass *work = vk_allocate(1, sizeof *work);
    work->results = results;
    work->rates_bpm = rates_bpm;
    work->hop_s = results->step_s >= LONG_ROW_S ? 2 * LONG_ROW_S : fmax(results->step_s, SHORTEST_HOP_S);
    if (results->recording->duration_s < 10 * work->hop_s) work->hop_s = SHORTEST_HOP_S;
    work->hop_count = (size_t)ceil(results->recording->duration_s / work->hop_s);
    work->hop_rates_bpm = vk_allocate(work->hop_count, sizeof *work->hop_rates_bpm);
    work->sources[ECG] = (vk_modulation){.results = results, .channel = ecg};
    work->sources[PPG] = (vk_modulation){.results = results, .channel = ppg, .is_ppg = true};
    track(work);
    unsigned sources = 0;
    for (size_t row = 0; row < results->row_count && 100 * work->found > LEAST_KNOWN_PCT * work->tried; row++) {
        if (!isnan(rates_bpm[row])) continue;
        rates_bpm[row] = row_rate(work, row);
        if (!isnan(rates_bpm[row])) sources = (unsigned)work->used[ECG] << ECG | (unsigned)work->used[PPG] << PPG;
    }
    for (int i = 0; i < HEART_SOURCES; i++) vk_modulation_free(&work->sources[i]);
    free(work->hop_rates_bpm);
    free(work);
    return sources;
}

static double count_known(const vk_results *results, const float *rates_bpm, double *sum) {
    double known = 0;
    *sum = 0;
    for (size_t row = 0; row < results->row_count; row++)
        if (!isnan(rates_bpm[row])) *sum += rates_bpm[row], known++;
    return known;
}

static const char *why_unknown(const vk_results *results, bool has_chest) {
    if (results->recording->duration_s < SHORTEST_S) return "the recording is too short to show the breathing";
    return has_chest ? "the respiration channel shows no regular breaths"
                     : "no rhythm of breathing shows in the heartbeats";
}

void vk_analyse_breathing(vk_results *results) {
    static const char *const names[2][1 << HEART_SOURCES] = {
        {NULL, "ECG", "PPG", "ECG and PPG"},
        {"impedance", "impedance and ECG", "impedance and PPG", "impedance, ECG and PPG"}};
    const vk_channel *chest = vk_recording_find(results->recording, VK_KIND_RESPIRATION, NULL);
    const vk_channel *ppg = vk_ppg_channel(results->recording);
    if (!chest && !results->lead && !ppg) return;
    float *rates_bpm = vk_results_add_trend(results, "breath_rate_bpm", 1);
    if (chest)
        vk_follow_impedance(results, chest, rates_bpm);
    else
        vk_results_set_unknown(results, "breathing.pauses", "the recording has no respiration channel");
    double sum;
    const bool from_chest = count_known(results, rates_bpm, &sum) > 0;
    const bool try_heart = (results->lead || ppg) && results->recording->duration_s >= SHORTEST_S;
    const char *source = names[from_chest][try_heart ? follow_heart(results, results->lead, ppg, rates_bpm) : 0];
    if (!source) {
        vk_results_set_unknown(results, "breathing.rate_bpm", why_unknown(results, chest));
        return;
    }
    const double known = count_known(results, rates_bpm, &sum);
    vk_results_set_number(results, "breathing.rate_bpm", sum / known, 1);
    vk_results_set_text(results, "breathing.source", source);
    vk_results_set_number(results, "breathing.readable_pct", 100 * known / (double)results->row_count, 1);
}
