/* Pulse and oxygen, blood pressure, breathing and motion. */
#include <math.h>
#include <stdlib.h>

#include "host/analysis/pulse.h"
#include "host/base/memory.h"
#include "host/report/page/lanes.h"
#include "host/report/page/sections.h"

enum {
    PULSE_WAVE_S = 10,
    BREATH_WAVE_S = 60,
    WAVE_TRIES = 32,
    LEAST_SPAN_BPM = 20,
    LEAST_SPAN_BREATHS = 10,
    LEAST_SPAN_MMHG = 30,
    LEAST_SPAN_MS = 30,
    LEAST_SPAN_STEPS = 40
};

/* The start of the stretch whose marks come most evenly, with no gap. */
static double steadiest_s(const vk_moment *marks, size_t count, double span_s) {
    double best_s = count ? marks[0].time_s : 0, least = INFINITY;
    for (size_t try = 0; try < WAVE_TRIES && count; try++) {
        const size_t first = count * try / WAVE_TRIES;
        vk_range intervals = {NAN, NAN};
        size_t i = first + 1;
        for (; i < count && !marks[i].follows_gap && marks[i - 1].time_s < marks[first].time_s + span_s; i++) {
            const double interval_s = marks[i].time_s - marks[i - 1].time_s;
            intervals = vk_range_of_both(intervals, (vk_range){interval_s, interval_s});
        }
        const double cost = marks[i - 1].time_s < marks[first].time_s + span_s ? NAN : intervals.high / intervals.low;
        if (cost < least) least = cost, best_s = marks[first].time_s;
    }
    return best_s;
}

/* A sample of a signal as it was recorded, with a dot at each pulse or breath. */
static void put_wave(const vk_page *page, const char *title, const vk_channel *channel, const vk_moment *marks,
                     size_t mark_count, double span_s) {
    span_s = fmin(span_s, page->recording->duration_s);
    const double from_s = fmin(steadiest_s(marks, mark_count, span_s), page->recording->duration_s - span_s);
    const double first = floor(vk_channel_sample(channel, from_s)), step_s = 1 / vk_channel_true_rate(channel);
    const size_t count = (size_t)(span_s / step_s) + 1;
    int32_t *samples = vk_allocate(count, sizeof *samples);
    float *values = vk_allocate(count, sizeof *values);
    vk_recording_read(page->recording, channel, (int64_t)first, count, samples);
    for (size_t i = 0; i < count; i++) values[i] = samples[i] == VK_MISSING ? NAN : (float)samples[i];
    const vk_curve wave = {values, count, 0, step_s};
    const vk_range range = vk_range_at_least(vk_curve_range(wave), 1);
    const double margin = (range.high - range.low) / 10;
    const bool is_light = channel->kind == VK_KIND_INFRARED || channel->kind == VK_KIND_RED;
    const vk_words detail = vk_say("%s as recorded%s · seconds from %s%s", channel->name,
                                   is_light ? ", in which a pulse dims the light" : "",
                                   vk_say_time(page->recording, from_s).text, mark_count ? " · dots: counted" : "");
    vk_chart chart = {
        page, title, detail.text, "bare", VK_AXIS_NUMBER, {0, span_s}, {range.low - margin, range.high + margin}};
    if (!isnan(range.low)) {
        vk_chart_begin(&chart);
        vk_chart_line(&chart, "grey", wave);
        vk_pen pen = vk_pen_begin(page->file, "dots large teal");
        for (size_t i = 0; i < mark_count && marks[i].time_s < from_s + span_s; i++) {
            const double at = round(vk_channel_sample(channel, marks[i].time_s) - first);
            if (at >= 0 && at < (double)count) vk_chart_dot(&chart, &pen, at * step_s, values[(size_t)at]);
        }
        vk_pen_end(&pen);
        vk_chart_end(&chart);
    }
    free(values);
    free(samples);
}

static void put_pulse_rate(const vk_page *page) {
    const vk_curve pulse = vk_trend_curve(page->results, "pulse_rate_bpm");
    const vk_curve heart = vk_trend_curve(page->results, "heart_rate_bpm");
    if (isnan(vk_curve_range(pulse).low)) return;
    const vk_range range = vk_range_of_both(vk_curve_range(pulse), vk_curve_range(heart));
    vk_chart chart = {page, "Pulse rate", heart.values ? "bpm · grey: the ECG's rate" : "bpm",
                      .y = vk_range_at_least(range, LEAST_SPAN_BPM)};
    vk_chart_begin(&chart);
    vk_chart_line(&chart, "grey", heart);
    vk_chart_line(&chart, "teal", pulse);
    vk_chart_end(&chart);
}

void vk_put_pulse(const vk_page *page) {
    static const vk_listed figures[] = {
        {"ppg.pulse_rate_bpm", "Pulse rate", "bpm"},
        {"ppg.perfusion_pct", "Perfusion index", "%"},
        {"ppg.readable_pct", "Pulse readable", "%"},
        {"ppg.spo2_pct", "SpO₂", "%"},
        {"ppg.lowest_spo2_pct", "Lowest SpO₂", "%"},
        {"ppg.spo2_readable_pct", "SpO₂ readable", "%"},
        {"ppg.ratio", "Ratio R", ""},
        {0},
    };
    const vk_channel *light = vk_ppg_channel(page->recording);
    if (!light && (!vk_knows(page, "ppg.pulse_rate_bpm") || vk_is_night(page))) return;
    vk_begin_section(page, "pulse", vk_results_have(page->results, VK_KIND_RED) ? "Pulse and oxygen" : "Pulse");
    vk_put_figures(page, figures);
    put_pulse_rate(page);
    if (vk_knows(page, "ppg.spo2_pct") &&
        (vk_results_have(page->results, VK_KIND_SPO2) || !vk_knows(page, "oximetry.lowest_pct")))
        vk_put_saturation(page, "spo2_pct");
    vk_put_lanes(page, "Doubtful stretches", VK_OF_PULSE);
    if (light) put_wave(page, "Pulse wave", light, page->results->pulses, page->results->pulse_count, PULSE_WAVE_S);
    if (vk_knows(page, "ppg.spo2_pct"))
        vk_put_note(page, "SpO₂ is read from R on a curve, which has to be calibrated for each optical design.");
    vk_end_section(page);
}

static void put_systolic(const vk_page *page) {
    const vk_results *results = page->results;
    const vk_curve systolic = vk_trend_curve(results, "systolic_mmhg");
    vk_range range = vk_curve_range(systolic);
    if (isnan(range.low)) return;
    for (size_t i = 0; i < results->cuff_count; i++)
        range = vk_range_of_both(range, (vk_range){results->cuffs[i].systolic_mmhg, results->cuffs[i].systolic_mmhg});
    vk_chart chart = {page, "Systolic estimate", "mmHg · dots: the cuff",
                      .y = vk_range_at_least(range, LEAST_SPAN_MMHG)};
    vk_chart_begin(&chart);
    vk_chart_line(&chart, "violet", systolic);
    vk_pen pen = vk_pen_begin(page->file, "dots large amber");
    for (size_t i = 0; i < results->cuff_count; i++)
        vk_chart_dot(&chart, &pen, results->cuffs[i].time_s, results->cuffs[i].systolic_mmhg);
    vk_pen_end(&pen);
    vk_chart_end(&chart);
}

void vk_put_pressure(const vk_page *page) {
    static const vk_listed figures[] = {
        {"pressure.systolic_mmhg", "Systolic estimate", "mmHg"}, {"pressure.arrival_ms", "Pulse arrival", "ms"}, {0}};
    if (!vk_knows(page, "pressure.arrival_ms") && page->results->cuff_count == 0) return;
    vk_begin_section(page, "pressure", "Blood pressure (experimental)");
    vk_put_note(page, "Estimated from the time that a pulse takes to arrive, and only as a change from a cuff reading. "
                      "On real patients it has done no better than repeating that reading.");
    vk_put_figures(page, figures);
    put_systolic(page);
    vk_put_trend(page, "arrival_ms", "Pulse arrival", "ms after the heartbeat", "grey", LEAST_SPAN_MS);
    vk_end_section(page);
}

void vk_put_breathing(const vk_page *page) {
    static const vk_listed figures[] = {
        {"breathing.rate_bpm", "Breathing rate", "a minute"}, {"breathing.source", "Taken from", ""},
        {"breathing.readable_pct", "Readable", "%"},          {"breathing.pauses", "Pauses", ""},
        {"breathing.longest_pause_s", "Longest pause", "s"},  {0}};
    const vk_channel *chest = vk_recording_find(page->recording, VK_KIND_RESPIRATION, NULL);
    if (!chest && !vk_knows(page, "breathing.rate_bpm")) return;
    vk_begin_section(page, "breathing", "Breathing");
    vk_put_figures(page, figures);
    vk_put_trend(page, "breath_rate_bpm", "Breathing rate", "a minute", "blue", LEAST_SPAN_BREATHS);
    vk_put_lanes(page, "Episodes", VK_OF_BREATHING);
    if (chest) put_wave(page, "Breaths", chest, page->results->breaths, page->results->breath_count, BREATH_WAVE_S);
    vk_end_section(page);
}

void vk_put_motion(const vk_page *page) {
    static const vk_listed figures[] = {
        {"motion.steps", "Steps", ""}, {"motion.cadence_spm", "Cadence", "a minute"}, {0}};
    const vk_figure *steps = vk_results_figure(page->results, "motion.steps");
    if (!steps || vk_lacks_signal(steps)) return;
    vk_begin_section(page, "motion", "Motion");
    vk_put_figures(page, figures);
    if (vk_results_number(page->results, "motion.steps") > 0)
        vk_put_trend(page, "cadence_spm", "Cadence", "steps a minute", "green", LEAST_SPAN_STEPS);
    vk_put_lanes(page, "Activity and posture", VK_OF_ACTIVITY | VK_OF_POSTURE);
    vk_end_section(page);
}
