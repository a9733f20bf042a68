#include "host/analysis/apnea.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/sleep/apnea.h"
#include "host/base/memory.h"

enum {
    MINUTE_S = 60,
    HOUR_MINUTES = 60,
    SHORTEST_NIGHT_MINUTES = 120,
    FEWEST_MINUTES_OF_AN_HOUR = 20,
    MOST_EXCLUDED_S = 30 /* Of a minute that is still judged. */
};

typedef enum { UNJUDGED, CLEAR, APNEA } minute_state;

typedef struct {
    minute_state *states;
    size_t count;
} night;

static void on_minute(void *user, const vk_apnea_minute *minute) {
    night *minutes = user;
    const size_t index = (size_t)(minute->time_us / (MINUTE_S * INT64_C(1000000)));
    if (index < minutes->count) minutes->states[index] = minute->chance > 0.5f ? APNEA : CLEAR;
}

/* The method needs the sinus node, and a wearer who may be asleep. */
static bool rules_out(const vk_episode *episode) {
    static const char *const kinds[] = {"af", "walking", "running"};
    for (size_t i = 0; i < VK_COUNT(kinds); i++) {
        if (strcmp(episode->kind, kinds[i]) == 0) return true;
    }
    return false;
}

static void exclude_minutes(const vk_results *results, night *minutes) {
    double *excluded_s = vk_allocate(minutes->count, sizeof *excluded_s);
    for (size_t i = 0; i < results->episode_count; i++) {
        const vk_episode *episode = &results->episodes[i];
        if (!rules_out(episode)) continue;
        for (size_t k = (size_t)fmax(episode->start_s / MINUTE_S, 0); k < minutes->count; k++) {
            const double start_s = (double)k * MINUTE_S;
            if (start_s >= episode->end_s) break;
            excluded_s[k] += fmin(episode->end_s, start_s + MINUTE_S) - fmax(episode->start_s, start_s);
            if (excluded_s[k] > MOST_EXCLUDED_S) minutes->states[k] = UNJUDGED;
        }
    }
    free(excluded_s);
}

static double minutes_of(const night *minutes, minute_state state, size_t first, size_t count) {
    double found = 0;
    for (size_t i = first; i < first + count && i < minutes->count; i++) found += minutes->states[i] == state;
    return found;
}

static void add_episodes(vk_results *results, const night *minutes) {
    for (size_t first = 0, end; first < minutes->count; first = end + 1) {
        for (end = first; end < minutes->count && minutes->states[end] == APNEA;) end++;
        const double end_s = fmin((double)end * MINUTE_S, results->recording->duration_s);
        if (end > first) vk_results_add_episode(results, "apnea", NULL, (double)first * MINUTE_S, end_s);
    }
}

static void add_hours(vk_results *results, const night *minutes) {
    const size_t hours = (minutes->count + HOUR_MINUTES - 1) / HOUR_MINUTES;
    float *indices = vk_results_add_series(results, "apnea_by_hour", hours, 0, HOUR_MINUTES * MINUTE_S);
    for (size_t hour = 0; hour < hours; hour++) {
        const double apnea = minutes_of(minutes, APNEA, hour * HOUR_MINUTES, HOUR_MINUTES);
        const double judged = apnea + minutes_of(minutes, CLEAR, hour * HOUR_MINUTES, HOUR_MINUTES);
        if (judged >= FEWEST_MINUTES_OF_AN_HOUR) indices[hour] = (float)(HOUR_MINUTES * apnea / judged);
    }
}

static void report(vk_results *results, const night *minutes) {
    const double apnea = minutes_of(minutes, APNEA, 0, minutes->count);
    const double judged = apnea + minutes_of(minutes, CLEAR, 0, minutes->count);
    vk_results_set_number(results, "sleep.judged_h", judged / HOUR_MINUTES, 2);
    if (judged < HOUR_MINUTES) {
        const char *reason = "under an hour of readable sinus rhythm at rest";
        vk_results_set_unknown(results, "sleep.apnea_minutes", reason);
        vk_results_set_unknown(results, "sleep.apnea_index_per_h", reason);
        return;
    }
    vk_results_set_number(results, "sleep.apnea_minutes", apnea, 0);
    vk_results_set_number(results, "sleep.apnea_index_per_h", HOUR_MINUTES * apnea / judged, 1);
    add_episodes(results, minutes);
    add_hours(results, minutes);
}

void vk_analyse_apnea(vk_results *results) {
    night minutes = {.count = (size_t)ceil(results->recording->duration_s / MINUTE_S)};
    if (results->beat_count == 0 || minutes.count < SHORTEST_NIGHT_MINUTES) return;
    minutes.states = vk_allocate(minutes.count, sizeof *minutes.states);
    vk_apnea apnea;
    vk_apnea_init(&apnea, &(vk_apnea_config){.sink = on_minute, .user = &minutes});
    for (size_t i = vk_results_beat_from(results, 0); i < results->beat_count; i++) {
        vk_apnea_push(&apnea, llround(results->beats[i].time_s * 1e6));
    }
    vk_apnea_flush(&apnea);
    exclude_minutes(results, &minutes);
    report(results, &minutes);
    free(minutes.states);
}
