#include "core/ecg/beats/judge.h"

int32_t vk_beat_judge(const vk_network *networks, vk_beat_stage stage, uint32_t at, const int16_t *inputs,
                      int16_t *traits) {
    (void)at;
    return vk_min(vk_network_score(&networks[stage], inputs, traits), VK_CERTAIN);
}
