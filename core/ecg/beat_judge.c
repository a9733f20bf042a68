#include "core/ecg/beat_judge.h"

int32_t vk_beat_judge(vk_beat_stage stage, uint32_t at, const int16_t *inputs, int16_t *traits) {
    (void)at;
    return vk_min(vk_network_score(&vk_beat_networks[stage], inputs, traits), VK_CERTAIN);
}
