/* Beats from a list of intervals, for a recording that has no ECG. */
#ifndef VK_HOST_INTERVALS_H
#define VK_HOST_INTERVALS_H

#include "host/analysis/results.h"

void vk_analyse_intervals(vk_results *results);

#endif
