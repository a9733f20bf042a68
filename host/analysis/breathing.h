/* Breaths and pauses from the chest's impedance; where that gives no rate, the rate from the ECG and the PPG. */
#ifndef VK_HOST_BREATHING_H
#define VK_HOST_BREATHING_H

#include "host/analysis/results.h"

void vk_analyse_breathing(vk_results *results);

#endif
