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

static bool has_oximetry(const vk_page *page) {
    return vk_recording_find(page->recording, VK_KIND_SPO2, NULL) || vk_knows(page, "oximetry.mean_pct");
}

bool vk_is_night(const vk_page *page) {
    const double duration_s = page->recording->duration_s;
    const double apneas = vk_results_number(page->results, "sleep.apnea_index_per_h");
    if (duration_s < SHORTEST_NIGHT_S || duration_s > LONGEST_NIGHT_S) return false;
    if (has_oximetry(page) || apneas >= MANY_APNEAS_PER_H) return true;
    const double until_night_s = fmod(VK_DAY_S + DEAD_OF_NIGHT_S - vk_start_of_day_s(page->recording), VK_DAY_S);
    return !isnan(apneas) && vk_tells_clock_time(page->recording) && until_night_s < duration_s;
}

void vk_put_saturation(const vk_page *page, vk_curve curve, vk_range time_s, const char *title) {
    const vk_range range = vk_curve_range(curve);
    if (isnan(range.low)) return;
    vk_chart chart = {page, title, "% · dashed: 90 %", .x = time_s, .y = {fmin(range.low, CHART_REACHES_PCT), 100}};
    if (time_s.high > 0) chart.detail = "SpO₂, % · shaded: desaturations", chart.shape = "low";
    vk_chart_begin(&chart);
    if (time_s.high > 0) vk_chart_shade(&chart, "band amber", "desaturation");
    vk_chart_level(&chart, LOW_PCT);
    vk_chart_line(&chart, "blue", curve);
    vk_chart_end(&chart);
}

/* The ten minutes around the lowest value. */
static void put_close_up(const vk_page *page, vk_curve curve) {
    const size_t count = (size_t)(CLOSE_UP_S / curve.step);
    const double lowest = vk_curve_range(curve).low;
    if (curve.count < 3 * count || count < LEAST_BAR || isnan(lowest)) return;
    size_t at = 0;
    while (curve.values[at] != lowest) at++;
    const size_t wanted = at > count / 2 ? at - count / 2 : 0;
    const size_t first = wanted + count < curve.count ? wanted : curve.count - count;
    const double from_s = curve.first + (double)first * curve.step;
    const vk_words when = vk_say_time(page->recording, curve.first + (double)at * curve.step);
    vk_put_saturation(page, (vk_curve){curve.values + first, count, from_s, curve.step},
                      (vk_range){from_s, from_s + CLOSE_UP_S}, vk_say("Around the lowest, at %s", when.text).text);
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
    static const vk_listed figures[] = {
        {"oximetry.mean_pct", "Mean SpO₂", "%"},           {"oximetry.lowest_pct", "Lowest SpO₂", "%"},
        {"oximetry.below_90_pct", "Time below 90 %", "%"}, {"oximetry.odi3_per_h", "Dips of 3 %", "an hour"},
        {"oximetry.odi4_per_h", "Dips of 4 %", "an hour"}, {"oximetry.pulse_rate_bpm", "Mean pulse", "bpm"},
        {"sleep.apnea_minutes", "Apnoea pattern", "min"},  {"sleep.apnea_index_per_h", "Apnoea index", "min an hour"},
        {"sleep.judged_h", "Heart judged", "h"},           {0},
    };
    const vk_results *results = page->results;
    const bool is_night = vk_is_night(page), has_apnea = vk_knows(page, "sleep.apnea_minutes");
    if (!has_oximetry(page) && !has_apnea) return;
    vk_begin_section(page, "night", is_night ? "The night" : has_oximetry(page) ? "Oximetry" : "Apnoea pattern");
    vk_put_figures(page, figures);
    const vk_curve saturation = vk_series_curve(results, "oximetry");
    if (saturation.values)
        vk_put_saturation(page, saturation, (vk_range){0}, "SpO₂");
    else
        vk_put_saturation(page, vk_trend_curve(results, "lowest_spo2_pct"), (vk_range){0},
                          vk_say("SpO₂, the lowest in each %s", vk_say_duration(results->step_s).text).text);
    const bool needs_rate = is_night || !vk_pulse_channel(page->recording);
    if (!(is_night && vk_put_trend(page, "heart_rate_bpm", "Heart rate", "bpm", "teal", LEAST_SPAN_BPM)) && needs_rate)
        vk_put_trend(page, "pulse_rate_bpm", "Pulse rate", "bpm", "teal", LEAST_SPAN_BPM);
    vk_put_lanes(page, "Episodes", is_night ? VK_OF_SLEEP | VK_OF_BREATHING | VK_OF_POSTURE : VK_OF_SLEEP);
    put_desaturations_by_hour(page);
    put_by_hour(page, vk_series_curve(results, "apnea_by_hour"), "Minutes with the apnoea pattern", "violet");
    put_close_up(page, saturation);
    if (vk_knows(page, "oximetry.valid_s"))
        vk_put_note(page, vk_say("SpO₂ could be judged for %s; dropouts are left out.",
                                 vk_say_duration(vk_results_number(results, "oximetry.valid_s")).text)
                              .text);
    vk_put_note(page, "Indices count all the time that could be judged, since sleep itself is not measured.");
    if (has_apnea)
        vk_put_note(page,
                    "The apnoea pattern is a slow, repeated swing of the heart rate. It is no measure of airflow.");
    vk_end_section(page);
}
