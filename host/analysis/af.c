#include "host/analysis/af.h"

#include <math.h>
#include <stdlib.h>

#include <vitalkit/af.h>

#include "core/dsp/maths.h"
#include "host/analysis/atrial.h"
#include "host/analysis/strip/strays.h"
#include "host/analysis/strip/strip.h"
#include "host/base/memory.h"

enum {
    CLEARLY_NO_P = -50,
    BLOCK_BEATS = 12, /* They share one look at the P wave, */
    MARGIN_BEATS = 2, /* which takes in this many more on each side. */
    FEWEST_UNEVEN = 5 /* With fewer uneven steps there is no AF, and the look is spared. */
};
static const double UNEVEN_STEP = 0.05;
/* From the trees' log-odds to vk_af_beat's scale. A P wave can be hidden but hardly invented, hence the lean. */
static const float P_WAVE_PER_NAT = 24, P_WAVE_LEAN = -10;
/* In a strip that is neither sinus nor AF as a whole, an episode is believed if it is a good part, but only a part. */
static const double SHORTEST_PART_S = 15, LARGEST_PART = 0.7;

typedef struct {
    double start_s, end_s;
} span;

typedef struct {
    span *episodes;
    size_t count;
    double judged_s;
    vk_af_state state;
    double since_s;
} findings;

static void on_change(void *user, const vk_af_event *event) {
    findings *found = user;
    const double time_s = (double)event->time_us / 1e6;
    if (found->state != VK_AF_UNKNOWN) found->judged_s += time_s - found->since_s;
    if (found->state == VK_AF_PRESENT) *VK_APPEND(found->episodes, found->count) = (span){found->since_s, time_s};
    found->state = event->state;
    found->since_s = time_s;
}

static bool is_uneven(const vk_found_beat *beats, size_t count) {
    int uneven = 0;
    for (size_t i = 2; i < count; i++) {
        const double before_s = beats[i - 1].time_s - beats[i - 2].time_s;
        uneven += fabs(beats[i].time_s - beats[i - 1].time_s - before_s) > UNEVEN_STEP * before_s;
    }
    return uneven >= FEWEST_UNEVEN;
}

static int8_t p_wave_evidence(const vk_results *results, size_t block) {
    const size_t count = (size_t)fmin(BLOCK_BEATS + 2 * MARGIN_BEATS, (double)results->beat_count);
    const size_t first = (size_t)fmin(fmax((double)block - MARGIN_BEATS, 0), (double)(results->beat_count - count));
    float measures[VK_ATRIAL_MEASURES], odds_of_af;
    if (!is_uneven(results->beats + first, count)) return 0;
    if (!vk_measure_atria(results, first, count, measures)) return 0;
    vk_trees_score(&vk_atrial_trees, measures, &odds_of_af);
    return (int8_t)vk_clamp(vk_round(P_WAVE_LEAN - P_WAVE_PER_NAT * odds_of_af), -100, 100);
}

/* One for each block. Next to a block that clearly has no P waves, the P waves of this one may be those of its far
 * end only, so there the intervals decide. */
static int8_t *weigh_p_waves(const vk_results *results) {
    const size_t blocks = results->beat_count / BLOCK_BEATS + 1;
    int8_t *evidence = vk_allocate(blocks, sizeof *evidence);
    for (size_t i = 0; results->lead && i < blocks; i++) evidence[i] = p_wave_evidence(results, i * BLOCK_BEATS);
    for (size_t i = 1; i < blocks; i++) {
        if (evidence[i - 1] > 0 && evidence[i] < CLEARLY_NO_P) evidence[i - 1] = 0;
        if (evidence[i] > 0 && evidence[i - 1] < CLEARLY_NO_P) evidence[i] = 0;
    }
    return evidence;
}

static findings detect(const vk_results *results) {
    findings found = {0};
    vk_af af;
    vk_af_init(&af, &(vk_af_config){.sink = on_change, .user = &found});
    int8_t *p_waves = weigh_p_waves(results);
    for (size_t i = 0; i < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        vk_af_push(&af, &(vk_af_beat){.time_us = llround(beat->time_s * 1e6),
                                      .follows_gap = beat->follows_gap,
                                      .ventricular = beat->label == 'V',
                                      .p_wave = p_waves[i / BLOCK_BEATS]});
    }
    vk_af_flush(&af);
    free(p_waves);
    return found;
}

static double total_s(const findings *found) {
    double sum_s = 0;
    for (size_t i = 0; i < found->count; i++) sum_s += found->episodes[i].end_s - found->episodes[i].start_s;
    return sum_s;
}

/* A strip's verdict rests on more than the detector sees, so the episodes are made to agree with it. */
static void follow_verdict(vk_results *results, findings *found, vk_rhythm rhythm) {
    if (rhythm == VK_RHYTHM_SINUS) vk_doubt_strays(results);
    const double af_s = total_s(found);
    const bool is_part = af_s >= SHORTEST_PART_S && af_s <= LARGEST_PART * found->judged_s;
    if (is_part && (rhythm == VK_RHYTHM_AF || rhythm == VK_RHYTHM_OTHER)) return;
    free(found->episodes);
    *found = (findings){0};
    if (rhythm == VK_RHYTHM_UNREADABLE) return;
    const span whole = {results->beats[0].time_s, results->beats[results->beat_count - 1].time_s};
    found->judged_s = whole.end_s - whole.start_s;
    if (rhythm == VK_RHYTHM_AF) *VK_APPEND(found->episodes, found->count) = whole;
}

static void add_episode(vk_results *results, span episode) {
    vk_results_add_episode(results, "af", NULL, episode.start_s, episode.end_s);
    for (size_t i = vk_results_beat_from(results, episode.start_s); i < results->beat_count; i++) {
        vk_found_beat *beat = &results->beats[i];
        if (beat->time_s > episode.end_s) break;
        if (beat->label == (results->lead ? 'S' : 'Q')) beat->label = 'N';
    }
}

void vk_analyse_af(vk_results *results) {
    if (!vk_has_heart(results)) return;
    findings found = detect(results);
    if (vk_is_strip(results)) follow_verdict(results, &found, vk_judge_strip(results));
    double longest_s = 0;
    for (size_t i = 0; i < found.count; i++) {
        add_episode(results, found.episodes[i]);
        longest_s = fmax(longest_s, found.episodes[i].end_s - found.episodes[i].start_s);
    }
    const char *reason = found.judged_s > 0 ? NULL : "the rhythm could not be read";
    vk_results_set_figure(results, "ecg.af.burden_pct", 100 * total_s(&found) / fmax(found.judged_s, 1), 1, reason);
    vk_results_set_figure(results, "ecg.af.episodes", (double)found.count, 0, reason);
    vk_results_set_figure(results, "ecg.af.total_s", total_s(&found), 1, reason);
    vk_results_set_figure(results, "ecg.af.longest_s", longest_s, 1, reason);
    vk_results_set_number(results, "ecg.af.judged_s", found.judged_s, 1);
    free(found.episodes);
}
