#include "host/analysis/fibrillation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <vitalkit/fibrillation.h>

#include "host/analysis/lead_reader.h"
#include "host/base/memory.h"

enum {
    CALM_NOISE = 64, /* Of 255. The waves of fibrillation leave no quiet between the peaks that pass for beats. */
    CALM_S = 5,      /* Calm beats for this long are a rhythm, whatever one lead may show. */
    SHORTEST_S = 3,
    MARGIN_S = 2, /* Read before and after. */
    REMNANT_S = 4 /* Noise that reaches no further than this out of an episode is part of it. */
};

static const double shortest_calm_interval_s = 0.375; /* Flutter is faster than this. */

typedef struct {
    double start_s, end_s;
} span;

typedef struct {
    vk_results *results;
    vk_lead_reader reader;
    int64_t first_sample;
    span *found;
    size_t count;
} search;

static void take_event(void *user, const vk_fibrillation_event *event) {
    search *work = user;
    const double sample = (double)work->first_sample + (double)event->time_us * work->reader.rate_millihertz / 1e9;
    const double time_s = fmin(vk_channel_time(work->results->lead, sample), work->results->recording->duration_s);
    if (!event->starts)
        work->found[work->count - 1].end_s = time_s;
    else if (work->count == 0 || time_s > work->found[work->count - 1].end_s + SHORTEST_S)
        VK_APPEND(work->found, work->count)->start_s = fmax(time_s, 0);
}

static void push(void *analyser, const int32_t *samples, size_t count) {
    vk_fibrillation_push(analyser, samples, count);
}

static void search_between(search *work, double start_s, double end_s) {
    if (end_s - start_s < SHORTEST_S) return;
    const vk_channel *lead = work->results->lead;
    const double count_mv = ldexp(fabs(vk_channel_count_in(lead, "mV")), work->reader.shift);
    const vk_fibrillation_config config = {work->reader.rate_millihertz, count_mv > 1e-12 ? (float)(1 / count_mv) : 0,
                                           take_event, work};
    vk_fibrillation analyser;
    if (vk_fibrillation_init(&analyser, &config) != VK_OK) return;
    work->first_sample = llround(fmax(vk_channel_sample(lead, start_s - MARGIN_S), 0));
    vk_lead_reader_seek(&work->reader, work->first_sample);
    vk_lead_reader_push_until(&work->reader, llround(vk_channel_sample(lead, end_s + MARGIN_S)), push, &analyser);
    vk_fibrillation_flush(&analyser);
}

static bool ends_calm_interval(const vk_found_beat *beat) {
    const double interval_s = beat->time_s - beat[-1].time_s;
    return !beat->follows_gap && beat->noise < CALM_NOISE && interval_s > shortest_calm_interval_s &&
           interval_s < SHORTEST_S;
}

/* Most of most recordings is calm, and need not be read again. */
static void search_all_but_calm(search *work) {
    const vk_results *results = work->results;
    double from_s = 0;
    for (size_t first = 0, end = 0; first < results->beat_count; first = end) {
        for (end++; end < results->beat_count && ends_calm_interval(&results->beats[end]);) end++;
        if (results->beats[end - 1].time_s - results->beats[first].time_s < CALM_S) continue;
        search_between(work, from_s, results->beats[first].time_s);
        from_s = results->beats[end - 1].time_s;
    }
    search_between(work, from_s, results->recording->duration_s);
}

static bool is_unreadable_for(const vk_episode *episode, const char *reason) {
    return strcmp(episode->kind, "unreadable") == 0 && episode->reason && strcmp(episode->reason, reason) == 0;
}

static double overlap_s(const vk_episode *episode, span part) {
    return fmin(episode->end_s, part.end_s) - fmax(episode->start_s, part.start_s);
}

/* Whatever an electrode that is off shows, it is not the heart. */
static bool is_mostly_lead_off(const vk_results *results, span part) {
    double off_s = 0;
    for (size_t i = 0; i < results->episode_count; i++) {
        const double shared_s = overlap_s(&results->episodes[i], part);
        if (shared_s > 0 && is_unreadable_for(&results->episodes[i], "lead_off")) off_s += shared_s;
    }
    return off_s > (part.end_s - part.start_s) / 2;
}

/* Cuts the span out of the unreadable episodes, and returns it with the remnants of noise that it took in. */
static span replace_unreadable(vk_results *results, span part) {
    size_t kept = 0;
    vk_episode rest = {0};
    for (size_t i = 0; i < results->episode_count; i++) {
        vk_episode episode = results->episodes[i];
        if (overlap_s(&episode, part) > 0 && strcmp(episode.kind, "unreadable") == 0) {
            const double reach_s = is_unreadable_for(&episode, "noise") ? REMNANT_S : 0;
            if (episode.start_s >= part.start_s - reach_s) part.start_s = fmin(part.start_s, episode.start_s);
            if (episode.end_s <= part.end_s + reach_s) part.end_s = fmax(part.end_s, episode.end_s);
            if (episode.end_s > part.end_s) rest = episode;
            episode.end_s = part.start_s;
            if (episode.end_s <= episode.start_s) continue;
        }
        results->episodes[kept++] = episode;
    }
    results->episode_count = kept;
    if (rest.kind) vk_results_add_episode(results, rest.kind, rest.reason, part.end_s, rest.end_s);
    return part;
}

static void remove_beats(vk_results *results, span part) {
    const size_t first = vk_results_beat_from(results, part.start_s), end = vk_results_beat_from(results, part.end_s);
    if (end < results->beat_count) {
        results->beats[end].follows_gap = true;
        memmove(&results->beats[first], &results->beats[end], (results->beat_count - end) * sizeof *results->beats);
    }
    results->beat_count -= end - first;
}

void vk_analyse_fibrillation(vk_results *results) {
    if (!results->lead) return;
    search *work = vk_allocate(1, sizeof *work);
    work->results = results;
    vk_lead_reader_init(&work->reader, results->recording, results->lead);
    search_all_but_calm(work);
    double episodes = 0, total_s = 0, last_end_s = 0;
    for (size_t i = 0; i < work->count; i++) {
        const span sought = {fmax(work->found[i].start_s, last_end_s), work->found[i].end_s};
        if (sought.end_s <= sought.start_s || is_mostly_lead_off(results, sought)) continue;
        const span part = replace_unreadable(results, sought);
        remove_beats(results, part);
        vk_results_add_episode(results, VK_FIBRILLATION_KIND, NULL, part.start_s, part.end_s);
        episodes++;
        total_s += part.end_s - part.start_s;
        last_end_s = part.end_s;
    }
    vk_results_set_number(results, "ecg.ventricular_fibrillation.episodes", episodes, 0);
    vk_results_set_number(results, "ecg.ventricular_fibrillation.total_s", total_s, 1);
    free(work->found);
    free(work);
}
