/* The table by hour; by minutes for a short recording, and by day as well for a long one. */
#include <math.h>
#include <string.h>

#include "host/analysis/heart_rate.h"
#include "host/report/page/chart.h"
#include "host/report/page/sections.h"

enum { MINUTE_S = 60, HOUR_S = 3600, SHORTEST_S = 600, LEAST_READ_S = 3 };

typedef struct {
    double beats, ventricular, supraventricular, premature, intervals, covered_s;
    double couplets, runs, supraventricular_runs, pauses;
    vk_range minute_bpm;
} period;

static void count_beats(const vk_results *results, vk_range time_s, period *counts) {
    const size_t end = vk_results_beat_from(results, time_s.high);
    for (size_t i = vk_results_beat_from(results, time_s.low); i < end; i++) {
        const vk_found_beat *beat = &results->beats[i];
        counts->beats++;
        counts->ventricular += beat->label == 'V';
        counts->supraventricular += beat->label == 'S';
        counts->premature += beat->label == 'Q';
        if (i > 0 && !beat->follows_gap) counts->intervals++, counts->covered_s += beat->time_s - beat[-1].time_s;
    }
}

static void count_episodes(const vk_results *results, vk_range time_s, period *counts) {
    for (size_t i = 0; i < results->episode_count && results->episodes[i].start_s < time_s.high; i++) {
        const vk_episode *episode = &results->episodes[i];
        if (episode->start_s < time_s.low) continue;
        counts->couplets += strcmp(episode->kind, "couplet") == 0;
        counts->runs += strcmp(episode->kind, "run") == 0;
        counts->supraventricular_runs += strcmp(episode->kind, "supraventricular_run") == 0;
        counts->pauses += strcmp(episode->kind, "pause") == 0;
    }
}

/* Over the minutes of the clock whose middles lie in the time. */
static vk_range minute_rates(const vk_results *results, vk_range time_s) {
    const double origin_s = vk_start_of_day_s(results->recording);
    const long end = lround((origin_s + fmin(time_s.high, results->recording->duration_s)) / MINUTE_S);
    vk_range bpm = {NAN, NAN};
    for (long minute = lround((origin_s + time_s.low) / MINUTE_S); minute < end; minute++) {
        const double from_s = (double)minute * MINUTE_S - origin_s;
        const double rate = vk_heart_rate_between(results, from_s, from_s + MINUTE_S);
        bpm = (vk_range){fmin(bpm.low, rate), fmax(bpm.high, rate)};
    }
    return bpm;
}

static double share_pct(const vk_results *results, const char *kind, vk_range time_s) {
    return 100 * vk_results_episode_time(results, kind, time_s.low, time_s.high) / (time_s.high - time_s.low);
}

/* Where next to nothing could be read, a count is not zero but unknown. */
static void put_cells(const vk_page *page, vk_range time_s) {
    const vk_results *results = page->results;
    const vk_range counted_s = {time_s.low, time_s.high < page->recording->duration_s ? time_s.high : INFINITY};
    period counts = {.minute_bpm = minute_rates(results, time_s)};
    count_beats(results, counted_s, &counts);
    count_episodes(results, counted_s, &counts);
    const bool enough = counts.covered_s >= LEAST_READ_S || counts.pauses > 0;
    const double known = enough ? 1 : NAN;
    vk_put_cell(page, fmax(100 - share_pct(results, "unreadable", time_s), 0), 0);
    vk_put_cell(page, counts.beats > 0 ? counts.beats : known * 0, 0);
    vk_put_cell(page, counts.minute_bpm.low, 0);
    vk_put_cell(page, counts.covered_s >= LEAST_READ_S ? 60 * counts.intervals / counts.covered_s : NAN, 0);
    vk_put_cell(page, counts.minute_bpm.high, 0);
    if (results->lead) {
        vk_put_cell(page, known * counts.ventricular, 0);
        vk_put_cell(page, known * counts.couplets, 0);
        vk_put_cell(page, known * counts.runs, 0);
        vk_put_cell(page, known * counts.supraventricular, 0);
        vk_put_cell(page, known * counts.supraventricular_runs, 0);
    } else {
        vk_put_cell(page, known * counts.premature, 0);
    }
    vk_put_cell(page, known * counts.pauses, 0);
    vk_put_cell(page, known * share_pct(results, "af", time_s), 1);
}

static vk_words name_of(const vk_recording *recording, double time_s, double step_s) {
    const long at = lround(floor(vk_start_of_day_s(recording) + time_s + 1e-3)), day = at / VK_DAY_S + 1;
    if (step_s >= VK_DAY_S) return vk_say("Day %ld", day);
    if (!vk_tells_clock_time(recording)) return vk_say("%ld:%02ld", at / HOUR_S, at / MINUTE_S % 60);
    const vk_words clock = vk_say("%02ld:%02ld", at / HOUR_S % 24, at / MINUTE_S % 60);
    return at % VK_DAY_S == 0 && day > 1 ? vk_say("%s, day %ld", clock.text, day) : clock;
}

static void put_table(const vk_page *page, const char *id, const char *title, double step_s) {
    const double duration_s = page->recording->duration_s, early_s = fmod(vk_start_of_day_s(page->recording), step_s);
    const bool has_labels = page->results->lead != NULL;
    vk_begin_section(page, id, title);
    vk_begin_table(page, has_labels ? "<tr><td colspan=3><th colspan=3>Rate, bpm<th colspan=3>Ventricular"
                                      "<th colspan=2>Supraventricular<td colspan=2>"
                                      "<tr><th>From<th>Read, %<th>Beats<th>Low<th>Mean<th>High"
                                      "<th>Beats<th>Couplets<th>Runs<th>Beats<th>Runs<th>Pauses<th>AF, %"
                                    : "<tr><td colspan=3><th colspan=3>Rate, bpm<td colspan=3>"
                                      "<tr><th>From<th>Read, %<th>Beats<th>Low<th>Mean<th>High"
                                      "<th>Premature<th>Pauses<th>AF, %");
    /* Under a minute at either end joins its neighbour. */
    vk_range time_s = {0, step_s - early_s < MINUTE_S ? 2 * step_s - early_s : step_s - early_s};
    while (time_s.low < duration_s) {
        if (duration_s - time_s.high < MINUTE_S) time_s.high = duration_s;
        vk_put(page, "<tr><th>%s", name_of(page->recording, time_s.low, step_s).text);
        put_cells(page, time_s);
        time_s = (vk_range){time_s.high, time_s.high + step_s};
    }
    vk_put(page, "<tr class=total><th>All");
    put_cells(page, (vk_range){0, duration_s});
    vk_end_table(page);
    vk_put_note(page, "Low and high are the slowest and the fastest whole minute.");
    vk_end_section(page);
}

void vk_put_hours(const vk_page *page) {
    const double duration_s = page->recording->duration_s;
    if (page->results->beat_count == 0 || duration_s < SHORTEST_S) return;
    if (duration_s > 2 * VK_DAY_S) put_table(page, "days", "Day by day", VK_DAY_S);
    if (duration_s >= 2 * HOUR_S)
        put_table(page, "hours", "Hour by hour", HOUR_S);
    else
        put_table(page, "hours", "Every five minutes", 5 * MINUTE_S);
}
