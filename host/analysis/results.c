#include "host/analysis/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

void vk_results_init(vk_results *results, vk_recording *recording, double step_s) {
    *results = (vk_results){.recording = recording, .step_s = step_s};
    results->row_count = (size_t)fmax(1, round(recording->duration_s / step_s));
}

static void free_figure(vk_figure *figure) {
    free(figure->key);
    free(figure->text);
    free(figure->reason);
}

static float *unknown_values(size_t count) {
    float *values = vk_allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++) values[i] = NAN;
    return values;
}

void vk_results_free(vk_results *results) {
    for (size_t i = 0; i < results->trend_count; i++) free(results->trends[i].values);
    for (size_t i = 0; i < results->figure_count; i++) free_figure(&results->figures[i]);
    for (size_t i = 0; i < results->series_count; i++) {
        free(results->series[i].name);
        free(results->series[i].values);
    }
    free(results->series);
    free(results->cuffs);
    free(results->beats);
    free(results->pulses);
    free(results->breaths);
    free(results->episodes);
    free(results->trends);
    free(results->figures);
    *results = (vk_results){0};
}

vk_found_beat *vk_results_add_beat(vk_results *results, double time_s, char label, bool follows_gap) {
    vk_found_beat *beat = VK_APPEND(results->beats, results->beat_count);
    *beat = (vk_found_beat){.time_s = time_s, .label = label, .follows_gap = follows_gap};
    for (int i = 0; i < VK_BOUNDARIES; i++) beat->boundary_s[i] = NAN;
    return beat;
}

void vk_results_add_pulse(vk_results *results, double time_s, bool follows_gap) {
    *VK_APPEND(results->pulses, results->pulse_count) = (vk_moment){time_s, follows_gap, NAN};
}

void vk_results_add_breath(vk_results *results, double time_s, bool follows_gap) {
    *VK_APPEND(results->breaths, results->breath_count) = (vk_moment){time_s, follows_gap, NAN};
}

void vk_results_add_episode(vk_results *results, const char *kind, const char *reason, double start_s, double end_s) {
    *VK_APPEND(results->episodes, results->episode_count) = (vk_episode){kind, reason, start_s, end_s, false};
}

float *vk_results_add_trend(vk_results *results, const char *name, int decimals) {
    float *values = unknown_values(results->row_count);
    *VK_APPEND(results->trends, results->trend_count) = (vk_trend){name, decimals, values};
    return values;
}

float *vk_results_add_series(vk_results *results, const char *name, size_t count, double first, double step) {
    float *values = unknown_values(count);
    *VK_APPEND(results->series, results->series_count) = (vk_series){vk_copy_text(name), first, step, values, count};
    return values;
}

static vk_figure *find_figure(const vk_results *results, const char *key) {
    for (size_t i = 0; i < results->figure_count; i++)
        if (strcmp(results->figures[i].key, key) == 0) return &results->figures[i];
    return NULL;
}

static void set_figure(vk_results *results, const char *key, vk_figure figure) {
    vk_figure *place = find_figure(results, key);
    figure.key = vk_copy_text(key);
    if (!place) place = VK_APPEND(results->figures, results->figure_count);
    free_figure(place);
    *place = figure;
}

void vk_results_set_number(vk_results *results, const char *key, double number, int decimals) {
    if (isfinite(number))
        set_figure(results, key, (vk_figure){.number = number, .decimals = decimals});
    else
        vk_results_set_unknown(results, key, "the recording holds too little to work it out");
}

void vk_results_set_text(vk_results *results, const char *key, const char *text) {
    set_figure(results, key, (vk_figure){.number = NAN, .text = vk_copy_text(text)});
}

void vk_results_set_unknown(vk_results *results, const char *key, const char *reason) {
    set_figure(results, key, (vk_figure){.number = NAN, .reason = vk_copy_text(reason)});
}

const vk_figure *vk_results_figure(const vk_results *results, const char *key) { return find_figure(results, key); }

double vk_results_number(const vk_results *results, const char *key) {
    const vk_figure *figure = find_figure(results, key);
    return figure ? figure->number : NAN;
}

const float *vk_results_trend(const vk_results *results, const char *name) {
    for (size_t i = 0; i < results->trend_count; i++)
        if (strcmp(results->trends[i].name, name) == 0) return results->trends[i].values;
    return NULL;
}

const vk_series *vk_results_series(const vk_results *results, const char *name) {
    for (size_t i = 0; i < results->series_count; i++)
        if (strcmp(results->series[i].name, name) == 0) return &results->series[i];
    return NULL;
}

double vk_results_row_time(const vk_results *results, size_t row) {
    return ((double)row + 0.5) * fmin(results->step_s, results->recording->duration_s);
}

size_t vk_results_beat_from(const vk_results *results, double time_s) {
    size_t low = 0, high = results->beat_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (results->beats[middle].time_s < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double vk_results_episode_time(const vk_results *results, const char *kind, double start_s, double end_s) {
    double total_s = 0;
    for (size_t i = 0; i < results->episode_count; i++) {
        const vk_episode *episode = &results->episodes[i];
        if (episode->start_s < end_s && episode->end_s > start_s && strcmp(episode->kind, kind) == 0)
            total_s += fmin(episode->end_s, end_s) - fmax(episode->start_s, start_s);
    }
    return total_s;
}
