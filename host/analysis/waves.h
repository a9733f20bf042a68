/* Wave boundaries, intervals, the median beat and the ST level. docs/waves.md describes them. */
#ifndef VK_HOST_WAVES_H
#define VK_HOST_WAVES_H

#include "host/analysis/results.h"

/* Series. A lead's name follows the first: its median beat, as vk_trace gives it, by seconds from the beat's time.
 * The second holds the VK_BOUNDARIES marks of them all, in those seconds. */
#define VK_MEDIAN_BEAT "median_beat."
#define VK_MEDIAN_BEAT_MARKS "median_beat_marks"

void vk_analyse_waves(vk_results *results);

/* NULL where there is none. */
const vk_series *vk_median_beat(const vk_results *results, const vk_channel *lead);

/* Its mean between two times; NAN where that is unknown. */
double vk_median_beat_mean(const vk_results *results, const vk_channel *lead, double from_s, double to_s);

#endif
