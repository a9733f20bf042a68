#include "host/analysis/leads.h"

#include <math.h>

#include "host/analysis/waves.h"

static const double QRS_SKIRT_S = 0.008;    /* The marks are one lead's; another's QRS may reach further. */
static const double LEAST_NET_SHARE = 0.12; /* Of the QRS's mean size. With less left over, it points nowhere. */
static const double LEFT_DEG = -30, RIGHT_DEG = 90, EXTREME_DEG = -90;
static const double EDGE_S = 0.008, T_WAVE_S = 0.16;

/* A limb lead's median beat, as a weighted sum of two that were recorded. */
typedef struct {
    const vk_results *results;
    const vk_channel *from[2];
    double weights[2];
} limb_lead;

static bool find_limb_lead(const vk_results *results, const char *name, limb_lead *lead) {
    lead->results = results;
    return vk_limb_lead_recipe(results->recording, name, lead->from, lead->weights);
}

static double value_at(const limb_lead *lead, double time_s) {
    return lead->weights[0] * vk_median_beat_mean(lead->results, lead->from[0], time_s, time_s) +
           lead->weights[1] * vk_median_beat_mean(lead->results, lead->from[1], time_s, time_s);
}

static const char *axis_class(double axis_deg) {
    return axis_deg > RIGHT_DEG      ? "right"
           : axis_deg >= LEFT_DEG    ? "normal"
           : axis_deg >= EXTREME_DEG ? "left"
                                     : "extreme";
}

static void set_no_axis(vk_results *results, const char *reason) {
    vk_results_set_unknown(results, "ecg.axis_deg", reason);
    vk_results_set_unknown(results, "ecg.axis", reason);
}

/* The direction of the QRS's area. aVF is shorter than I by a factor of sqrt(3) / 2. */
static void find_axis(vk_results *results, const vk_series *marks) {
    limb_lead across, down;
    if (!find_limb_lead(results, "I", &across) || !find_limb_lead(results, "aVF", &down)) {
        set_no_axis(results, "it needs two limb leads, such as I and II");
        return;
    }
    double x = 0, y = 0, size = 0;
    const double step_s = 0.002, from_s = marks ? marks->values[VK_QRS_ONSET] - QRS_SKIRT_S : NAN;
    for (int n = 0; marks && from_s + n * step_s <= marks->values[VK_QRS_END] + QRS_SKIRT_S; n++) {
        const double dx = value_at(&across, from_s + n * step_s);
        const double dy = value_at(&down, from_s + n * step_s) * 2 / sqrt(3);
        x += dx;
        y += dy;
        size += hypot(dx, dy);
    }
    if (!(size > 0)) {
        set_no_axis(results, "the limb leads have no median beat");
    } else if (hypot(x, y) < LEAST_NET_SHARE * size) {
        set_no_axis(results, "the QRS is as much up as down in every limb lead");
    } else {
        const double axis_deg = round(atan2(y, x) * 180 / M_PI);
        vk_results_set_number(results, "ecg.axis_deg", axis_deg, 0);
        vk_results_set_text(results, "ecg.axis", axis_class(axis_deg));
    }
}

/* A wave's mean height over the line between its ends. */
static double wave_height(const vk_results *results, const vk_channel *lead, double from_s, double to_s) {
    const double before = vk_median_beat_mean(results, lead, from_s - EDGE_S, from_s);
    const double after = vk_median_beat_mean(results, lead, to_s, to_s + EDGE_S);
    return vk_median_beat_mean(results, lead, from_s, to_s) - (before + after) / 2;
}

/* A downward QRS alone may be a true right axis, but then the P wave, or failing that the T wave, is still upright. */
static void check_lead_i(vk_results *results, const float *marks) {
    const vk_channel *lead = vk_find_lead(results->recording, "I");
    if (!lead) return;
    const double qrs = vk_median_beat_mean(results, lead, marks[VK_QRS_ONSET], marks[VK_QRS_END]);
    const double p = wave_height(results, lead, marks[VK_P_ONSET], marks[VK_P_END]);
    const double t = wave_height(results, lead, marks[VK_T_END] - T_WAVE_S, marks[VK_T_END]);
    if (qrs < 0 && (isnan(p) ? t : p) < 0)
        vk_warn(&results->recording->warnings,
                "lead I looks reversed (its QRS and %s wave point down): check whether the arm electrodes are swapped, "
                "or the wrist is set wrongly",
                isnan(p) ? "T" : "P");
}

void vk_analyse_leads(vk_results *results) {
    if (!vk_results_have(results, VK_KIND_ECG)) return;
    const vk_series *marks = vk_results_series(results, VK_MEDIAN_BEAT_MARKS);
    find_axis(results, marks);
    if (marks) check_lead_i(results, marks->values);
}
