#include "core/ecg/classes/model.h"

#include "core/dsp/maths.h"

enum { MOST_INPUTS = (VK_EVIDENCE_FEATURES + 7) / 8 * 8 };

/* No one feature may outvote the rest, however far it lies from those that were fitted on. */
static const float LARGEST_INPUT = 3 * VK_NETWORK_ONE;

VK_WIDE static void run(const vk_class_model *model, const float *features, size_t feature_count, int16_t *scores,
                        size_t score_count) {
    int16_t inputs[MOST_INPUTS] = {0}, hidden[VK_NETWORK_WIDEST];
    for (size_t i = 0; i < feature_count; i++) {
        const float input = (features[i] - model->centres[i]) * model->gains[i];
        inputs[i] = (int16_t)vk_clampf(input, -LARGEST_INPUT, LARGEST_INPUT);
    }
    vk_network_scores(&model->network, inputs, hidden, scores, score_count);
}

void vk_class_odds(const float features[VK_EVIDENCE_FEATURES], float odds[VK_CLASS_COUNT]) {
    int16_t scores[VK_CLASS_COUNT] = {0};
    run(&vk_evidence_model, features, VK_EVIDENCE_FEATURES, &scores[VK_CLASS_S], VK_CLASS_COUNT - 1);
    for (int i = 0; i < VK_CLASS_COUNT; i++) odds[i] = (float)scores[i] / VK_NETWORK_ONE;
}

bool vk_is_premature(const float features[VK_TIMING_FEATURES]) {
    int16_t score;
    run(&vk_timing_model, features, VK_TIMING_FEATURES, &score, 1);
    return score > 0;
}
