/* A recording goes in, and results come out. */
#ifndef VK_HOST_ANALYSIS_H
#define VK_HOST_ANALYSIS_H

#include "host/analysis/results.h"

/* Zeroed, the usual. */
typedef struct {
    double step_s; /* Between the rows of the trends. */
    const vk_cuff *cuffs;
    size_t cuff_count;
} vk_analysis_options;

/* It cannot fail: what the signal does not tell is unknown, with a reason. Free the results with vk_results_free. */
void vk_analyse(vk_results *results, vk_recording *recording, const vk_analysis_options *options);

#endif
