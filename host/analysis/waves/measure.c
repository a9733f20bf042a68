/* The typical normal beat: its intervals are medians over the recording, and its shape is a median in each lead. */
#include <math.h>
#include <stdlib.h>

#include "core/dsp/order.h"
#include "host/analysis/medians.h"
#include "host/analysis/trace.h"
#include "host/analysis/waves.h"
#include "host/analysis/waves/parts.h"
#include "host/base/memory.h"

enum { FEWEST_BEATS = 3, MOST_MEASURED = 4096, MOST_DRAWN = 63, RATE_BEATS = 8, POINTS = 551 };

static const double FIRST_S = -0.4, STEP_S = 0.002, ST_AFTER_QRS_S = 0.06;
static const double LEVEL_FROM_S = -0.02, LEVEL_TO_S = -0.004; /* From the QRS's onset. */
static const double WHOLE_TRACE_S = 120;                       /* A shorter recording is filtered once, whole. */
static const double LEAST_P_SHARE = 0.3;                       /* Of the beats; with fewer, PR is not typical. */

typedef struct {
    const vk_found_beat **beats;
    size_t count;
} selection;

static bool is_typical(const vk_found_beat *beat) {
    return beat->label == 'N' && !isnan(beat->boundary_s[VK_QRS_ONSET]);
}

/* At most `most` typical beats, evenly spread. */
static selection select_beats(const vk_results *results, size_t most) {
    size_t total = 0, seen = 0;
    for (size_t b = 0; b < results->beat_count; b++) total += is_typical(&results->beats[b]);
    selection chosen = {vk_allocate(most, sizeof(const vk_found_beat *)), 0};
    for (size_t b = 0; b < results->beat_count; b++)
        if (is_typical(&results->beats[b]) && (double)seen++ * (double)most >= (double)chosen.count * (double)total)
            chosen.beats[chosen.count++] = &results->beats[b];
    return chosen;
}

/* Of those that are known; NAN where they are fewer than `fewest`. */
static float known_median(float *values, size_t count, size_t fewest) {
    size_t known = 0;
    for (size_t n = 0; n < count; n++)
        if (!isnan(values[n])) values[known++] = values[n];
    return known && known >= fewest ? vk_median(values, known) : NAN;
}

static void find_marks(const selection *chosen, float *marks) {
    float *values = vk_allocate(chosen->count, sizeof *values);
    for (size_t b = 0; b < chosen->count; b++) values[b] = chosen->beats[b]->boundary_s[VK_QRS_ONSET];
    const float onset_s = vk_median(values, chosen->count);
    for (int mark = 0; mark < VK_BOUNDARIES; mark++) {
        for (size_t b = 0; b < chosen->count; b++)
            values[b] = chosen->beats[b]->boundary_s[mark] - chosen->beats[b]->boundary_s[VK_QRS_ONSET];
        const double fewest = fmax(FEWEST_BEATS, mark < VK_QRS_ONSET ? LEAST_P_SHARE * (double)chosen->count : 0);
        marks[mark] = onset_s + known_median(values, chosen->count, (size_t)fewest);
    }
    free(values);
}

static double qt_s(const vk_found_beat *beat) { return beat->boundary_s[VK_T_END] - beat->boundary_s[VK_QRS_ONSET]; }

/* The mean of the intervals around a beat: QT follows the rate of many beats, not that of the last. */
static double local_interval_s(const vk_results *results, const vk_found_beat *beat) {
    const vk_found_beat *first = beat, *last = beat, *end = results->beats + results->beat_count;
    while (beat - first < RATE_BEATS && first > results->beats && !first->follows_gap) first--;
    while (last - first < RATE_BEATS && last + 1 < end && !last[1].follows_gap) last++;
    return last > first ? (last->time_s - first->time_s) / (double)(last - first) : NAN;
}

static double corrected_qt_s(const vk_results *results, const selection *chosen, double (*root)(double)) {
    float *values = vk_allocate(chosen->count + 1, sizeof *values);
    for (size_t b = 0; b < chosen->count; b++)
        values[b] = (float)(qt_s(chosen->beats[b]) / root(local_interval_s(results, chosen->beats[b])));
    const double median = known_median(values, chosen->count, FEWEST_BEATS);
    free(values);
    return median;
}

static void add_qtc_trend(vk_results *results) {
    enum { MOST_IN_ROW = 15, LEAST_REACH_S = 5 };
    float *trend = vk_results_add_trend(results, "qtc_fridericia_ms", 0);
    const double reach_s = fmax(results->step_s / 2, LEAST_REACH_S);
    const vk_found_beat *beats[MOST_IN_ROW];
    for (size_t row = 0; row < results->row_count; row++) {
        const size_t first = vk_results_beat_from(results, vk_results_row_time(results, row) - reach_s);
        const size_t end = vk_results_beat_from(results, vk_results_row_time(results, row) + reach_s);
        selection chosen = {beats, 0};
        for (size_t b = first; b < end; b += (end - first) / MOST_IN_ROW + 1)
            if (is_typical(&results->beats[b])) beats[chosen.count++] = &results->beats[b];
        trend[row] = (float)(1000 * corrected_qt_s(results, &chosen, cbrt));
    }
}

/* Puts one beat, against the level before its QRS, into its row of the table. */
static void cut_beat(const vk_trace *trace, double onset_s, double typical_onset_s, float *row) {
    double level = 0;
    const int levels = (int)lround((LEVEL_TO_S - LEVEL_FROM_S) / STEP_S) + 1;
    for (int n = 0; n < levels; n++) level += vk_trace_at(trace, onset_s + LEVEL_FROM_S + n * STEP_S);
    for (size_t n = 0; n < POINTS; n++)
        row[n] = vk_trace_at(trace, onset_s - typical_onset_s + FIRST_S + (double)n * STEP_S) - (float)(level / levels);
}

static void add_median_beat(vk_results *results, const vk_channel *lead, const selection *chosen, float onset_s) {
    vk_recording *recording = results->recording;
    float *table = vk_allocate(POINTS * chosen->count, sizeof *table);
    const bool whole = recording->duration_s <= WHOLE_TRACE_S;
    vk_trace trace = whole ? vk_trace_read(recording, lead, 0, recording->duration_s) : (vk_trace){0};
    for (size_t b = 0; b < chosen->count; b++) {
        const double own_onset_s = chosen->beats[b]->time_s + chosen->beats[b]->boundary_s[VK_QRS_ONSET];
        if (!whole) {
            const double start_s = own_onset_s - onset_s + FIRST_S;
            vk_trace_free(&trace);
            trace = vk_trace_read(recording, lead, start_s, start_s + POINTS * STEP_S);
        }
        cut_beat(&trace, own_onset_s, onset_s, table + b * POINTS);
    }
    char *name = vk_format_text(VK_MEDIAN_BEAT "%s", lead->name);
    float *median = vk_results_add_series(results, name, POINTS, FIRST_S, STEP_S);
    vk_column_medians(table, chosen->count, POINTS, FEWEST_BEATS, median);
    free(name);
    free(table);
    vk_trace_free(&trace);
}

static void set_figure(vk_results *results, const char *key, double number, int decimals, const char *reason) {
    vk_results_set_figure(results, key, number, decimals, isnan(number) ? reason : NULL);
}

static void set_intervals(vk_results *results, const selection *chosen, const float *marks) {
    const char *no_p = "no P wave was seen", *no_t = "the end of the T wave could not be seen";
    const float onset_s = marks[VK_QRS_ONSET];
    set_figure(results, "ecg.p_ms", 1000 * (marks[VK_P_END] - marks[VK_P_ONSET]), 0, no_p);
    set_figure(results, "ecg.pr_ms", 1000 * (onset_s - marks[VK_P_ONSET]), 0, no_p);
    vk_results_set_number(results, "ecg.qrs_ms", 1000 * (marks[VK_QRS_END] - onset_s), 0);
    set_figure(results, "ecg.qt_ms", 1000 * (marks[VK_T_END] - onset_s), 0, no_t);
    set_figure(results, "ecg.qtc_bazett_ms", 1000 * corrected_qt_s(results, chosen, sqrt), 0, no_t);
    set_figure(results, "ecg.qtc_fridericia_ms", 1000 * corrected_qt_s(results, chosen, cbrt), 0, no_t);

    const double st_s = marks[VK_QRS_END] + ST_AFTER_QRS_S, half_s = 0.01;
    const bool in_mv = vk_channel_count_in(results->lead, "uV") != 0;
    set_figure(results, "ecg.st_mv",
               in_mv ? vk_median_beat_mean(results, results->lead, st_s - half_s, st_s + half_s) : NAN, 3,
               in_mv ? "too few whole beats" : "the file does not give the signal in volts");
}

void vk_waves_measure(vk_results *results) {
    const selection measured = select_beats(results, MOST_MEASURED), drawn = select_beats(results, MOST_DRAWN);
    if (measured.count >= FEWEST_BEATS) {
        float marks[VK_BOUNDARIES];
        find_marks(&measured, marks);
        float *series = vk_results_add_series(results, VK_MEDIAN_BEAT_MARKS, VK_BOUNDARIES, 0, 1);
        for (int mark = 0; mark < VK_BOUNDARIES; mark++) series[mark] = marks[mark];
        for (const vk_channel *lead = NULL; (lead = vk_recording_find(results->recording, VK_KIND_ECG, lead));)
            add_median_beat(results, lead, &drawn, marks[VK_QRS_ONSET]);
        set_intervals(results, &measured, marks);
        add_qtc_trend(results);
    }
    free(measured.beats);
    free(drawn.beats);
}
