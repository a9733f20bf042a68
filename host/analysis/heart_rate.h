/* The heart's rate from its beats, and how much of the recording could be read. */
#ifndef VK_HOST_HEART_RATE_H
#define VK_HOST_HEART_RATE_H

#include "host/analysis/results.h"

enum { VK_RATE_WINDOW_S = 10 }; /* The slowest and fastest rates, and the trend at its finest, are means over this. */

void vk_analyse_heart_rate(vk_results *results);

typedef struct {
    size_t intervals, ventricular, premature; /* Premature: S, or Q where there is no signal. */
    double readable_s;                        /* The sum of the intervals. */
} vk_beat_census;

vk_beat_census vk_count_beats(const vk_results *results);

/* Of all intervals that span no gap, in beats a minute; NAN with too few. */
double vk_mean_heart_rate(const vk_results *results);

/* The mean over a stretch, in beats a minute; NAN unless intervals cover half of it. */
double vk_heart_rate_between(const vk_results *results, double start_s, double end_s);

#endif
