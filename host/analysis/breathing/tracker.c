#include "host/analysis/breathing/tracker.h"

#include <math.h>

#include "core/dsp/maths.h"

enum {
    BINS = VK_BREATH_BINS,
    PEAK_BINS = 2, /* On each side of a peak. */
    NEAR_S = 8,    /* Clarity must reach one level among the windows this near, */
    FAR_S = 120    /* and a higher one, which chance seldom does, among these. */
};

static const float wander_bins = 0.6f;     /* The spread of the rate's change in a second; */
static const float jumps_per_s = 0.00025f; /* and how often it goes anywhere at all. */
/* Windows that overlap say much the same, so one counts by the time that it adds, up to a limit. */
static const float weight_per_s = 0.15f, most_weight = 2.5f;
static const float floor_share = 0.3f; /* Of an even spectrum: no window can rule a rate out. */
/* How far the peak's share of the power has come from an even share towards all of it, times the belief in it. */
static const float least_near_clarity = 0.06f;
/* Beats in shuffled order seldom pass the first of these plus the second over the root of the seconds seen. */
static const float chance_clarity = 0.05f, chance_spread = 0.55f;

typedef struct {
    float weights[2 * BINS]; /* By the change of bin, from -BINS. */
    float jump;
} changes;

static float total(const float values[BINS]) {
    float sum = 0;
    for (int bin = 0; bin < BINS; bin++) sum += values[bin];
    return sum;
}

static void normalise(float values[BINS]) {
    const float scale = 1 / total(values);
    for (int bin = 0; bin < BINS; bin++) values[bin] *= scale;
}

static changes changes_in(float hop_s) {
    changes made = {.jump = jumps_per_s * hop_s / BINS};
    const float variance = wander_bins * wander_bins * hop_s;
    for (int change = -BINS; change < BINS; change++) {
        const float squared = (float)(change * change) / variance;
        made.weights[BINS + change] = squared > 40 ? 0 : expf(-squared / 2) / sqrtf(2 * VK_PI * variance);
    }
    return made;
}

/* Takes a window in, and lets a hop pass. */
static void advance(float belief[BINS], const float likelihood[BINS], const changes *model) {
    float weighed[BINS], moved[BINS];
    for (int bin = 0; bin < BINS; bin++) weighed[bin] = belief[bin] * likelihood[bin], moved[bin] = model->jump;
    normalise(weighed);
    for (int from = 0; from < BINS; from++)
        for (int bin = 0; bin < BINS; bin++) moved[bin] += weighed[from] * model->weights[BINS + bin - from];
    for (int bin = 0; bin < BINS; bin++) belief[bin] = moved[bin];
}

static void weigh(vk_breath_window *window, float weight) {
    if (!(total(window->shares) > 0)) window->bins = 0;
    if (window->bins) normalise(window->shares);
    for (int bin = 0; bin < BINS; bin++)
        window->likelihood[bin] = powf(window->shares[bin] * BINS + floor_share, weight);
}

static void find_peak(vk_breath_window *window) {
    window->rate_bpm = NAN;
    window->clarity = 0;
    if (window->bins <= 2 * (2 * PEAK_BINS + 1)) return;
    normalise(window->belief);
    int peak = 0;
    for (int bin = 1; bin < BINS; bin++) peak = window->belief[bin] > window->belief[peak] ? bin : peak;
    float belief = 0, moment = 0, share = 0;
    for (int bin = vk_max(peak - PEAK_BINS, 0); bin <= vk_min(peak + PEAK_BINS, BINS - 1); bin++) {
        belief += window->belief[bin];
        moment += window->belief[bin] * (float)bin;
        share += window->shares[bin];
    }
    const float even = (2 * PEAK_BINS + 1) / (float)window->bins;
    window->rate_bpm = vk_breath_bin_bpm(moment / belief);
    window->clarity = belief * (share - even) / (1 - even);
}

/* The mean clarity of the windows within reach_s of one, and the seconds that they add up to. */
static float mean_clarity(const vk_breath_window *windows, size_t count, size_t middle, double reach_s, double hop_s,
                          float *seen_s) {
    const size_t reach = (size_t)(reach_s / hop_s);
    float sum = 0, seen = 0;
    for (size_t i = middle > reach ? middle - reach : 0; i <= middle + reach && i < count; i++)
        if (windows[i].bins) sum += windows[i].clarity, seen++;
    *seen_s = seen * vk_minf((float)hop_s, VK_BREATH_WINDOW_S);
    return sum / seen;
}

static void drop_unclear(vk_breath_window *windows, size_t count, double hop_s) {
    for (size_t i = 0; i < count; i++) {
        if (!windows[i].bins) continue;
        float seen_s;
        const float near = mean_clarity(windows, count, i, NEAR_S, hop_s, &seen_s);
        const float far = mean_clarity(windows, count, i, FAR_S, hop_s, &seen_s);
        if (near < least_near_clarity || far < chance_clarity + chance_spread / sqrtf(seen_s))
            windows[i].rate_bpm = NAN;
    }
}

void vk_track_breathing(vk_breath_window *windows, size_t count, double hop_s) {
    const changes model = changes_in((float)hop_s);
    float before[BINS], after[BINS];
    for (int bin = 0; bin < BINS; bin++) before[bin] = after[bin] = 1;
    for (vk_breath_window *window = windows; window < windows + count; window++) {
        weigh(window, vk_minf(weight_per_s * (float)hop_s, most_weight));
        for (int bin = 0; bin < BINS; bin++) window->belief[bin] = before[bin] * window->likelihood[bin];
        advance(before, window->likelihood, &model);
    }
    for (size_t i = count; i-- > 0;) {
        for (int bin = 0; bin < BINS; bin++) windows[i].belief[bin] *= after[bin];
        advance(after, windows[i].likelihood, &model);
        find_peak(&windows[i]);
    }
    drop_unclear(windows, count, hop_s);
}
