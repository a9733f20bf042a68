#include "host/analysis/intervals.h"

#include <math.h>

enum { NEIGHBOURS = 3 };
#define ALIKE_WITHIN 0.125

#define LONGEST_INTERVAL_S 6.0 /* A list cannot tell a longer pause from a sensor that lost touch. */
#define SMALLEST_GAP_S 0.05    /* Below this, a time stamp differs from the sum of the intervals by rounding. */

static void add_interval(vk_results *results, double start_s, double end_s) {
    double last_s = results->beat_count ? results->beats[results->beat_count - 1].time_s : -INFINITY;
    if (start_s - last_s > SMALLEST_GAP_S) {
        if (results->beat_count) vk_results_add_episode(results, "unreadable", "missing", last_s, start_s);
        vk_results_add_beat(results, start_s, 'N', true);
    }
    bool is_gap = end_s - start_s > LONGEST_INTERVAL_S;
    if (is_gap) vk_results_add_episode(results, "unreadable", "missing", start_s, end_s);
    if (end_s > last_s) vk_results_add_beat(results, end_s, 'N', is_gap);
}

/* As long as the two intervals beside it together, and far longer than those around it, as none in bigeminy is. */
static bool is_merged(const vk_results *results, size_t beat) {
    if (beat < NEIGHBOURS + 1 || beat + NEIGHBOURS >= results->beat_count) return false;
    const vk_found_beat *own = &results->beats[beat];
    double own_s = own->time_s - own[-1].time_s, before_s = own[-1].time_s - own[-2].time_s,
           after_s = own[1].time_s - own->time_s;
    double around_s = (own[NEIGHBOURS].time_s - own[-NEIGHBOURS - 1].time_s - own_s) / (2 * NEIGHBOURS);
    return fabs(own_s / (before_s + after_s) - 1) < ALIKE_WITHIN && fabs(before_s - after_s) < ALIKE_WITHIN * own_s &&
           own_s > 1.6 * around_s;
}

static void set_aside_merged(vk_results *results) {
    size_t count = 0;
    for (size_t i = 1; i < results->beat_count; i++)
        if (!results->beats[i].follows_gap && is_merged(results, i)) results->beats[i].follows_gap = true, count++;
    if (count > 0)
        vk_warn(&results->recording->warnings,
                "%zu of the intervals are twice as long as those around them, and are left out: "
                "the sensor probably missed a beat, though a list cannot tell that from a beat that the heart skipped",
                count);
}

void vk_analyse_intervals(vk_results *results) {
    vk_recording *recording = results->recording;
    const vk_channel *channel = vk_recording_find(recording, VK_KIND_INTERVALS, NULL);
    if (!channel || vk_recording_find(recording, VK_KIND_ECG, NULL)) return;
    vk_interval_walk walk = {.recording = recording, .channel = channel};
    while (vk_next_interval(&walk)) add_interval(results, walk.start_s, walk.end_s);
    set_aside_merged(results);
}
