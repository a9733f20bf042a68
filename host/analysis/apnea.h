/* Minutes of sleep apnoea, from the beats of a night. See docs/apnea.md. */
#ifndef VK_HOST_APNEA_H
#define VK_HOST_APNEA_H

#include "host/analysis/results.h"

/* Adds episodes "apnea", the figures sleep.* and the series apnea_by_hour, where the recording could hold a night. */
void vk_analyse_apnea(vk_results *results);

#endif
