#include "host/analysis/af.h"

#include <math.h>

#include <vitalkit/af.h>

#include "host/base/memory.h"

typedef struct {
    vk_results *results;
    vk_af_state state;
    double since_s;
    double judged_s, af_s, longest_s;
    size_t episode_count;
} tally;

static void add_episode(tally *found, double start_s, double end_s) {
    vk_results *results = found->results;
    vk_results_add_episode(results, "af", NULL, start_s, end_s);
    found->af_s += end_s - start_s;
    found->longest_s = fmax(found->longest_s, end_s - start_s);
    found->episode_count++;
    for (size_t i = vk_results_beat_from(results, start_s); i < results->beat_count; i++) {
        if (results->beats[i].time_s > end_s) break;
        if (results->beats[i].label == 'S') results->beats[i].label = 'N';
    }
}

static void on_change(void *user, const vk_af_event *event) {
    tally *found = user;
    const double time_s = (double)event->time_us / 1e6;
    if (found->state != VK_AF_UNKNOWN) found->judged_s += time_s - found->since_s;
    if (found->state == VK_AF_PRESENT) add_episode(found, found->since_s, time_s);
    found->state = event->state;
    found->since_s = time_s;
}

static void set_figures(const tally *found) {
    static const char *const keys[] = {"ecg.af.burden_pct", "ecg.af.episodes", "ecg.af.total_s", "ecg.af.longest_s"};
    const double values[] = {100 * found->af_s / fmax(found->judged_s, 1), (double)found->episode_count, found->af_s,
                             found->longest_s};
    for (size_t i = 0; i < VK_COUNT(keys); i++) {
        if (found->judged_s > 0) {
            vk_results_set_number(found->results, keys[i], values[i], i == 1 ? 0 : 1);
        } else {
            vk_results_set_unknown(found->results, keys[i], "too few beats in a row to judge the rhythm");
        }
    }
    vk_results_set_number(found->results, "ecg.af.judged_s", found->judged_s, 1);
}

void vk_analyse_af(vk_results *results) {
    if (results->beat_count == 0 && results->lead == NULL) return;
    tally found = {.results = results};
    vk_af af;
    vk_af_init(&af, &(vk_af_config){.sink = on_change, .user = &found});
    for (size_t i = 0; i < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        vk_af_push(&af, &(vk_af_beat){.time_us = llround(beat->time_s * 1e6),
                                      .follows_gap = beat->follows_gap,
                                      .ventricular = beat->label == 'V'});
    }
    vk_af_flush(&af);
    set_figures(&found);
}
