#include "host/analysis/atrial.h"

#include <math.h>

#include <vitalkit/beats.h>

#include "core/dsp/likeness.h"
#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "core/dsp/wide.h"

enum {
    POINTS = 24,                      /* Before the QRS: room for a PR interval of 240 ms. */
    LATE_POINTS = 16,                 /* Clear of the T wave up to about 120 bpm. */
    QRS_POINTS = 12,                  /* After them. */
    SLICES = POINTS + QRS_POINTS + 1, /* A point is the mean of two: 20 ms, which cancels mains hum. */
    SLOPE_SPAN = 3,
    SLOPES = POINTS - SLOPE_SPAN,
    FEWEST_BEATS = 4,
    MOST_BEATS = 128,
    MOST_SAMPLES = (SLICES + 1) * VK_BEATS_HIGHEST_RATE_HZ / 100
};
static const double SLICE_S = 0.01;
static const float USUAL_ONSET_S = -0.05f, LATEST_ONSET_S = -0.035f;
static const float SHORTEST_SHARE = 0.4f; /* These are left out: premature, or too close to the T wave before. */

typedef struct {
    float points[POINTS], slopes[SLOPES];
    float qrs_height;
} stretch;

/* The running integral of the samples at the edges of the slices. False where one is missing. */
static bool integrate(const vk_results *results, double start_s, float integrals[SLICES + 1]) {
    const double first = vk_channel_sample(results->lead, start_s) + 0.5, step = SLICE_S * results->lead->rate_hz;
    const double origin = floor(first);
    const size_t count = (size_t)(first - origin + SLICES * step) + 1;
    int32_t samples[MOST_SAMPLES], lowest = 0;
    int64_t sums[MOST_SAMPLES], sum = 0;
    vk_recording_read(results->recording, results->lead, (int64_t)origin, count, samples);
    for (size_t n = 0; n < count; n++) lowest = vk_min(lowest, samples[n]);
    if (lowest == VK_MISSING) return false;
    for (size_t n = 0; n < count; n++) sums[n] = sum, sum += (int64_t)samples[n] - samples[0];
    for (int edge = 0; edge <= SLICES; edge++) {
        const double place = first - origin + edge * step;
        const int at = (int)place;
        integrals[edge] = (float)((double)sums[at] + ((double)samples[at] - samples[0]) * (place - at));
    }
    return true;
}

static void remove_line(float *points, int count) {
    const float middle = (float)(count - 1) / 2;
    float mean = 0, slope = 0;
    for (int i = 0; i < count; i++) {
        mean += points[i];
        slope += points[i] * ((float)i - middle);
    }
    mean /= (float)count;
    slope /= (float)(count * (count * count - 1)) / 12;
    for (int i = 0; i < count; i++) points[i] -= mean + slope * ((float)i - middle);
}

static bool read_stretch(const vk_results *results, double onset_s, stretch *read) {
    float integrals[SLICES + 1];
    if (!integrate(results, onset_s - (POINTS + 2) * SLICE_S, integrals)) return false;
    for (int i = 0; i < POINTS; i++) read->points[i] = integrals[i + 2] - integrals[i];
    float lowest = read->points[POINTS - 1], highest = lowest;
    for (int i = POINTS; i < POINTS + QRS_POINTS; i++) {
        lowest = vk_minf(lowest, integrals[i + 2] - integrals[i]);
        highest = vk_maxf(highest, integrals[i + 2] - integrals[i]);
    }
    read->qrs_height = highest - lowest;
    remove_line(read->points, POINTS);
    for (int i = 0; i < SLOPES; i++) read->slopes[i] = read->points[i + SLOPE_SPAN] - read->points[i];
    return read->qrs_height > 0;
}

/* The interval before a beat that the atria may have led, else 0. */
static float interval_before(const vk_results *results, size_t index) {
    const double interval_s = vk_results_interval_s(results, index);
    return isnan(interval_s) || results->beats[index].label == 'V' ? 0 : (float)interval_s;
}

static float usual_onset(const vk_found_beat *beats, size_t count) {
    float onsets[MOST_BEATS];
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        const float onset = beats[i].boundary_s[VK_QRS_ONSET];
        if (beats[i].label != 'V' && !isnan(onset)) onsets[known++] = onset;
    }
    return known > 0 ? vk_minf(vk_median(onsets, known), LATEST_ONSET_S) : USUAL_ONSET_S;
}

static size_t gather(const vk_results *results, size_t first, size_t count, stretch *stretches, float *interval_s) {
    float intervals[MOST_BEATS];
    size_t used = 0;
    for (size_t i = first; i < first + count; i++) {
        intervals[used] = interval_before(results, i);
        used += intervals[used] > 0;
    }
    if (used < FEWEST_BEATS) return 0;
    const float shortest = vk_select(intervals, used, (size_t)(SHORTEST_SHARE * (float)used));
    const float onset_s = usual_onset(results->beats + first, count);
    *interval_s = vk_quantile(intervals, used, (1 + SHORTEST_SHARE) / 2);
    used = 0;
    for (size_t i = first; i < first + count; i++) {
        if (interval_before(results, i) < shortest) continue;
        used += read_stretch(results, results->beats[i].time_s + onset_s, &stretches[used]);
    }
    return used;
}

static float size_of(const float *values, int count) {
    float sum = 0;
    for (int i = 0; i < count; i++) sum += values[i] * values[i];
    return sqrtf(sum / (float)count);
}

/* Each stretch counts alike, so that one artefact cannot pass for the pattern. */
static void add_direction(stretch *sum, const stretch *one, float sign) {
    const float weight = sign / (size_of(one->points, POINTS) + 1e-3f * one->qrs_height);
    for (int i = 0; i < POINTS; i++) sum->points[i] += weight * one->points[i];
    for (int i = 0; i < SLOPES; i++) sum->slopes[i] += weight * one->slopes[i];
}

static void measure_likeness(const stretch *stretches, size_t count, float *measures) {
    enum { LATE = POINTS - LATE_POINTS };
    float whole[MOST_BEATS], fine[MOST_BEATS], late[MOST_BEATS];
    stretch all = {0};
    for (size_t i = 0; i < count; i++) add_direction(&all, &stretches[i], 1);
    for (size_t i = 0; i < count; i++) {
        stretch others = all;
        add_direction(&others, &stretches[i], -1);
        whole[i] = vk_correlation(stretches[i].points, others.points, POINTS);
        fine[i] = vk_correlation(stretches[i].slopes, others.slopes, SLOPES);
        late[i] = vk_correlation(stretches[i].slopes + LATE, others.slopes + LATE, SLOPES - LATE);
    }
    measures[VK_ATRIAL_LIKENESS] = vk_median(whole, count);
    measures[VK_ATRIAL_BEST_LIKENESS] = vk_quantile(whole, count, 0.75f);
    measures[VK_ATRIAL_WORST_LIKENESS] = vk_quantile(whole, count, 0.25f);
    measures[VK_ATRIAL_FINE_LIKENESS] = vk_median(fine, count);
    measures[VK_ATRIAL_LATE_LIKENESS] = vk_median(late, count);
}

static void measure_sizes(const stretch *stretches, size_t count, float *measures) {
    float mean[POINTS] = {0}, heights[MOST_BEATS], scatters[MOST_BEATS], roughnesses[MOST_BEATS];
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < POINTS; k++) mean[k] += stretches[i].points[k] / (float)count;
    }
    for (size_t i = 0; i < count; i++) {
        float rest[POINTS];
        for (int k = 0; k < POINTS; k++) rest[k] = stretches[i].points[k] - mean[k];
        heights[i] = stretches[i].qrs_height;
        scatters[i] = size_of(rest, POINTS);
        roughnesses[i] = 1 - vk_correlation(rest, rest + 1, POINTS - 1);
    }
    const float qrs_height = vk_median(heights, count);
    measures[VK_ATRIAL_HEIGHT] = size_of(mean, POINTS) / qrs_height;
    measures[VK_ATRIAL_SCATTER] = vk_median(scatters, count) / qrs_height;
    measures[VK_ATRIAL_CLARITY] = measures[VK_ATRIAL_HEIGHT] / (measures[VK_ATRIAL_SCATTER] + 1e-3f);
    measures[VK_ATRIAL_ROUGHNESS] = vk_median(roughnesses, count);
}

VK_WIDE bool vk_measure_atria(const vk_results *results, size_t first, size_t count,
                              float measures[VK_ATRIAL_MEASURES]) {
    stretch stretches[MOST_BEATS];
    float interval_s = NAN, noise = 0;
    if (count > MOST_BEATS) count = MOST_BEATS;
    for (int i = 0; i < VK_ATRIAL_MEASURES; i++) measures[i] = NAN;
    const size_t used = gather(results, first, count, stretches, &interval_s);
    if (used < FEWEST_BEATS) return false;
    measure_likeness(stretches, used, measures);
    measure_sizes(stretches, used, measures);
    for (size_t i = first; i < first + count; i++) noise += (float)results->beats[i].noise;
    measures[VK_ATRIAL_INTERVAL_S] = interval_s;
    measures[VK_ATRIAL_NOISE] = noise / (float)count;
    return true;
}
