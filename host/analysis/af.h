/* Episodes of atrial fibrillation and their burden. See docs/af.md. */
#ifndef VK_HOST_AF_H
#define VK_HOST_AF_H

#include "host/analysis/results.h"

/* Adds episodes "af" and the figures ecg.af.*. Beats labelled S inside an episode become N: there is no sinus beat
 * for them to come before. */
void vk_analyse_af(vk_results *results);

#endif
