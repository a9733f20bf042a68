/* The two fitted networks: one for all of a beat's evidence, one for its timing alone. */
#ifndef VK_ECG_CLASSES_MODEL_H
#define VK_ECG_CLASSES_MODEL_H

#include "core/dsp/network.h"
#include "core/ecg/classes/evidence.h"

enum { VK_CLASS_N, VK_CLASS_S, VK_CLASS_V, VK_CLASS_F, VK_CLASS_Q, VK_CLASS_COUNT };

/* A network's input is (feature - centre) * gain. */
typedef struct {
    vk_network network;
    const float *centres, *gains;
} vk_class_model;

extern const vk_class_model vk_evidence_model, vk_timing_model;

/* The log odds of each class against N. Q is here an artefact that the detector took for a beat. */
void vk_class_odds(const float features[VK_EVIDENCE_FEATURES], float odds[VK_CLASS_COUNT]);

bool vk_is_premature(const float features[VK_TIMING_FEATURES]);

#endif
