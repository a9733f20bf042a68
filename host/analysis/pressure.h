/* Each pulse's arrival time and, after a cuff reading, an experimental estimate of the systolic pressure. */
#ifndef VK_HOST_PRESSURE_H
#define VK_HOST_PRESSURE_H

#include "host/analysis/results.h"

void vk_analyse_pressure(vk_results *results);

#endif
