/* Episodes of ventricular flutter or fibrillation. They take the place of the beats and the noise found inside them. */
#ifndef VK_HOST_FIBRILLATION_H
#define VK_HOST_FIBRILLATION_H

#include "host/analysis/results.h"

#define VK_FIBRILLATION_KIND "ventricular_fibrillation"

void vk_analyse_fibrillation(vk_results *results);

#endif
