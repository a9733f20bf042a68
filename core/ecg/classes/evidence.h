/* Gathers what speaks for each class of a beat: its timing, its shape against the wearer's normal beat, its P wave, its
 * family's habits and its neighbours. */
#ifndef VK_ECG_CLASSES_EVIDENCE_H
#define VK_ECG_CLASSES_EVIDENCE_H

#include "core/ecg/classes/families.h"
#include "core/ecg/classes/timing.h"

enum { VK_EVIDENCE_BEATS = VK_TIMING_AHEAD + 2, VK_EVIDENCE_FEATURES = VK_TIMING_FEATURES + 88 };

typedef struct {
    int64_t time_us;
    vk_shape shape;
    float own_distance, normal_distance; /* Of the QRS from its family's, and from the normal one. */
    float p_likeness;                    /* To the sinus P wave. */
    float noise;
    uint16_t absorbed; /* The family that was merged into its own as it came, or 0. */
    uint16_t family;   /* 0 where the signal was missing. */
} vk_seen_beat;

/* Zeroed, it knows nothing. Beats are named by their age: the newest is 0. */
typedef struct {
    vk_timing timing;
    vk_families families;
    vk_seen_beat beats[VK_EVIDENCE_BEATS]; /* A ring. */
    /* Of beats with the normal QRS: the P wave of those that are not early, and of those that are. */
    float sinus_p[VK_SHAPE_P], early_p[VK_SHAPE_P];
    /* How far those that are not early usually are from the normal beat. */
    float usual_p_likeness, usual_p_difference, usual_t_difference, usual_distance;
    uint8_t sinus_count, early_count, newest;
} vk_evidence;

/* The excerpt is NULL where the signal was missing, and the interval 0 where it is not known. */
void vk_evidence_add(vk_evidence *evidence, int64_t time_us, uint32_t interval_ms, const vk_excerpt *excerpt);

const vk_seen_beat *vk_evidence_beat(const vk_evidence *evidence, int age);

/* Call once for each beat, in order: learns from it, and gives its family and its VK_EVIDENCE_FEATURES features. It
 * returns false and gives no features for a beat that is plainly normal, as most are; with no signal, no family either.
 */
bool vk_evidence_weigh(vk_evidence *evidence, int age, vk_family **family, float *features);

#endif
