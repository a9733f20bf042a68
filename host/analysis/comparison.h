/* Two sets of annotations side by side, as ANSI/AAMI EC57 asks. */
#ifndef VK_HOST_COMPARISON_H
#define VK_HOST_COMPARISON_H

#include "host/recording/recording.h"

#define VK_BEAT_CLASSES "NSVFQ"
enum { VK_CLASS_N, VK_CLASS_S, VK_CLASS_V, VK_CLASS_F, VK_CLASS_Q, VK_NO_BEAT, VK_CLASS_COUNT };

/* Sensitivity is found / present; positive predictivity is confirmed / claimed. */
typedef struct {
    double present, found, claimed, confirmed;
} vk_agreement;

typedef struct {
    size_t table[VK_CLASS_COUNT][VK_CLASS_COUNT]; /* Beats by the reference's class, then the test's. */
    vk_agreement beats, ventricular, supraventricular;
    vk_agreement af_episodes, af_seconds, vf_episodes, vf_seconds;
} vk_comparison;

/* Compares the marks from one time to another. Beats match within 150 ms; those in the reference's ventricular flutter
 * are left out, and so is AF that is claimed in its atrial flutter. */
vk_comparison vk_compare_marks(const vk_recording *reference, const vk_recording *test, double from_s, double to_s);

#endif
