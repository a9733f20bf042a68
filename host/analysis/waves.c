#include "host/analysis/waves.h"

#include <math.h>
#include <stdlib.h>

#include "host/analysis/waves/parts.h"
#include "host/base/memory.h"

static const double LOWEST_RATE_HZ = 95; /* Slower, a QRS is too few samples to show its ends. */

static const char *const KEYS[] = {
    "ecg.p_ms", "ecg.pr_ms", "ecg.qrs_ms", "ecg.qt_ms", "ecg.qtc_bazett_ms", "ecg.qtc_fridericia_ms", "ecg.st_mv"};

void vk_analyse_waves(vk_results *results) {
    if (!vk_results_have(results, VK_KIND_ECG)) return;
    const bool too_slow = results->lead && results->lead->rate_hz < LOWEST_RATE_HZ;
    for (size_t k = 0; k < VK_COUNT(KEYS); k++)
        vk_results_set_unknown(results, KEYS[k],
                               too_slow ? "the signal is sampled too slowly to show the waves"
                                        : "fewer than three normal beats show their waves");
    if (!results->lead || too_slow || !results->beat_count) return;
    vk_waves_find_boundaries(results);
    vk_waves_measure(results);
    vk_waves_follow_st(results);
}

const vk_series *vk_median_beat(const vk_results *results, const vk_channel *lead) {
    char *name = vk_format_text(VK_MEDIAN_BEAT "%s", lead->name);
    const vk_series *beat = vk_results_series(results, name);
    free(name);
    return beat;
}

double vk_median_beat_mean(const vk_results *results, const vk_channel *lead, double from_s, double to_s) {
    const vk_series *beat = vk_median_beat(results, lead);
    if (!beat) return NAN;
    const double first = round((from_s - beat->first) / beat->step), last = round((to_s - beat->first) / beat->step);
    if (!(first >= 0 && first <= last && last < (double)beat->count)) return NAN;
    double sum = 0;
    for (size_t n = (size_t)first; n <= (size_t)last; n++) sum += beat->values[n];
    return sum / (last - first + 1);
}
