/* The median beat of a strip, and what is left of the signal without it. */
#include <math.h>
#include <stdlib.h>

#include "core/dsp/likeness.h"
#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "host/analysis/strip/features.h"
#include "host/analysis/trace.h"
#include "host/base/memory.h"

/* In points of 5 ms. */
enum {
    POINTS_PER_S = 200,
    BEFORE = 70,
    AFTER = 90,
    BEAT = BEFORE + AFTER,
    QRS_HALF = 18,
    QRS = 2 * QRS_HALF + 1,
    P_FIRST = 8,
    P_END = BEFORE - 13,
    T_FIRST = BEFORE + 28,
    LARGEST_SHIFT = 8,
    MARGIN = BEAT /* Of zeros, at both ends of the signal. */
};

typedef struct {
    float *signal; /* Scaled so that the median QRS is 1 from top to bottom, and points up. */
    size_t length;
    float *beats[VK_STRIP_MOST_BEATS]; /* The first of each beat's points. */
    size_t count;
    float median[BEAT];
} strip;

/* Each point is a mean over 10 ms, so that any rate from 200 Hz up gives much the same. */
static void read_strip(const vk_results *results, strip *ecg) {
    enum { TAPS = 5 };
    const double duration_s = results->recording->duration_s;
    vk_trace trace = vk_trace_read(results->recording, results->lead, 0, duration_s);
    ecg->length = (size_t)(duration_s * POINTS_PER_S) + 1;
    ecg->signal = (float *)vk_allocate(ecg->length + 2 * MARGIN, sizeof *ecg->signal) + MARGIN;
    for (size_t i = 0; i < ecg->length; i++) {
        float sum = 0;
        for (int tap = -TAPS / 2; tap <= TAPS / 2; tap++) {
            sum += vk_trace_at(&trace, ((double)i + 2.0 * tap / TAPS) / POINTS_PER_S);
        }
        ecg->signal[i] = isnan(sum) ? 0 : sum;
    }
    vk_trace_free(&trace);
    ecg->count = results->beat_count;
    for (size_t i = 0; i < ecg->count; i++) {
        const double time_s = fmin(fmax(results->beats[i].time_s, 0), duration_s);
        ecg->beats[i] = ecg->signal + lround(time_s * POINTS_PER_S) - BEFORE;
    }
}

static float mean_of(const float *values, int first, int end) {
    float sum = 0;
    for (int i = first; i < end; i++) sum += values[i];
    return sum / (float)(end - first);
}

static float height_of(const float *values, int first, int end) {
    float lowest = values[first], highest = lowest;
    for (int i = first; i < end; i++) {
        lowest = vk_minf(lowest, values[i]);
        highest = vk_maxf(highest, values[i]);
    }
    return highest - lowest;
}

static float qrs_height(const float *beat) { return height_of(beat, BEFORE - QRS_HALF, BEFORE + QRS_HALF); }

static float qrs_likeness(const strip *ecg, const float *beat) {
    return vk_correlation(beat + BEFORE - QRS_HALF, ecg->median + BEFORE - QRS_HALF, QRS);
}

static void find_median(strip *ecg) {
    float levels[VK_STRIP_MOST_BEATS], values[VK_STRIP_MOST_BEATS];
    for (size_t i = 0; i < ecg->count; i++) levels[i] = mean_of(ecg->beats[i], P_END - 8, P_END);
    for (int point = 0; point < BEAT; point++) {
        for (size_t i = 0; i < ecg->count; i++) values[i] = ecg->beats[i][point] - levels[i];
        ecg->median[point] = vk_median(values, ecg->count);
    }
}

/* Where R and S are about as tall, the beat's time may be that of either. */
static void align(strip *ecg) {
    for (size_t i = 0; i < ecg->count; i++) {
        float *around = ecg->beats[i], best = -1;
        for (int shift = -LARGEST_SHIFT; shift <= LARGEST_SHIFT; shift++) {
            const float likeness = qrs_likeness(ecg, around + shift);
            if (likeness <= best) continue;
            best = likeness;
            ecg->beats[i] = around + shift;
        }
    }
}

static void normalise(strip *ecg) {
    const float height = qrs_height(ecg->median);
    const float scale = height > 0 ? copysignf(1, ecg->median[BEFORE]) / height : 0;
    for (size_t i = 0; i < ecg->length; i++) ecg->signal[i] *= scale;
    for (int i = 0; i < BEAT; i++) ecg->median[i] *= scale;
}

/* Where a wave lies farthest from the line between the two ends of its window. */
static void add_wave(vk_strip_features *features, const float *beat, int first, int end) {
    const float slope = (beat[end - 1] - beat[first]) / (float)(end - 1 - first);
    float peak = 0, area = 0;
    int peak_at = first;
    for (int i = first; i < end; i++) {
        const float value = beat[i] - beat[first] - slope * (float)(i - first);
        area += fabsf(value);
        if (fabsf(value) <= fabsf(peak)) continue;
        peak = value;
        peak_at = i;
    }
    vk_strip_add(features, peak);
    vk_strip_add(features, peak_at);
    vk_strip_add(features, area / fabsf(peak));
}

static void add_median_beat(vk_strip_features *features, const float *beat) {
    enum { FIRST = BEFORE - 24, END = BEFORE + 28 };
    static const float slope_shares[] = {0.08f, 0.2f, 0.4f};
    static const int places[] = {-9, -5, 5, 9, 13, 22};
    float slopes[BEAT] = {0}, steepest = 0, travel = 0;
    for (int i = FIRST; i < END; i++) {
        slopes[i] = fabsf(beat[i + 1] - beat[i - 1]);
        steepest = vk_maxf(steepest, slopes[i]);
        travel += slopes[i];
    }
    for (size_t k = 0; k < VK_COUNT(slope_shares); k++) {
        int first = FIRST, last = END - 1;
        while (slopes[first] < slope_shares[k] * steepest) first++;
        while (slopes[last] < slope_shares[k] * steepest) last--;
        vk_strip_add(features, last - first);
    }
    vk_strip_add(features, steepest);
    vk_strip_add(features, travel);
    for (size_t k = 0; k < VK_COUNT(places); k++) vk_strip_add(features, beat[BEFORE + places[k]]);
    add_wave(features, beat, P_FIRST, P_END);
    add_wave(features, beat, T_FIRST, BEAT);
}

/* The mean size of what remains of a signal between two running means, `inner` and `outer` points to each side. */
static float band_size(const float *values, ptrdiff_t count, int inner, int outer) {
    float near = mean_of(values, -inner, inner + 1), far = mean_of(values, -outer, outer + 1), sum = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        sum += fabsf(near - far);
        near += (values[i + inner + 1] - values[i - inner]) / (float)(2 * inner + 1);
        far += (values[i + outer + 1] - values[i - outer]) / (float)(2 * outer + 1);
    }
    return count > 0 ? sum / (float)count : 0;
}

static void subtract_median(strip *ecg) {
    for (size_t i = 0; i < ecg->count; i++) {
        for (int point = 0; point < BEAT; point++) {
            const float fade = vk_minf((float)vk_min(point, BEAT - 1 - point) / 10, 1);
            ecg->beats[i][point] -= fade * ecg->median[point];
        }
    }
}

/* Second by second: muscle noise, waves of fibrillation, movement, and spikes that may be beats unfound. */
static void add_remainder(vk_strip_features *features, const strip *ecg) {
    static const int bands[][2] = {{0, 2}, {4, 14}, {14, 50}};
    const size_t seconds = ecg->length / POINTS_PER_S;
    float *sizes = vk_allocate(seconds + 1, sizeof *sizes);
    for (size_t k = 0; k <= VK_COUNT(bands); k++) {
        for (size_t i = 0; i < seconds; i++) {
            const float *second = ecg->signal + i * POINTS_PER_S;
            sizes[i] = k < VK_COUNT(bands) ? band_size(second, POINTS_PER_S, bands[k][0], bands[k][1])
                                           : height_of(second, 0, POINTS_PER_S);
        }
        for (int fifth = 1; fifth <= 5; fifth += 2) {
            vk_strip_add(features, vk_strip_quantile(sizes, seconds, (float)fifth / 5 - 0.1f));
        }
    }
    free(sizes);
}

static void add_looks(vk_strip_features *features, const vk_strip_look *looks, size_t count) {
    float likenesses[VK_STRIP_MOST_BEATS], sizes[VK_STRIP_MOST_BEATS];
    for (size_t i = 0; i < count; i++) {
        likenesses[i] = looks[i].likeness;
        sizes[i] = looks[i].size;
    }
    vk_strip_add(features, vk_strip_quantile(likenesses, count, 0.1f));
    vk_strip_add(features, vk_strip_quantile(likenesses, count, 0.25f));
    vk_strip_add(features, vk_strip_quantile(likenesses, count, 0.5f));
    vk_strip_add(features, vk_strip_quantile(sizes, count, 0.75f) - vk_strip_quantile(sizes, count, 0.25f));
}

void vk_strip_add_shapes(const vk_results *results, vk_strip_features *features, vk_strip_look *looks) {
    strip ecg;
    read_strip(results, &ecg);
    find_median(&ecg);
    align(&ecg);
    find_median(&ecg);
    normalise(&ecg);
    for (size_t i = 0; i < ecg.count; i++) {
        looks[i].likeness = qrs_likeness(&ecg, ecg.beats[i]);
        looks[i].size = qrs_height(ecg.beats[i]);
    }
    subtract_median(&ecg);
    for (size_t i = 0; i < ecg.count; i++) {
        const float *from = i > 0 ? ecg.beats[i - 1] + BEFORE + QRS_HALF : ecg.beats[0];
        looks[i].noise = band_size(from, ecg.beats[i] + BEFORE - QRS_HALF - from, 1, 8);
    }
    add_median_beat(features, ecg.median);
    add_remainder(features, &ecg);
    add_looks(features, looks, ecg.count);
    free(ecg.signal - MARGIN);
}
