/* Steps, cadence, activity and posture, from the three channels of acceleration. */
#ifndef VK_HOST_MOTION_H
#define VK_HOST_MOTION_H

#include "host/analysis/results.h"

void vk_analyse_motion(vk_results *results);

#endif
