/* The intervals of a strip: all of them, and again only those that noise cannot have made. */
#include <math.h>
#include <string.h>

#include "core/dsp/likeness.h"
#include "core/dsp/maths.h"
#include "core/ecg/af/inputs.h"
#include "host/analysis/strip/features.h"

static const float ALIKE = 0.85f;     /* The likeness of a beat that has the usual shape. */
static const float QUIET = 2.5f;      /* Noise up to this many times the strip's median is no burst. */
static const float PREMATURE = 0.86f; /* Of the intervals around. */

typedef struct {
    float values[VK_STRIP_MOST_BEATS];
    size_t count;
} list;

static void append(list *to, float value) { to->values[to->count++] = value; }

/* Takes a copy, which it may reorder. */
static float quantile(list values, float share) { return vk_strip_quantile(values.values, values.count, share); }

static float share_above(const list *values, float limit) {
    float above = 0;
    for (size_t i = 0; i < values->count; i++) above += values->values[i] > limit ? 1.0f : 0.0f;
    return values->count > 0 ? above / (float)values->count : NAN;
}

static list differences(const list *intervals, size_t lag) {
    list found = {.count = 0};
    for (size_t i = lag; i < intervals->count; i++) {
        append(&found, fabsf(vk_logf(intervals->values[i] / intervals->values[i - lag])));
    }
    return found;
}

static void add_network_odds(vk_strip_features *features, const list *intervals) {
    vk_af_history history = {0};
    int16_t units[VK_RECURRENT_UNITS] = {0}, inputs[VK_RECURRENT_INPUTS];
    list odds = {.count = 0};
    for (size_t i = 0; i < intervals->count; i++) {
        const int32_t interval_ms =
            vk_round(vk_clampf(1000 * intervals->values[i], VK_AF_SHORTEST_MS, VK_AF_LONGEST_MS));
        vk_af_describe(&history, interval_ms, false, inputs);
        const int32_t newest = vk_recurrent_step(&vk_af_network, VK_RECURRENT_UNITS, units, inputs).newest;
        if (3 * i >= intervals->count) append(&odds, (float)newest / VK_RECURRENT_NAT);
    }
    vk_strip_add_range(features, odds.values, odds.count);
}

static void add_intervals(vk_strip_features *features, const list *intervals) {
    const float median = quantile(*intervals, 0.5f);
    const list steps = differences(intervals, 1);
    vk_strip_add(features, median);
    vk_strip_add(features, quantile(*intervals, 0.1f));
    vk_strip_add(features, quantile(*intervals, 0.9f));
    vk_strip_add(features, quantile(*intervals, 0) / median);
    vk_strip_add(features, quantile(*intervals, 1) / median);
    vk_strip_add(features, (quantile(*intervals, 0.75f) - quantile(*intervals, 0.25f)) / median);
    vk_strip_add(features, quantile(steps, 0.25f));
    vk_strip_add(features, quantile(steps, 0.5f));
    vk_strip_add(features, quantile(steps, 0.85f));
    vk_strip_add(features, quantile(steps, 1));
    vk_strip_add(features, quantile(steps, 1) / (quantile(steps, 0.6f) + 0.005f));
    vk_strip_add(features, share_above(&steps, 0.15f));
    vk_strip_add(features,
                 vk_minf(quantile(differences(intervals, 2), 0.5f), quantile(differences(intervals, 3), 0.5f)));
    vk_strip_add(features,
                 steps.count > 1 ? vk_correlation(intervals->values, intervals->values + 1, steps.count) : NAN);
    add_network_odds(features, intervals);
}

static float interval_before(const vk_results *results, size_t index) {
    return (float)vk_results_interval_s(results, index);
}

static float interval_around(const vk_results *results, size_t index) {
    enum { REACH = 4 };
    float near[2 * REACH + 1];
    size_t count = 0;
    for (size_t i = index > REACH ? index - REACH : 0; i <= index + REACH && i < results->beat_count; i++) {
        near[count] = interval_before(results, i);
        if (i != index && !isnan(near[count])) count++;
    }
    return vk_strip_quantile(near, count, 0.5f);
}

/* A single ectopic beat makes a strip "other", and a single artefact must not. So the beats that look most like one
 * are described in full: how early, how long the pause, what shape, and in how much noise. */
static void add_suspects(const vk_results *results, vk_strip_features *features, const vk_strip_look *looks,
                         float usual_noise) {
    enum { DETAILS = 5, KINDS = 3 };
    float strongest[KINDS] = {0}, details[KINDS][DETAILS], ectopic = 0;
    for (int i = 0; i < KINDS * DETAILS; i++) details[i / DETAILS][i % DETAILS] = NAN;
    for (size_t i = 1; i + 1 < results->beat_count; i++) {
        const float around = interval_around(results, i);
        const float early = interval_before(results, i) / around, pause = interval_before(results, i + 1) / around;
        if (isnan(early + pause)) continue;
        const float noise = vk_minf(looks[i].noise, looks[i + 1].noise) / usual_noise;
        const float company = vk_minf(looks[i - 1].likeness, looks[i + 1].likeness);
        const float trust = vk_maxf(company, 0.1f) / vk_maxf(noise, 1.5f), jolt = vk_minf(1 - early, pause - 0.8f);
        const float strengths[KINDS] = {jolt * trust * (looks[i].likeness > ALIKE ? 1.0f : 0.0f),
                                        (1 - looks[i].likeness) * trust * vk_maxf(jolt, 0.02f),
                                        (pause - 1) * trust * looks[i].likeness};
        for (int kind = 0; kind < KINDS; kind++) {
            if (strengths[kind] <= strongest[kind]) continue;
            strongest[kind] = strengths[kind];
            const float these[DETAILS] = {early, pause, looks[i].likeness, looks[i].size, noise};
            memcpy(details[kind], these, sizeof these);
        }
        if (early < PREMATURE && pause > 1 && noise < QUIET && company > ALIKE) ectopic++;
    }
    for (int kind = 0; kind < KINDS; kind++) {
        vk_strip_add(features, strongest[kind]);
        for (int i = 0; i < DETAILS; i++) vk_strip_add(features, details[kind][i]);
    }
    vk_strip_add(features, ectopic);
}

void vk_strip_add_timing(const vk_results *results, vk_strip_features *features, const vk_strip_look *looks) {
    list all = {.count = 0}, trusted = {.count = 0}, noises = {.count = 0};
    for (size_t i = 0; i < results->beat_count; i++) append(&noises, looks[i].noise);
    const float usual_noise = quantile(noises, 0.5f) + 1e-3f;
    double trusted_s = 0;
    for (size_t i = 1; i < results->beat_count; i++) {
        const float interval = interval_before(results, i);
        if (!(interval > 0)) continue;
        append(&all, interval);
        if (vk_minf(looks[i - 1].likeness, looks[i].likeness) < ALIKE || looks[i].noise > QUIET * usual_noise) continue;
        append(&trusted, interval);
        trusted_s += interval;
    }
    add_intervals(features, &all);
    add_intervals(features, &trusted);
    vk_strip_add(features, trusted_s / results->recording->duration_s);
    vk_strip_add(features, trusted_s / (double)trusted.count);
    add_suspects(results, features, looks, usual_noise);
}
