/* The steps of the waves pass, in their order. Each needs results->lead. */
#ifndef VK_HOST_WAVES_PARTS_H
#define VK_HOST_WAVES_PARTS_H

#include "host/analysis/results.h"

/* Fills the beats' boundary_s. */
void vk_waves_find_boundaries(vk_results *results);

/* The intervals, the median beats and their marks. */
void vk_waves_measure(vk_results *results);

/* The ST trend and the episodes of ST shift. */
void vk_waves_follow_st(vk_results *results);

#endif
