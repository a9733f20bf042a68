#include "host/analysis/intervals.h"

#include <math.h>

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

void vk_analyse_intervals(vk_results *results) {
    vk_recording *recording = results->recording;
    const vk_channel *channel = vk_recording_find(recording, VK_KIND_INTERVALS, NULL);
    if (!channel || vk_recording_find(recording, VK_KIND_ECG, NULL)) return;
    vk_interval_walk walk = {.recording = recording, .channel = channel};
    while (vk_next_interval(&walk)) add_interval(results, walk.start_s, walk.end_s);
}
