/* Tells the page what an analysis found. */
#ifndef VK_APP_RESULTS_H
#define VK_APP_RESULTS_H

#include "host/analysis/results.h"

/* Sends all that the review shows but the signals. */
void vk_app_tell_results(const vk_results *results);

#endif
