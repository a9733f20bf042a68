#include "host/analysis/strip/features.h"

#include <assert.h>
#include <math.h>

#include "core/dsp/order.h"
#include "host/analysis/atrial.h"
#include "host/base/memory.h"

void vk_strip_add(vk_strip_features *features, double value) {
    assert(features->count < VK_STRIP_FEATURES);
    features->values[features->count++] = isfinite((float)value) ? (float)value : NAN;
}

float vk_strip_quantile(float *values, size_t count, float share) {
    return count > 0 ? vk_quantile(values, count, share) : NAN;
}

void vk_strip_add_range(vk_strip_features *features, float *values, size_t count) {
    for (int half = 0; half <= 2; half++) vk_strip_add(features, vk_strip_quantile(values, count, (float)half / 2));
}

/* What the passes before this one made of the beats. */
static void add_findings(const vk_results *results, vk_strip_features *features) {
    static const char *const keys[] = {"ecg.p_ms", "ecg.pr_ms", "ecg.qrs_ms", "ecg.qtc_fridericia_ms"};
    const double duration_s = results->recording->duration_s, count = (double)results->beat_count;
    float noises[VK_STRIP_MOST_BEATS], conduction[VK_STRIP_MOST_BEATS], widths[VK_STRIP_MOST_BEATS];
    size_t with_p = 0, with_width = 0, supraventricular = 0, ventricular = 0;
    for (size_t i = 0; i < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        noises[i] = beat->noise;
        conduction[with_p] = beat->boundary_s[VK_QRS_ONSET] - beat->boundary_s[VK_P_ONSET];
        if (!isnan(conduction[with_p])) with_p++;
        widths[with_width] = beat->boundary_s[VK_QRS_END] - beat->boundary_s[VK_QRS_ONSET];
        if (!isnan(widths[with_width])) with_width++;
        supraventricular += beat->label == 'S';
        ventricular += beat->label == 'V';
    }
    for (size_t i = 0; i < VK_COUNT(keys); i++) vk_strip_add(features, vk_results_number(results, keys[i]));
    vk_strip_add(features, vk_results_episode_time(results, "unreadable", 0, duration_s) / duration_s);
    vk_strip_add(features, (double)supraventricular / count);
    vk_strip_add(features, (double)ventricular / count);
    vk_strip_add(features, (double)with_p / count);
    vk_strip_add(features, vk_strip_quantile(conduction, with_p, 0.5f));
    vk_strip_add(features, vk_strip_quantile(conduction, with_p, 0.75f) - vk_strip_quantile(conduction, with_p, 0.25f));
    vk_strip_add(features, vk_strip_quantile(widths, with_width, 0.5f));
    vk_strip_add_range(features, noises, results->beat_count);
}

void vk_strip_describe(const vk_results *results, vk_strip_features *features) {
    vk_strip_look looks[VK_STRIP_MOST_BEATS];
    float atria[VK_ATRIAL_MEASURES];
    *features = (vk_strip_features){0};
    vk_measure_atria(results, 0, results->beat_count, atria);
    for (int i = 0; i < VK_ATRIAL_MEASURES; i++) vk_strip_add(features, atria[i]);
    add_findings(results, features);
    vk_strip_add_shapes(results, features, looks);
    vk_strip_add_timing(results, features, looks);
    assert(features->count == VK_STRIP_FEATURES);
}
