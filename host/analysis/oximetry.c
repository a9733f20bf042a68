#include "host/analysis/oximetry.h"

#include <math.h>

#include "core/sleep/desaturation.h"
#include "host/analysis/readings.h"

enum { LONGEST_STEP_S = 8, SHORTEST_INDEX_S = 1800, DEEP_FALL = 40, LOW_PCT = 90 };

typedef struct {
    vk_results *results;
    vk_gatherer readings;
    double step_s, low_s, falls, deep_falls;
    float *curve; /* For the report. */
    size_t curve_count;
} night;

static void take_reading(void *user, int32_t time_s, int32_t saturation) {
    night *seen = user;
    vk_gather(&seen->readings, time_s, seen->step_s, saturation / 10.0);
    size_t place = (size_t)fmax(0, round(time_s / seen->step_s));
    if (place < seen->curve_count) seen->curve[place] = (float)saturation / 10;
    if (saturation < 10 * LOW_PCT) seen->low_s += seen->step_s;
}

static void take_fall(void *user, int32_t start_s, int32_t end_s, int32_t depth) {
    night *seen = user;
    if (seen->step_s > LONGEST_STEP_S) return;
    seen->falls++;
    seen->deep_falls += depth >= DEEP_FALL;
    vk_results_add_episode(seen->results, "desaturation", NULL, start_s, end_s);
}

static void push(vk_desaturation *finder, double time_s, double saturation_pct) {
    vk_desaturation_push(finder, (int32_t)round(time_s),
                         isnan(saturation_pct) ? VK_MISSING : (int32_t)round(10 * saturation_pct));
}

static void set_figures(const night *seen, bool is_recorded) {
    vk_results *results = seen->results;
    double valid_s = seen->readings.covered_s;
    const char *no_value = valid_s > 0 ? NULL : "the oximeter gave no reading";
    const char *no_time = seen->step_s > LONGEST_STEP_S ? "the readings are spot values, too far apart" : no_value;
    const char *no_index =
        !no_time && valid_s < SHORTEST_INDEX_S ? "there is less than half an hour of readings" : no_time;
    if (is_recorded) vk_gather_mean(&seen->readings, results, "oximetry.mean_pct", 1, no_value);
    vk_results_set_figure(results, "oximetry.lowest_pct", seen->readings.lowest, 1, no_value);
    vk_results_set_figure(results, "oximetry.valid_s", valid_s, 0, no_time);
    vk_results_set_figure(results, "oximetry.below_90_s", seen->low_s, 0, no_time);
    vk_results_set_figure(results, "oximetry.below_90_pct", 100 * seen->low_s / valid_s, 1, no_time);
    vk_results_set_figure(results, "oximetry.odi3_per_h", 3600 * seen->falls / valid_s, 1, no_index);
    vk_results_set_figure(results, "oximetry.odi4_per_h", 3600 * seen->deep_falls / valid_s, 1, no_index);
}

static void analyse_saturation(vk_results *results, const vk_channel *channel, vk_series derived) {
    night seen = {results, {results, .lowest = NAN, .highest = NAN}, .step_s = 0};
    if (channel)
        seen.readings =
            vk_gather_start(results, vk_results_trend(results, "spo2_pct") ? "recorded_spo2_pct" : "spo2_pct", 1);
    seen.readings.lowest_values = vk_results_add_trend(results, "lowest_spo2_pct", 1);
    seen.step_s = channel ? fmax(1, round(channel->rate_hz)) / vk_channel_true_rate(channel) : derived.step;
    seen.curve_count = (size_t)ceil(results->recording->duration_s / seen.step_s);
    seen.curve = vk_results_add_series(results, "oximetry", seen.curve_count, 0, seen.step_s);
    vk_desaturation finder;
    vk_desaturation_init(&finder, &(vk_desaturation_config){take_reading, take_fall, &seen});
    if (channel) {
        vk_readings readings = {results->recording, channel, 1, 1, 100, .next = 0};
        while (vk_next_reading(&readings)) push(&finder, readings.time_s, readings.value);
    } else {
        for (size_t i = 0; i < derived.count; i++)
            push(&finder, derived.first + (double)i * derived.step, derived.values[i]);
    }
    vk_desaturation_flush(&finder);
    set_figures(&seen, channel);
}

/* A rate that the device worked out stands in only where there is no signal to take it from. */
static void use_recorded_rate(vk_results *results, vk_kind kind, const char *trend, const char *key) {
    vk_readings readings = {results->recording, vk_recording_find(results->recording, kind, NULL), 1, 20, 254,
                            .next = 0};
    if (!readings.channel || vk_results_figure(results, key)) return;
    vk_gatherer rates = vk_gather_start(results, trend, 1);
    while (vk_next_reading(&readings)) vk_gather(&rates, readings.time_s, readings.length_s, readings.value);
    vk_gather_mean(&rates, results, key, 1, "the device recorded no rate");
}

void vk_analyse_oximetry(vk_results *results) {
    const vk_channel *channel = vk_recording_find(results->recording, VK_KIND_SPO2, NULL);
    const vk_series *derived = vk_results_series(results, VK_SPO2_SERIES);
    if (channel || (derived && results->recording->duration_s >= SHORTEST_INDEX_S))
        analyse_saturation(results, channel,
                           derived ? *derived : (vk_series){0}); /* Adding a series moves the others. */
    use_recorded_rate(results, VK_KIND_PULSE_RATE, "pulse_rate_bpm", "ppg.pulse_rate_bpm");
    use_recorded_rate(results, VK_KIND_HEART_RATE, "heart_rate_bpm", "ecg.heart_rate_bpm");
}
