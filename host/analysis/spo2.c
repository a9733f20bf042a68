#include "host/analysis/spo2.h"

#include <math.h>
#include <stdlib.h>

#include "host/analysis/oximetry.h"
#include "host/base/memory.h"

/* Healthy blood gives 0.4 to 0.7, and so 1.4 to 2.5 with the colours swapped. Few live with an R above this. */
static const double SWAPPED_RATIO = 1.3;
static const float LARGEST_COEFFICIENT = 10000;

static bool parse_curve(const char *text, vk_spo2_curve *curve) {
    float *parts[] = {&curve->a, &curve->b, &curve->c};
    for (size_t i = 0; i < VK_COUNT(parts); i++) {
        char *end;
        *parts[i] = strtof(text, &end);
        if (end == text || *end != ",,"[i] || !(fabsf(*parts[i]) <= LARGEST_COEFFICIENT)) return false;
        text = end + 1;
    }
    return true;
}

vk_spo2_curve vk_spo2_curve_of(vk_recording *recording) {
    const char *text = vk_recording_fact(recording, "spo2_curve");
    vk_spo2_curve curve;
    if (text && parse_curve(text, &curve)) return curve;
    if (text) vk_warn(&recording->warnings, "its SpO2 curve is not three numbers a,b,c, so the maker's curve is used");
    return (vk_spo2_curve){0, 0, 0};
}

bool vk_has_own_spo2_curve(const vk_recording *recording) {
    const char *text = vk_recording_fact(recording, "spo2_curve");
    const vk_spo2_curve makers = VK_SPO2_MAKERS_CURVE;
    vk_spo2_curve curve;
    if (!text || !parse_curve(text, &curve) || (curve.a == 0 && curve.b == 0 && curve.c == 0)) return false;
    return curve.a != makers.a || curve.b != makers.b || curve.c != makers.c;
}

vk_spo2 vk_spo2_start(vk_results *results) {
    const size_t count = (size_t)results->recording->duration_s + 1;
    return (vk_spo2){results, vk_gather_start(results, "spo2_pct", 1), .ratios = {results},
                     .series = vk_results_add_series(results, VK_SPO2_SERIES, count, 0.5, 1), .series_count = count};
}

void vk_spo2_take(vk_spo2 *spo2, const vk_pulse_reading *reading, double middle_s, double length_s) {
    const vk_pulse_quality quality = reading->oxygen_quality;
    spo2->refusals.seconds[quality] += length_s;
    if (quality == VK_PULSE_GOOD || quality == VK_PULSE_OFF_CURVE)
        vk_gather(&spo2->ratios, middle_s, length_s, reading->ratio);
    if (quality != VK_PULSE_GOOD) return;
    vk_gather(&spo2->saturations, middle_s, length_s, reading->spo2_pct);
    if (middle_s >= 0 && middle_s < (double)spo2->series_count) spo2->series[(size_t)middle_s] = reading->spo2_pct;
}

static void withdraw_saturations(vk_spo2 *spo2) {
    for (size_t row = 0; row < spo2->results->row_count; row++) spo2->saturations.means[row] = NAN;
    for (size_t i = 0; i < spo2->series_count; i++) spo2->series[i] = NAN;
    spo2->saturations.count = 0;
}

void vk_spo2_finish(vk_spo2 *spo2) {
    vk_results *results = spo2->results;
    const char *reason = vk_main_refusal(&spo2->refusals);
    vk_gather_mean(&spo2->ratios, results, "ppg.ratio", 3, reason);
    const double ratio = vk_results_number(results, "ppg.ratio");
    if (ratio > SWAPPED_RATIO) {
        reason = "red and infrared look swapped";
        vk_warn(&results->recording->warnings, "%s: R is %.2f, and would be %.2f; name them the other way round",
                reason, ratio, 1 / ratio);
        withdraw_saturations(spo2);
    }
    vk_gather_mean(&spo2->saturations, results, "ppg.spo2_pct", 1, reason);
    if (spo2->saturations.count == 0) return;
    vk_results_set_number(results, "ppg.lowest_spo2_pct", spo2->saturations.lowest, 1);
    vk_results_set_number(results, "ppg.spo2_readable_pct",
                          100 * spo2->saturations.covered_s / results->recording->duration_s, 1);
}
