/* A night's oxygen, from a recorded SpO2 channel or from the PPG's own SpO2; and rates that a device recorded. */
#ifndef VK_HOST_OXIMETRY_H
#define VK_HOST_OXIMETRY_H

#include "host/analysis/results.h"

#define VK_SPO2_SERIES "spo2" /* Where the PPG gives SpO2: a value every second or few. */

void vk_analyse_oximetry(vk_results *results);

#endif
