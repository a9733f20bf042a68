#include "host/analysis/pressure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/analysis/arrival.h"
#include "host/analysis/pulse.h"
#include "host/analysis/readings.h"
#include "host/base/memory.h"

enum {
    FEWEST_PULSES = 3,
    ROW_REACH_S = 10, /* Several breaths, each of which moves the arrival time. */
    FURTHEST_ROW_REACH_S = 20,
    CUFF_REACH_S = 15, /* A cuff takes about twice this. */
    FURTHEST_CUFF_REACH_S = 120,
    CUFF_LASTS_S = 24 * 3600,
    LONGEST_OWN_ARRIVAL_MS = 450 /* Beyond it, the equipment's delay is a part of it. */
};
static const double USUAL_MMHG_PER_MS = -0.4, STEEPEST_MMHG_PER_MS = -2;
/* A monitor that filters its PPG also delays it, by an amount that wanders more than the true arrival time does. */
static const double DELAYED_MMHG_PER_MS = -0.02;
static const double ARRIVAL_ERROR_MS =
    3;                                  /* Cuff readings whose arrival times differ by less say little of the slope. */
static const double FURTHEST_MMHG = 60; /* From the cuff readings: no straight line holds beyond it. */

/* systolic = systolic_mmhg + slope * (arrival - arrival_ms) */
typedef struct {
    size_t cuffs;
    double arrival_ms, systolic_mmhg, slope, lowest_mmhg, highest_mmhg;
} calibration;

static void add_stored_cuffs(vk_results *results) {
    static const char prefix[] = "cuff ";
    const vk_recording *recording = results->recording;
    for (size_t i = 0; i < recording->mark_count; i++) {
        const vk_mark *mark = &recording->marks[i];
        if (mark->kind != VK_MARK_NOTE || strncmp(mark->text, prefix, strlen(prefix)) != 0) continue;
        char *end;
        vk_cuff cuff = {mark->start_s, strtod(mark->text + strlen(prefix), &end), 0};
        if (*end == '/') cuff.diastolic_mmhg = strtod(end + 1, &end);
        if (strcmp(end, " mmHg") == 0 && cuff.diastolic_mmhg > 0 && cuff.systolic_mmhg > cuff.diastolic_mmhg &&
            cuff.systolic_mmhg <= 400)
            *VK_APPEND(results->cuffs, results->cuff_count) = cuff;
    }
}

/* Looks further only where the pulses nearby are too few. */
static double arrival_around(const vk_results *results, double time_s, double reach_s, double furthest_s) {
    double arrival_ms = vk_arrival_ms(results, time_s - reach_s, time_s + reach_s, FEWEST_PULSES);
    while (isnan(arrival_ms) && 2 * reach_s <= furthest_s) {
        reach_s *= 2;
        arrival_ms = vk_arrival_ms(results, time_s - reach_s, time_s + reach_s, FEWEST_PULSES);
    }
    return arrival_ms;
}

/* Least squares, drawn towards the usual slope as far as the readings leave it open. */
static calibration calibrate(vk_results *results) {
    calibration fit = {.lowest_mmhg = INFINITY};
    double squares = 0, products = 0;
    for (const vk_cuff *cuff = results->cuffs; cuff < results->cuffs + results->cuff_count; cuff++) {
        const double arrival_ms = arrival_around(results, cuff->time_s, CUFF_REACH_S, FURTHEST_CUFF_REACH_S);
        const double later_ms = arrival_ms - fit.arrival_ms;
        if (isnan(arrival_ms)) {
            vk_warn(&results->recording->warnings,
                    "the cuff reading at %.0f s is not used: no pulse near it has a beat", cuff->time_s);
            continue;
        }
        fit.cuffs++;
        fit.arrival_ms += later_ms / (double)fit.cuffs;
        fit.systolic_mmhg += (cuff->systolic_mmhg - fit.systolic_mmhg) / (double)fit.cuffs;
        squares += later_ms * (arrival_ms - fit.arrival_ms);
        products += later_ms * (cuff->systolic_mmhg - fit.systolic_mmhg);
        fit.lowest_mmhg = fmin(fit.lowest_mmhg, cuff->systolic_mmhg);
        fit.highest_mmhg = fmax(fit.highest_mmhg, cuff->systolic_mmhg);
    }
    const bool is_delayed =
        vk_ppg_channel(results->recording)->kind == VK_KIND_PPG || fit.arrival_ms > LONGEST_OWN_ARRIVAL_MS;
    const double usual = is_delayed ? DELAYED_MMHG_PER_MS : USUAL_MMHG_PER_MS;
    const double doubt = ARRIVAL_ERROR_MS * ARRIVAL_ERROR_MS;
    fit.slope = fmin(fmax((products + doubt * usual) / (squares + doubt), STEEPEST_MMHG_PER_MS), 0);
    return fit;
}

static bool follows_cuff(const vk_results *results, double time_s) {
    for (const vk_cuff *cuff = results->cuffs; cuff < results->cuffs + results->cuff_count; cuff++)
        if (time_s >= cuff->time_s && time_s - cuff->time_s <= CUFF_LASTS_S) return true;
    return false;
}

static void estimate(vk_results *results, const float *arrivals_ms) {
    const calibration fit = calibrate(results);
    if (fit.cuffs == 0) {
        vk_results_set_unknown(results, "pressure.systolic_mmhg",
                               results->cuff_count > 0 ? "no pulse near a cuff reading has a beat"
                                                       : "it needs a cuff reading: give one with --cuff");
        return;
    }
    vk_gatherer pressures = vk_gather_start(results, "systolic_mmhg", 1);
    for (size_t row = 0; row < results->row_count; row++) {
        const double time_s = vk_results_row_time(results, row);
        const double systolic_mmhg = fit.systolic_mmhg + fit.slope * (arrivals_ms[row] - fit.arrival_ms);
        if (systolic_mmhg >= fit.lowest_mmhg - FURTHEST_MMHG && systolic_mmhg <= fit.highest_mmhg + FURTHEST_MMHG &&
            follows_cuff(results, time_s))
            vk_gather(&pressures, time_s, 0, systolic_mmhg);
    }
    vk_gather_mean(&pressures, results, "pressure.systolic_mmhg", 0, "no pulse after the cuff reading has a beat");
    vk_results_set_text(results, "pressure.status", "experimental");
    vk_results_set_number(results, "pressure.cuff_readings", (double)fit.cuffs, 0);
    vk_results_set_number(results, "pressure.slope_mmhg_per_ms", fit.slope, 2);
}

void vk_analyse_pressure(vk_results *results) {
    add_stored_cuffs(results);
    if (results->pulse_count == 0 || results->beat_count == 0 || !results->lead) {
        if (results->cuff_count > 0)
            vk_results_set_unknown(results, "pressure.systolic_mmhg", "it needs a readable ECG and PPG together");
        return;
    }
    vk_find_arrivals(results);
    const double arrival_ms = vk_arrival_ms(results, -INFINITY, INFINITY, FEWEST_PULSES);
    vk_results_set_figure(results, "pressure.arrival_ms", arrival_ms, 0,
                          isnan(arrival_ms) ? "too few pulses follow a beat" : NULL);
    float *arrivals_ms = vk_results_add_trend(results, "arrival_ms", 1);
    const double reach_s = fmax(ROW_REACH_S, results->step_s / 2);
    for (size_t row = 0; row < results->row_count; row++)
        arrivals_ms[row] =
            (float)arrival_around(results, vk_results_row_time(results, row), reach_s, FURTHEST_ROW_REACH_S);
    estimate(results, arrivals_ms);
}
