#include "core/dsp/recurrent.h"

#include <string.h>

#include "core/dsp/maths.h"

enum { ONE = VK_RECURRENT_ONE, WEIGHT_ONE = 64, UNITS = VK_RECURRENT_UNITS, INPUTS = VK_RECURRENT_INPUTS };

static int32_t weigh(const int8_t *rows, int row, const int16_t *sources, int count) {
    const int8_t *weights = rows + row * count;
    int32_t sum = 0;
    for (int i = 0; i < count; i++) sum += weights[i] * sources[i];
    return sum;
}

/* Much like tanh: two parabolas that level off at -1 and 1. */
static int32_t squash(int32_t sum) {
    const int32_t held = vk_clamp(sum / WEIGHT_ONE, -2 * ONE, 2 * ONE);
    return held - held * vk_max(held, -held) / (4 * ONE);
}

static inline vk_recurrent_odds step(const int8_t *rows, int unit_count, int16_t *units, const int16_t *inputs) {
    const int count = INPUTS + unit_count;
    int16_t sources[VK_RECURRENT_SOURCES];
    memcpy(sources, inputs, INPUTS * sizeof *sources);
    memcpy(sources + INPUTS, units, (size_t)unit_count * sizeof *sources);
    for (int unit = 0; unit < unit_count; unit++) {
        const int32_t gate = ONE + squash(weigh(rows, unit, sources, count));
        const int32_t target = squash(weigh(rows, unit_count + unit, sources, count));
        units[unit] = (int16_t)(units[unit] + (target - units[unit]) * gate / (2 * ONE));
    }
    memcpy(sources + INPUTS, units, (size_t)unit_count * sizeof *sources);
    const int32_t per_odds = ONE * WEIGHT_ONE / VK_RECURRENT_NAT;
    return (vk_recurrent_odds){.newest = weigh(rows, 2 * unit_count, sources, count) / per_odds,
                               .lagged = weigh(rows, 2 * unit_count + 1, sources, count) / per_odds};
}

vk_recurrent_odds vk_recurrent_step(const vk_recurrent *network, int16_t units[UNITS], const int16_t inputs[INPUTS]) {
    return step((const int8_t *)network, UNITS, units, inputs);
}

vk_recurrent_odds vk_recurrent_step_any(const void *network, int unit_count, int16_t *units, const int16_t *inputs) {
    return step(network, unit_count, units, inputs);
}
