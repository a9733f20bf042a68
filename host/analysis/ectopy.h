/* What the beats' labels and times add up to: couplets, runs, bigeminy, pauses, slow and fast spells, and burdens. */
#ifndef VK_HOST_ECTOPY_H
#define VK_HOST_ECTOPY_H

#include "host/analysis/results.h"

void vk_analyse_ectopy(vk_results *results);

#endif
