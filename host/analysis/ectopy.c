#include "host/analysis/ectopy.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/analysis/fibrillation.h"
#include "host/base/memory.h"

enum {
    RUN_BEATS = 3,
    PATTERN_BEATS = 3, /* Ectopic beats in step that make bigeminy or trigeminy. */
    RATE_REACH = 4,    /* A rate is the mean of this many intervals on either side. */
    SLOW_BPM = 50,
    FAST_BPM = 100,
    SPELL_S = 15, /* A slow or fast spell lasts this long, or for most of a strip that is shorter. */
    PAUSE_S = 2,
    SILENCE_S = 4 /* A pause that no beat begins or ends must be longer: a beat may hide at its edge. */
};

/* Beats with no gap between them. Nothing is counted across a gap. */
typedef struct {
    const vk_found_beat *beats;
    size_t count;
} stretch;

/* One kind of ectopic beat: the names of its episodes (NULL for none), and its tally. */
typedef struct {
    char label;
    const char *name, *couplet, *run, *tachycardia, *bigeminy, *trigeminy;
    size_t beats, couplets, runs, tachycardias, longest_run, in_bigeminy, in_trigeminy;
    double fastest_run_bpm;
} focus;

typedef struct {
    vk_results *results;
    focus foci[2];
    double covered_s, slow_s, fast_s, longest_pause_s;
    size_t pauses;
} tally;

static double rate_bpm(const vk_found_beat *first, const vk_found_beat *last) {
    return 60 * (double)(last - first) / (last->time_s - first->time_s);
}

static void add_episode(tally *found, const char *kind, const vk_found_beat *first, const vk_found_beat *last) {
    if (kind) vk_results_add_episode(found->results, kind, NULL, first->time_s, last->time_s);
}

static void count_run(tally *found, focus *origin, const vk_found_beat *first, size_t length) {
    const vk_found_beat *last = first + length - 1;
    origin->beats += length;
    if (length == 2) {
        origin->couplets++;
        add_episode(found, origin->couplet, first, last);
    }
    if (length < RUN_BEATS) return;
    origin->runs++;
    if (length > origin->longest_run) origin->longest_run = length;
    origin->fastest_run_bpm = fmax(origin->fastest_run_bpm, rate_bpm(first, last));
    add_episode(found, origin->run, first, last);
    if (rate_bpm(first, last) <= FAST_BPM) return;
    origin->tachycardias++;
    add_episode(found, origin->tachycardia, first, last);
}

static void find_runs(tally *found, focus *origin, stretch part) {
    for (size_t first = 0, end = 0; first < part.count; first = ++end) {
        while (end < part.count && part.beats[end].label == origin->label) end++;
        count_run(found, origin, &part.beats[first], end - first);
    }
}

/* Whether beat `at` is ectopic and alone, after period - 1 normal beats. */
static bool ends_cycle(stretch part, size_t at, size_t period, char label) {
    if (at >= part.count || at + 1 < period || part.beats[at].label != label) return false;
    if (at + 1 < part.count && part.beats[at + 1].label == label) return false;
    for (size_t i = 1; i < period; i++)
        if (part.beats[at - i].label != 'N') return false;
    return true;
}

/* Returns how many ectopic beats lie in such a pattern. */
static size_t find_pattern(tally *found, const char *kind, stretch part, size_t period, char label) {
    size_t beats = 0;
    for (size_t first = 0; first < part.count; first++) {
        size_t cycles = 0;
        while (ends_cycle(part, first + cycles * period, period, label)) cycles++;
        if (cycles < PATTERN_BEATS) continue;
        const size_t last = first + (cycles - 1) * period;
        add_episode(found, kind, &part.beats[first], &part.beats[last]);
        beats += cycles;
        first = last;
    }
    return beats;
}

/* -1 for slow, 1 for fast, else 0. */
static int pace_at(stretch part, size_t at) {
    const size_t first = at > RATE_REACH ? at - RATE_REACH : 0;
    const size_t last = at + RATE_REACH < part.count ? at + RATE_REACH : part.count - 1;
    const double bpm = rate_bpm(&part.beats[first], &part.beats[last]);
    return (bpm > FAST_BPM) - (bpm < SLOW_BPM);
}

static void find_spells(tally *found, stretch part) {
    const double shortest_s = fmin(SPELL_S, 0.7 * found->results->recording->duration_s);
    for (size_t first = 0, end = 0; first + 1 < part.count; first = end) {
        const int pace = pace_at(part, end++);
        while (end < part.count && pace_at(part, end) == pace) end++;
        const double length_s = part.beats[end - 1].time_s - part.beats[first].time_s;
        if (pace == 0 || length_s < shortest_s) continue;
        add_episode(found, pace < 0 ? "bradycardia" : "tachycardia", &part.beats[first], &part.beats[end - 1]);
        *(pace < 0 ? &found->slow_s : &found->fast_s) += length_s;
    }
}

static void note_pause(tally *found, double start_s, double end_s, double shortest_s) {
    if (end_s - start_s < shortest_s) return;
    vk_results_add_episode(found->results, "pause", NULL, start_s, end_s);
    found->longest_pause_s = fmax(found->longest_pause_s, end_s - start_s);
    found->pauses++;
}

static void read_stretch(tally *found, stretch part) {
    found->covered_s += part.beats[part.count - 1].time_s - part.beats[0].time_s;
    for (size_t i = 1; i < part.count; i++) note_pause(found, part.beats[i - 1].time_s, part.beats[i].time_s, PAUSE_S);
    find_spells(found, part);
    for (focus *origin = found->foci; origin < found->foci + VK_COUNT(found->foci); origin++) {
        find_runs(found, origin, part);
        origin->in_bigeminy += find_pattern(found, origin->bigeminy, part, 2, origin->label);
        origin->in_trigeminy += find_pattern(found, origin->trigeminy, part, 3, origin->label);
    }
}

/* The readable time before the first beat and after the last one of a readable span. A heart that stops for good ends
 * no interval, and must be reported all the same. */
static void find_silence_in(tally *found, double start_s, double end_s) {
    const vk_results *results = found->results;
    const size_t first = vk_results_beat_from(results, start_s), end = vk_results_beat_from(results, end_s);
    if (first >= end) return;
    note_pause(found, start_s, results->beats[first].time_s, SILENCE_S);
    note_pause(found, results->beats[end - 1].time_s, end_s, SILENCE_S);
}

static void find_silences(tally *found) {
    const vk_results *results = found->results;
    vk_episode *breaks = NULL;
    size_t count = 0;
    for (size_t i = 0; i < results->episode_count; i++) {
        const vk_episode *episode = &results->episodes[i];
        if (strcmp(episode->kind, "unreadable") == 0 || strcmp(episode->kind, VK_FIBRILLATION_KIND) == 0)
            *VK_APPEND(breaks, count) = *episode;
    }
    *VK_APPEND(breaks, count) = (vk_episode){.kind = "end", .start_s = results->recording->duration_s};
    vk_sort_episodes(breaks, count);
    double from_s = 0;
    for (size_t i = 0; i < count; i++) {
        find_silence_in(found, from_s, breaks[i].start_s);
        from_s = fmax(from_s, breaks[i].end_s);
    }
    free(breaks);
}

/* With a reason, the figure is unknown. */
static void set(const tally *found, const char *object, const char *name, double value, int decimals,
                const char *reason) {
    char key[96];
    snprintf(key, sizeof key, "ecg.%s.%s", object, name);
    vk_results_set_figure(found->results, key, value, decimals, reason);
}

static const char *why_no_beats(const tally *found) {
    return found->covered_s > 0 ? NULL : "no two beats in a row could be read";
}

static const char *why_no_labels(const tally *found) {
    return found->results->lead ? why_no_beats(found) : "intervals alone do not tell where a beat began";
}

static void set_focus_figures(const tally *found, const focus *origin) {
    const char *reason = why_no_labels(found), *no_run = reason || origin->runs ? reason : "there was no run";
    set(found, origin->name, "beats", (double)origin->beats, 0, reason);
    set(found, origin->name, "burden_pct", 100 * (double)origin->beats / (double)found->results->beat_count, 2, reason);
    set(found, origin->name, "couplets", (double)origin->couplets, 0, reason);
    set(found, origin->name, "runs", (double)origin->runs, 0, reason);
    set(found, origin->name, "tachycardias", (double)origin->tachycardias, 0, reason);
    set(found, origin->name, "longest_run_beats", (double)origin->longest_run, 0, no_run);
    set(found, origin->name, "fastest_run_bpm", origin->fastest_run_bpm, 0, no_run);
    set(found, origin->name, "bigeminy_beats", (double)origin->in_bigeminy, 0, reason);
    set(found, origin->name, "trigeminy_beats", (double)origin->in_trigeminy, 0, reason);
}

static double count_label(const vk_results *results, const char *labels) {
    size_t count = 0;
    for (size_t i = 0; i < results->beat_count; i++) count += strchr(labels, results->beats[i].label) != NULL;
    return (double)count;
}

static void set_figures(const tally *found) {
    const vk_results *results = found->results;
    const char *reason = why_no_beats(found);
    const double ectopic = count_label(results, results->lead ? "SVF" : "Q");
    set(found, "ectopic", "beats", ectopic, 0, reason);
    set(found, "ectopic", "burden_pct", 100 * ectopic / (double)results->beat_count, 2, reason);
    for (size_t i = 0; i < VK_COUNT(found->foci); i++) set_focus_figures(found, &found->foci[i]);
    set(found, "fusion", "beats", count_label(results, "F"), 0, why_no_labels(found));
    set(found, "unclassified", "beats", count_label(results, "Q"), 0, why_no_labels(found));
    set(found, "pauses", "count", (double)found->pauses, 0, reason);
    set(found, "pauses", "longest_s", found->longest_pause_s, 2,
        reason || found->pauses ? reason : "there was no pause");
    set(found, "bradycardia", "burden_pct", 100 * found->slow_s / found->covered_s, 1, reason);
    set(found, "tachycardia", "burden_pct", 100 * found->fast_s / found->covered_s, 1, reason);
}

void vk_analyse_ectopy(vk_results *results) {
    if (results->beat_count == 0 && !results->lead) return;
    tally found = {.results = results,
                   .foci = {{.label = 'V',
                             .name = "ventricular",
                             .couplet = "couplet",
                             .run = "run",
                             .tachycardia = "ventricular_tachycardia",
                             .bigeminy = "bigeminy",
                             .trigeminy = "trigeminy"},
                            {.label = 'S',
                             .name = "supraventricular",
                             .run = "supraventricular_run",
                             .bigeminy = "supraventricular_bigeminy",
                             .trigeminy = "supraventricular_trigeminy"}}};
    if (results->lead) find_silences(&found);
    for (size_t first = 0, end = 0; first < results->beat_count; first = end) {
        for (end++; end < results->beat_count && !results->beats[end].follows_gap;) end++;
        read_stretch(&found, (stretch){&results->beats[first], end - first});
    }
    set_figures(&found);
}
