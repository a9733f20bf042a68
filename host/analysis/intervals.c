#include "host/analysis/intervals.h"

#include <math.h>

#include "core/dsp/order.h"

enum { NEIGHBOURS = 5, MOST_MERGED = 3 };
#define ALIKE_WITHIN 0.2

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

/* Whether most of the intervals around a beat's own are alike, and that is a whole number of them. */
static bool is_merged(const vk_results *results, size_t beat) {
    const vk_found_beat *beats = results->beats;
    double own_s = beats[beat].time_s - beats[beat - 1].time_s;
    size_t first = beat > NEIGHBOURS ? beat - NEIGHBOURS : 1, count = 0, alike = 0, short_ones = 0;
    float around_s[2 * NEIGHBOURS];
    for (size_t i = first; i <= beat + NEIGHBOURS && i < results->beat_count; i++) {
        if (i == beat || beats[i].follows_gap) continue;
        around_s[count] = (float)(beats[i].time_s - beats[i - 1].time_s);
        short_ones += around_s[count++] < own_s / (2 - ALIKE_WITHIN);
    }
    if (count < NEIGHBOURS || 3 * short_ones < count) return false;
    double usual_s = vk_quantile(around_s, count, 0.4f), times = own_s / usual_s;
    for (size_t i = 0; i < count; i++) alike += fabs(around_s[i] / usual_s - 1) < ALIKE_WITHIN / 2;
    return 2 * alike > count && times > 1.5 && times < MOST_MERGED + 0.5 && fabs(times - round(times)) < ALIKE_WITHIN;
}

static void set_aside_merged(vk_results *results) {
    size_t count = 0;
    for (size_t i = 1; i < results->beat_count; i++)
        if (!results->beats[i].follows_gap && is_merged(results, i)) results->beats[i].follows_gap = true, count++;
    if (count > 0)
        vk_warn(&results->recording->warnings,
                "%zu of the intervals are two or three times as long as those around them, and are left out: "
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
