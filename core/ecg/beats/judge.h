/* The three networks that score a peak, each knowing more than the one before. training/beats.py fits them, and to
 * collect their inputs it links its own vk_beat_judge. */
#ifndef VK_ECG_BEATS_JUDGE_H
#define VK_ECG_BEATS_JUDGE_H

#include "core/dsp/maths.h"
#include "core/ecg/beats/trace.h"

typedef enum { VK_BY_SHAPE, VK_BY_LIKENESS, VK_BY_RHYTHM, VK_BEAT_STAGES } vk_beat_stage;

enum {
    VK_SHAPE_INPUTS = 80,
    VK_LIKENESS_INPUTS = 64,
    VK_RHYTHM_INPUTS = 48,
    VK_BEAT_TRAITS = 16,       /* The last hidden layer of each. */
    VK_HOPELESS = -6 * VK_ONE, /* A peak with a lower score is not looked at again. */
    VK_CERTAIN = 12 * VK_ONE   /* A higher score means no more. */
};

/* The small detector has no second look, and so no network for it. */
extern const vk_network vk_beat_networks[VK_BEAT_STAGES], vk_beat_small_networks[VK_BEAT_STAGES];

/* The log odds that the peak at a position is a beat. */
int32_t vk_beat_judge(const vk_network *networks, vk_beat_stage stage, uint32_t at, const int16_t *inputs,
                      int16_t *traits);

/* Inputs are held to a few units, so that no extreme can outvote the rest. */
static inline int16_t vk_held(int32_t value) { return (int16_t)vk_clamp(value, -4 * VK_ONE, 4 * VK_ONE); }
static inline int16_t vk_score_input(int32_t score) { return (int16_t)(vk_clamp(score, VK_HOPELESS, VK_CERTAIN) / 4); }

/* Nearly the logistic function: a straight line from log odds of -3 to 3. */
static inline int32_t vk_beat_chance(int32_t score) { return vk_clamp(VK_ONE / 2 + score / 6, 0, VK_ONE); }

#endif
