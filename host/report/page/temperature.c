/* Skin temperature: over the recording, overlaid by time of day with its cosinor, and day by day. Humidity. */
#include <math.h>

#include "host/report/page/chart.h"
#include "host/report/page/sections.h"

enum { MOST_DAYS_APART = 33, PARTS_OF_DAY = 48, COSINE_POINTS = 97, LEAST_SPAN_C = 1, LEAST_SPAN_PCT = 10 };

typedef struct {
    const vk_page *page;
    vk_curve raw, smoothed;
    vk_range range;
    long days; /* Of the calendar, that the recording touches. */
} temperatures;

/* The part of a curve that lies in one day, by seconds from that day's midnight. */
static vk_curve day_of(const vk_page *page, vk_curve curve, long day) {
    const double midnight_s = (double)day * VK_DAY_S - vk_start_of_day_s(page->recording);
    const double first = fmax(ceil((midnight_s - curve.first) / curve.step), 0);
    const double end = fmin(ceil((midnight_s + VK_DAY_S - curve.first) / curve.step), (double)curve.count);
    if (first >= end) return (vk_curve){.step = 1};
    return (vk_curve){curve.values + (size_t)first, (size_t)(end - first),
                      curve.first + first * curve.step - midnight_s, curve.step};
}

static void put_course(const temperatures *t) {
    const vk_words detail = vk_say("°C%s%s", t->smoothed.values ? " · pale: raw · dark: smoothed" : "",
                                   vk_next_episode(t->page->results, "off_body", NULL) ? " · grey: off the body" : "");
    vk_chart chart = {t->page, "Temperature", detail.text, .y = t->range};
    vk_chart_begin(&chart);
    vk_chart_shade(&chart, "band grey", "off_body");
    vk_chart_line(&chart, t->smoothed.values ? "amber faint" : "amber", t->raw);
    vk_chart_line(&chart, "amber", t->smoothed);
    vk_chart_end(&chart);
}

static void put_mean_day(const vk_chart *chart, vk_curve days) {
    const double step_s = (double)VK_DAY_S / PARTS_OF_DAY,
                 origin_s = vk_start_of_day_s(chart->page->recording) + days.first;
    float means[PARTS_OF_DAY] = {0}, counts[PARTS_OF_DAY] = {0};
    for (size_t i = 0; i < days.count; i++) {
        const size_t part = (size_t)((origin_s + (double)i * days.step) / step_s) % PARTS_OF_DAY;
        if (!isnan(days.values[i])) means[part] += (days.values[i] - means[part]) / ++counts[part];
    }
    for (size_t part = 0; part < PARTS_OF_DAY; part++)
        if (counts[part] == 0) means[part] = NAN;
    vk_chart_line(chart, "amber heavy", (vk_curve){means, PARTS_OF_DAY, step_s / 2, step_s});
}

static void put_overlay(const temperatures *t) {
    const vk_results *results = t->page->results;
    const double mesor = vk_results_number(results, "temperature.mesor_c");
    const double amplitude = vk_results_number(results, "temperature.amplitude_k");
    const double peak_s = 3600 * vk_results_number(results, "temperature.peak_hour");
    float values[COSINE_POINTS];
    const vk_curve cosine = {values, COSINE_POINTS, 0, VK_DAY_S / (COSINE_POINTS - 1.0)};
    for (int i = 0; i < COSINE_POINTS; i++)
        values[i] = (float)(mesor + amplitude * cos(2 * M_PI * (i * cosine.step - peak_s) / VK_DAY_S));
    const vk_curve days = t->smoothed.values ? t->smoothed : t->raw;
    const vk_range range = vk_range_of_both(vk_curve_range(days), vk_curve_range(cosine));
    vk_chart chart = {t->page,
                      "The days overlaid",
                      isnan(mesor) ? "°C · pale: each day · dark: the mean day"
                                   : "°C · pale: each day · dark: the mean day · blue: the cosinor fit",
                      "tall",
                      VK_AXIS_TIME_OF_DAY,
                      {0, VK_DAY_S},
                      vk_range_at_least(range, LEAST_SPAN_C)};
    vk_chart_begin(&chart);
    for (long day = 0; day < t->days; day++) vk_chart_line(&chart, "amber faint thin", day_of(t->page, days, day));
    put_mean_day(&chart, days);
    vk_chart_line(&chart, "blue", cosine);
    vk_chart_end(&chart);
}

static void put_days(const temperatures *t) {
    vk_put(t->page, "<div class=days>");
    for (long day = 0; day < t->days && day < MOST_DAYS_APART; day++) {
        const vk_curve raw = day_of(t->page, t->raw, day);
        if (isnan(vk_curve_range(raw).low)) continue;
        const vk_words title = vk_say("Day %ld", day + 1);
        vk_chart chart = {t->page, title.text, "°C", "low", VK_AXIS_TIME_OF_DAY, {0, VK_DAY_S}, t->range};
        vk_chart_begin(&chart);
        vk_chart_line(&chart, "amber faint thin", raw);
        vk_chart_line(&chart, "amber", day_of(t->page, t->smoothed, day));
        vk_chart_end(&chart);
    }
    vk_put(t->page, "</div>");
    if (t->days > MOST_DAYS_APART) vk_put_note(t->page, "Later days are in the charts above.");
}

void vk_put_temperature(const vk_page *page) {
    static const vk_listed figures[] = {
        {"temperature.mean_c", "Mean", "°C"},
        {"temperature.lowest_c", "Lowest", "°C"},
        {"temperature.highest_c", "Highest", "°C"},
        {"temperature.night_c", "Night", "°C"},
        {"temperature.day_c", "Day", "°C"},
        {"temperature.mesor_c", "Cosinor mesor", "°C"},
        {"temperature.amplitude_k", "Cosinor amplitude", "°C"},
        {"temperature.peak_hour", "Cosinor peak", "h into the day"},
        {"temperature.cosinor_r2", "Cosinor R²", ""},
        {"temperature.worn_pct", "Worn", "%"},
        {"humidity.mean_pct", "Skin humidity", "%"},
        {0},
    };
    const vk_recording *recording = page->recording;
    if (!vk_recording_find(recording, VK_KIND_TEMPERATURE, NULL) &&
        !vk_recording_find(recording, VK_KIND_HUMIDITY, NULL))
        return;
    temperatures t = {page, vk_trend_curve(page->results, "temperature_c"),
                      vk_trend_curve(page->results, "smooth_temperature_c"),
                      .days = lround(ceil((vk_start_of_day_s(recording) + recording->duration_s) / VK_DAY_S))};
    t.range = vk_range_at_least(vk_curve_range(t.raw), LEAST_SPAN_C);
    vk_begin_section(page, "temperature", "Temperature");
    vk_put_figures(page, figures);
    if (!isnan(t.range.low)) put_course(&t);
    vk_put_trend(page, "humidity_pct", "Skin humidity", "%", "blue", LEAST_SPAN_PCT);
    if (!isnan(t.range.low) && (recording->duration_s > VK_DAY_S || vk_knows(page, "temperature.mesor_c")))
        put_overlay(&t);
    if (!isnan(t.range.low) && recording->duration_s >= 2 * VK_DAY_S) put_days(&t);
    vk_end_section(page);
}
