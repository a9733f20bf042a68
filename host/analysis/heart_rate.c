#include "host/analysis/heart_rate.h"

#include <math.h>

#include "host/base/memory.h"

enum { FEWEST_INTERVALS = 2 };

double vk_heart_rate_between(const vk_results *results, double start_s, double end_s) {
    start_s = fmax(start_s, 0);
    end_s = fmin(end_s, results->recording->duration_s);
    double cycles = 0, covered_s = 0;
    for (size_t i = vk_results_beat_from(results, start_s); i < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        if (i > 0 && !beat->follows_gap && beat->time_s > beat[-1].time_s) {
            double from_s = beat[-1].time_s > start_s ? beat[-1].time_s : start_s;
            double inside_s = (beat->time_s < end_s ? beat->time_s : end_s) - from_s;
            cycles += inside_s / (beat->time_s - beat[-1].time_s);
            covered_s += inside_s;
        }
        if (beat->time_s >= end_s) break;
    }
    return covered_s > 0 && covered_s >= (end_s - start_s) / 2 ? 60 * cycles / covered_s : NAN;
}

static const char *why_unreadable(const vk_results *results) {
    static const struct {
        const char *reason, *words;
    } reasons[] = {
        {"lead_off", "the electrodes were off"},
        {"flat", "the signal is flat"},
        {"clipped", "the signal is clipped"},
        {"missing", "the samples are missing"},
        {"noise", "no heartbeat can be told from the noise"},
    };
    const char *words = "the recording holds too few beats";
    double longest_s = 0;
    for (size_t r = 0; r < VK_COUNT(reasons); r++) {
        const double total_s = vk_results_lost_time(results, reasons[r].reason);
        if (total_s > longest_s) longest_s = total_s, words = reasons[r].words;
    }
    return words;
}

vk_beat_census vk_count_beats(const vk_results *results) {
    vk_beat_census census = {0};
    for (size_t i = 0; i < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        if (beat->label == 'V') census.ventricular++;
        if (beat->label == (results->lead ? 'S' : 'Q')) census.premature++;
        if (i == 0 || beat->follows_gap) continue;
        census.intervals++;
        census.readable_s += beat->time_s - beat[-1].time_s;
    }
    return census;
}

double vk_mean_heart_rate(const vk_results *results) {
    const vk_beat_census census = vk_count_beats(results);
    return census.intervals >= FEWEST_INTERVALS ? 60 * (double)census.intervals / census.readable_s : NAN;
}

static void set_mean(vk_results *results) {
    double mean_bpm = vk_mean_heart_rate(results);
    if (!isnan(mean_bpm))
        vk_results_set_number(results, "ecg.heart_rate_bpm", mean_bpm, 1);
    else if (!vk_results_figure(results, "ecg.heart_rate_bpm"))
        vk_results_set_unknown(results, "ecg.heart_rate_bpm", why_unreadable(results));
}

/* Over the fewest whole intervals, without a gap, that fill the window. */
static void set_extremes(vk_results *results) {
    const vk_found_beat *beats = results->beats;
    double slowest = NAN, fastest = NAN, slowest_s = NAN, fastest_s = NAN;
    for (size_t first = 0, last = 0; last < results->beat_count; last++) {
        if (beats[last].follows_gap) first = last;
        while (first + 1 < last && beats[last].time_s - beats[first + 1].time_s >= VK_RATE_WINDOW_S) first++;
        double span_s = beats[last].time_s - beats[first].time_s;
        if (span_s < VK_RATE_WINDOW_S) continue;
        double rate = 60 * (double)(last - first) / span_s, middle_s = beats[first].time_s + span_s / 2;
        if (!(rate >= slowest)) slowest = rate, slowest_s = middle_s;
        if (!(rate <= fastest)) fastest = rate, fastest_s = middle_s;
    }
    vk_results_set_number(results, "ecg.slowest_bpm", slowest, 1);
    vk_results_set_number(results, "ecg.slowest_at_s", slowest_s, 1);
    vk_results_set_number(results, "ecg.fastest_bpm", fastest, 1);
    vk_results_set_number(results, "ecg.fastest_at_s", fastest_s, 1);
}

void vk_analyse_heart_rate(vk_results *results) {
    const vk_recording *recording = results->recording;
    if (!vk_has_heart(results)) return;
    set_mean(results);
    set_extremes(results);
    double unreadable_s = vk_results_episode_time(results, "unreadable", 0, recording->duration_s);
    vk_results_set_number(results, "ecg.beats", (double)results->beat_count, 0);
    vk_results_set_number(results, "ecg.readable_pct", fmax(0, 100 - 100 * unreadable_s / recording->duration_s), 1);
    if (results->lead) vk_results_set_text(results, "ecg.lead", results->lead->name);

    float *trend = vk_results_add_trend(results, "heart_rate_bpm", 1);
    double half_s = fmax(results->step_s, VK_RATE_WINDOW_S) / 2, near_s = fmax(results->step_s / 2, 1.5);
    for (size_t row = 0; row < results->row_count; row++) {
        double time_s = vk_results_row_time(results, row);
        if (isnan(vk_heart_rate_between(results, time_s - near_s, time_s + near_s))) continue;
        trend[row] = (float)vk_heart_rate_between(results, time_s - half_s, time_s + half_s);
    }
}
