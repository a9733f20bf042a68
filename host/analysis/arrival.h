/* How long after its beat each pulse arrives. */
#ifndef VK_HOST_ARRIVAL_H
#define VK_HOST_ARRIVAL_H

#include "host/analysis/results.h"

/* Sets arrival_s of each pulse that has a beat. */
void vk_find_arrivals(vk_results *results);

/* The median over a stretch; NAN where it holds fewer than `fewest`, which is 1 or more. */
double vk_arrival_ms(const vk_results *results, double start_s, double end_s, size_t fewest);

#endif
