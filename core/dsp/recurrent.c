#include "core/dsp/recurrent.h"

#include <string.h>

#include "core/dsp/maths.h"
#include "core/dsp/rows.h"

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

static int16_t moved(int32_t unit, int32_t gate_sum, int32_t target_sum) {
    return (int16_t)(unit + (squash(target_sum) - unit) * (ONE + squash(gate_sum)) / (2 * ONE));
}

static vk_recurrent_odds odds_of(const int8_t *rows, int unit_count, const int16_t *sources) {
    const int32_t per_odds = ONE * WEIGHT_ONE / VK_RECURRENT_NAT, count = INPUTS + unit_count;
    return (vk_recurrent_odds){.newest = weigh(rows, 2 * unit_count, sources, count) / per_odds,
                               .lagged = weigh(rows, 2 * unit_count + 1, sources, count) / per_odds};
}

#ifdef VK_ONLY_WIDE
VK_ONLY_WIDE static vk_recurrent_odds wide_step(const int8_t *rows, int16_t *units, const int16_t *inputs) {
    int16_t sources[VK_RECURRENT_SOURCES];
    int32_t sums[2 * UNITS];
    memcpy(sources, inputs, INPUTS * sizeof *sources);
    memcpy(sources + INPUTS, units, UNITS * sizeof *sources);
    for (size_t row = 0; row < 2 * UNITS; row += VK_WIDE_ROWS)
        _mm256_storeu_si256((void *)(sums + row),
                            vk_weigh_eight(rows + row * VK_RECURRENT_SOURCES, sources, VK_RECURRENT_SOURCES));
    for (int unit = 0; unit < UNITS; unit++)
        sources[INPUTS + unit] = units[unit] = moved(units[unit], sums[unit], sums[UNITS + unit]);
    return odds_of(rows, UNITS, sources);
}
#endif

vk_recurrent_odds vk_recurrent_step(const void *network, int unit_count, int16_t *units, const int16_t *inputs) {
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE && unit_count == UNITS) return wide_step(network, units, inputs);
#endif
    const int count = INPUTS + unit_count;
    int16_t sources[VK_RECURRENT_SOURCES];
    memcpy(sources, inputs, INPUTS * sizeof *sources);
    memcpy(sources + INPUTS, units, (size_t)unit_count * sizeof *sources);
    for (int unit = 0; unit < unit_count; unit += VK_ROWS) {
        int32_t gates[VK_ROWS] = {0}, targets[VK_ROWS] = {0};
        vk_weigh_four((const int8_t *)network + unit * count, sources, (size_t)count, gates);
        vk_weigh_four((const int8_t *)network + (unit_count + unit) * count, sources, (size_t)count, targets);
        for (int k = 0; k < VK_ROWS; k++) units[unit + k] = moved(units[unit + k], gates[k], targets[k]);
    }
    memcpy(sources + INPUTS, units, (size_t)unit_count * sizeof *sources);
    return odds_of(network, unit_count, sources);
}
