/* Gives every beat its label and its family, once those inside ventricular fibrillation are gone. */
#ifndef VK_HOST_CLASSES_H
#define VK_HOST_CLASSES_H

#include "host/analysis/results.h"

/* With no signal, a premature beat is Q: timing cannot tell where it began. */
void vk_analyse_classes(vk_results *results);

#endif
