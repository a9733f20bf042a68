#include "core/dsp/recurrent.h"

#include <string.h>

#include "core/dsp/maths.h"

enum { ONE = VK_RECURRENT_ONE, WEIGHT_ONE = 64, UNITS = VK_RECURRENT_UNITS, INPUTS = VK_RECURRENT_INPUTS };

static int32_t weigh(const int8_t weights[VK_RECURRENT_SOURCES], const int16_t sources[VK_RECURRENT_SOURCES]) {
    int32_t sum = 0;
    for (int i = 0; i < VK_RECURRENT_SOURCES; i++) sum += weights[i] * sources[i];
    return sum;
}

/* Much like tanh: two parabolas that level off at -1 and 1. */
static int32_t squash(int32_t sum) {
    const int32_t held = vk_clamp(sum / WEIGHT_ONE, -2 * ONE, 2 * ONE);
    return held - held * vk_max(held, -held) / (4 * ONE);
}

vk_recurrent_odds vk_recurrent_step(const vk_recurrent *network, int16_t units[UNITS], const int16_t inputs[INPUTS]) {
    int16_t sources[VK_RECURRENT_SOURCES];
    memcpy(sources, inputs, INPUTS * sizeof *sources);
    memcpy(sources + INPUTS, units, UNITS * sizeof *sources);
    for (int unit = 0; unit < UNITS; unit++) {
        const int32_t gate = ONE + squash(weigh(network->gates[unit], sources));
        const int32_t target = squash(weigh(network->targets[unit], sources));
        units[unit] = (int16_t)(units[unit] + (target - units[unit]) * gate / (2 * ONE));
    }
    memcpy(sources + INPUTS, units, UNITS * sizeof *sources);
    const int32_t per_odds = ONE * WEIGHT_ONE / VK_RECURRENT_NAT;
    return (vk_recurrent_odds){.newest = weigh(network->newest, sources) / per_odds,
                               .lagged = weigh(network->lagged, sources) / per_odds};
}
