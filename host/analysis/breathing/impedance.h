/* Breaths, pauses and the rate from a channel of respiration. */
#ifndef VK_HOST_BREATHING_IMPEDANCE_H
#define VK_HOST_BREATHING_IMPEDANCE_H

#include "host/analysis/results.h"

/* Adds the breaths, the pauses and their figures, and fills the rows of `rates_bpm` that it can. A pause is time
 * without breaths, so a row inside one is 0. */
void vk_follow_impedance(vk_results *results, const vk_channel *channel, float *rates_bpm);

#endif
