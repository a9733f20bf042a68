/* A beat's label: the network's odds, with what is known of rhythms that it has seen too little of. */
#ifndef VK_ECG_CLASSES_LABEL_H
#define VK_ECG_CLASSES_LABEL_H

#include "core/ecg/classes/evidence.h"

/* Call once for each beat, in order. */
char vk_label_beat(vk_evidence *evidence, int age);

#endif
