#include "host/analysis/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

void vk_results_init(vk_results *results, vk_recording *recording, double step_s) {
    *results = (vk_results){.recording = recording, .step_s = step_s};
    /* Not NULL even while empty: C gives NULL + 0, the end of such a list, no meaning. */
    results->cuffs = vk_allocate(0, sizeof *results->cuffs);
    results->beats = vk_allocate(0, sizeof *results->beats);
    results->pulses = vk_allocate(0, sizeof *results->pulses);
    results->breaths = vk_allocate(0, sizeof *results->breaths);
    results->episodes = vk_allocate(0, sizeof *results->episodes);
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

void vk_results_set_figure(vk_results *results, const char *key, double number, int decimals, const char *reason) {
    if (reason)
        vk_results_set_unknown(results, key, reason);
    else
        vk_results_set_number(results, key, number, decimals);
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

size_t vk_results_row_at(const vk_results *results, double time_s) {
    return (size_t)fmin(fmax(time_s / results->step_s, 0), (double)results->row_count - 1);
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

const vk_episode *vk_next_episode(const vk_results *results, const char *kind, const vk_episode *after) {
    for (size_t i = after ? (size_t)(after - results->episodes) + 1 : 0; i < results->episode_count; i++)
        if (strcmp(results->episodes[i].kind, kind) == 0) return &results->episodes[i];
    return NULL;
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

double vk_results_lost_time(const vk_results *results, const char *reason) {
    double total_s = 0;
    for (const vk_episode *lost = NULL; (lost = vk_next_episode(results, "unreadable", lost));)
        if (lost->reason && strcmp(lost->reason, reason) == 0) total_s += lost->end_s - lost->start_s;
    return total_s;
}

static int compare_episodes(const void *left, const void *right) {
    const vk_episode *a = left, *b = right;
    if (a->start_s != b->start_s) return a->start_s < b->start_s ? -1 : 1;
    return a->end_s != b->end_s ? (a->end_s > b->end_s ? -1 : 1) : strcmp(a->kind, b->kind);
}

void vk_sort_episodes(vk_episode *episodes, size_t count) {
    if (count > 0) qsort(episodes, count, sizeof *episodes, compare_episodes);
}

bool vk_results_have(const vk_results *results, vk_kind kind) {
    return vk_recording_find(results->recording, kind, NULL) != NULL;
}

bool vk_has_heart(const vk_results *results) {
    return vk_results_have(results, VK_KIND_ECG) || vk_results_have(results, VK_KIND_INTERVALS);
}
