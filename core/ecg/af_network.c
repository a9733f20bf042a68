#include "core/ecg/af_network.h"

#include <string.h>

static int32_t weigh(const int8_t weights[VK_AF_SOURCES], const int16_t sources[VK_AF_SOURCES]) {
    int32_t sum = 0;
    for (int i = 0; i < VK_AF_SOURCES; i++) sum += weights[i] * sources[i];
    return sum / VK_AF_WEIGHT_ONE;
}

/* Much like tanh: two parabolas that level off at -1 and 1. */
static int32_t squash(int32_t value) {
    const int32_t limit = 2 * VK_AF_ONE;
    const int32_t held = value < -limit ? -limit : value > limit ? limit : value;
    return held - held * (held < 0 ? -held : held) / (2 * limit);
}

vk_af_odds vk_af_step(int16_t units[VK_AF_UNITS], const int16_t inputs[VK_AF_INPUTS]) {
    int16_t sources[VK_AF_SOURCES];
    memcpy(sources, inputs, VK_AF_INPUTS * sizeof *sources);
    memcpy(sources + VK_AF_INPUTS, units, VK_AF_UNITS * sizeof *sources);
    for (int unit = 0; unit < VK_AF_UNITS; unit++) {
        const int32_t gate = VK_AF_ONE + squash(weigh(vk_af_fitted.gates[unit], sources));
        const int32_t target = squash(weigh(vk_af_fitted.targets[unit], sources));
        units[unit] = (int16_t)(units[unit] + (target - units[unit]) * gate / (2 * VK_AF_ONE));
    }
    memcpy(sources + VK_AF_INPUTS, units, VK_AF_UNITS * sizeof *sources);
    return (vk_af_odds){.newest = weigh(vk_af_fitted.newest, sources) / (VK_AF_ONE / VK_AF_NAT),
                        .lagged = weigh(vk_af_fitted.lagged, sources) / (VK_AF_ONE / VK_AF_NAT)};
}
