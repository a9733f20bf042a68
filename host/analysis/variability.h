/* Heart rate variability: the figures under ecg.hrv. docs/variability.md defines each. */
#ifndef VK_HOST_VARIABILITY_H
#define VK_HOST_VARIABILITY_H

#include "host/analysis/results.h"

/* A series: the mean power of the normal intervals in ms^2/Hz, by frequency in Hz. */
#define VK_HRV_SPECTRUM "hrv_spectrum"

/* The edges of the bands. */
#define VK_LF_FROM_HZ 0.04
#define VK_HF_FROM_HZ 0.15
#define VK_HF_TO_HZ 0.4

void vk_analyse_variability(vk_results *results);

#endif
