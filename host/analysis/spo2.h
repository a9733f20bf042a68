/* The pulse pass's share of SpO2: gathers the readings of a two-colour PPG into figures, a trend and a series. */
#ifndef VK_HOST_SPO2_H
#define VK_HOST_SPO2_H

#include "host/analysis/pulse_refusals.h"
#include "host/analysis/readings.h"

typedef struct {
    vk_results *results;
    vk_gatherer saturations, ratios;
    vk_refusals refusals;
    float *series; /* A value a second. */
    size_t series_count;
} vk_spo2;

/* The recording's own curve; else all zero, which stands for the maker's. */
vk_spo2_curve vk_spo2_curve_of(vk_recording *recording);
/* False for the maker's, which a device stores until it has been calibrated. */
bool vk_has_own_spo2_curve(const vk_recording *recording);

vk_spo2 vk_spo2_start(vk_results *results);

/* A reading speaks for each part of its stretch, and these are at most a second long. Times rise. */
void vk_spo2_take(vk_spo2 *spo2, const vk_pulse_reading *reading, double middle_s, double length_s);
void vk_spo2_finish(vk_spo2 *spo2);

#endif
