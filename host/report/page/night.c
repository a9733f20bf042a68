/* A night's page: oxygen saturation, its dips, and the heart's pattern of apnoea. */
#include <math.h>
#include <stdlib.h>

#include "host/base/memory.h"
#include "host/report/page/lanes.h"
#include "host/report/page/sections.h"

enum {
    HOUR_S = 3600,
    SHORTEST_NIGHT_S = 3 * HOUR_S,
    LONGEST_NIGHT_S = 14 * HOUR_S,
    DEAD_OF_NIGHT_S = 3 * HOUR_S, /* After midnight. */
    MANY_APNEAS_PER_H = 5,
    LOW_PCT = 90,
    CHART_REACHES_PCT = 88,
    CLOSE_UP_S = 600,
    LEAST_SPAN_BPM = 20,
    LEAST_BAR = 10
};

static bool has_oximetry(const vk_page *page) { return vk_knows(page, "oximetry.lowest_pct"); }

bool vk_is_night(const vk_page *page) {
    const double duration_s = page->recording->duration_s;
    const double apneas = vk_results_number(page->results, "sleep.apnea_index_per_h");
    if (duration_s < SHORTEST_NIGHT_S || duration_s > LONGEST_NIGHT_S) return false;
    if (has_oximetry(page) || apneas >= MANY_APNEAS_PER_H) return true;
    const double until_night_s = fmod(VK_DAY_S + DEAD_OF_NIGHT_S - vk_start_of_day_s(page->recording), VK_DAY_S);
    return !isnan(apneas) && vk_tells_clock_time(page->recording) && until_night_s < duration_s;
}

static vk_range saturation_scale(vk_curve lowest) {
    return (vk_range){fmin(vk_curve_range(lowest).low, CHART_REACHES_PCT), 100};
}

void vk_put_saturation(const vk_page *page, const char *trend) {
    const vk_curve means = vk_trend_curve(page->results, trend);
    const bool is_continuous = vk_knows(page, "oximetry.valid_s");
    const vk_curve lowest = is_continuous ? vk_trend_curve(page->results, "lowest_spo2_pct") : (vk_curve){.step = 1};
    if (isnan(vk_curve_range(means).low)) return;
    const vk_words step = vk_say(" · pale: the lowest in each %s", vk_say_duration(page->results->step_s).text);
    const vk_words detail = vk_say("%%%s · dashed: 90 %%", lowest.values ? step.text : "");
    vk_chart chart = {page, "SpO₂", detail.text,
                      .y = vk_range_of_both(saturation_scale(means), saturation_scale(lowest))};
    vk_chart_begin(&chart);
    vk_chart_level(&chart, LOW_PCT);
    vk_chart_line(&chart, "blue faint thin", lowest);
    vk_chart_line(&chart, "blue", means);
    vk_chart_end(&chart);
}

/* The ten minutes around the lowest value. */
static void put_close_up(const vk_page *page) {
    const vk_curve all = vk_series_curve(page->results, "oximetry");
    const double lowest = vk_curve_range(all).low;
    const size_t count = (size_t)(CLOSE_UP_S / all.step);
    if (isnan(lowest) || all.count < 3 * count || !vk_knows(page, "oximetry.odi3_per_h")) return;
    size_t at = 0;
    while (all.values[at] != lowest) at++;
    const size_t wanted = at > count / 2 ? at - count / 2 : 0;
    const size_t first = wanted + count < all.count ? wanted : all.count - count;
    const double from_s = all.first + (double)first * all.step;
    const vk_curve curve = {all.values + first, count, from_s, all.step};
    vk_chart chart = {page,
                      "Around the lowest",
                      "SpO₂, % · shaded: desaturations",
                      "low",
                      .x = {from_s, from_s + CLOSE_UP_S},
                      .y = saturation_scale(curve)};
    vk_chart_begin(&chart);
    vk_chart_shade(&chart, "band amber", "desaturation");
    vk_chart_level(&chart, LOW_PCT);
    vk_chart_line(&chart, "blue", curve);
    vk_chart_end(&chart);
}

/* `hours` counts from the start, so each bar's middle lies half an hour later. */
static void put_by_hour(const vk_page *page, vk_curve hours, const char *title, const char *tone) {
    const double highest = vk_curve_range(hours).high;
    if (!(highest > 0) || hours.count < 2) return;
    hours.first += hours.step / 2;
    vk_chart chart = {page, title, "in each hour from the start", "low", .y = {0, fmax(highest, LEAST_BAR)}};
    vk_chart_begin(&chart);
    vk_chart_bars(&chart, tone, hours);
    vk_chart_end(&chart);
}

static void put_desaturations_by_hour(const vk_page *page) {
    const size_t count = (size_t)(page->recording->duration_s / HOUR_S) + 1;
    float *hours = vk_allocate(count, sizeof *hours);
    for (const vk_episode *dip = NULL; (dip = vk_next_episode(page->results, "desaturation", dip));)
        hours[(size_t)fmin(fmax(dip->start_s / HOUR_S, 0), (double)count - 1)]++;
    put_by_hour(page, (vk_curve){hours, count, 0, HOUR_S}, "Desaturations", "blue");
    free(hours);
}

void vk_put_night(const vk_page *page) {
    const char *mean =
        vk_results_have(page->results, VK_KIND_SPO2) || !has_oximetry(page) ? "oximetry.mean_pct" : "ppg.spo2_pct";
    const vk_listed figures[] = {
        {mean, "Mean SpO₂", "%"},
        {"oximetry.lowest_pct", "Lowest SpO₂", "%"},
        {"oximetry.below_90_pct", "Time below 90 %", "%"},
        {"oximetry.odi3_per_h", "Dips of 3 %", "an hour"},
        {"oximetry.odi4_per_h", "Dips of 4 %", "an hour"},
        {"ppg.pulse_rate_bpm", "Mean pulse", "bpm"},
        {"sleep.apnea_minutes", "Apnoea pattern", "min"},
        {"sleep.apnea_index_per_h", "Apnoea index", "min an hour"},
        {"sleep.judged_h", "Heart judged", "h"},
        {0},
    };
    const vk_results *results = page->results;
    const bool is_night = vk_is_night(page), has_apnea = vk_knows(page, "sleep.apnea_minutes");
    if (!has_oximetry(page) && !has_apnea) return;
    vk_begin_section(page, "night", is_night ? "The night" : has_oximetry(page) ? "Oximetry" : "Apnoea pattern");
    vk_put_figures(page, figures);
    if (has_oximetry(page))
        vk_put_saturation(page, vk_results_trend(results, "recorded_spo2_pct") ? "recorded_spo2_pct" : "spo2_pct");
    const bool has_rate = is_night && vk_put_trend(page, "heart_rate_bpm", "Heart rate", "bpm", "teal", LEAST_SPAN_BPM);
    if (is_night && !has_rate) vk_put_trend(page, "pulse_rate_bpm", "Pulse rate", "bpm", "teal", LEAST_SPAN_BPM);
    vk_put_lanes(page, "Episodes", is_night ? VK_OF_SLEEP | VK_OF_BREATHING | VK_OF_POSTURE : VK_OF_SLEEP);
    put_desaturations_by_hour(page);
    put_by_hour(page, vk_series_curve(results, "apnea_by_hour"), "Minutes with the apnoea pattern", "violet");
    put_close_up(page);
    if (vk_knows(page, "oximetry.valid_s"))
        vk_put_note(page, vk_say("SpO₂ could be judged for %s; dropouts are left out.",
                                 vk_say_duration(vk_results_number(results, "oximetry.valid_s")).text)
                              .text);
    if (has_apnea || vk_knows(page, "oximetry.odi3_per_h"))
        vk_put_note(page, "Indices count all the time that could be judged, since sleep itself is not measured.");
    if (has_apnea)
        vk_put_note(page,
                    "The apnoea pattern is a slow, repeated swing of the heart rate. It is no measure of airflow.");
    vk_end_section(page);
}
