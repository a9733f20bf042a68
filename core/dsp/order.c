#include "core/dsp/order.h"

#include <stdbool.h>

#include "core/dsp/maths.h"

/* Moves those below a limit, or also those at it, to the front, and returns their number. No branch depends on the
 * values: a processor would guess half of them wrong. */
static size_t put_first(float *values, size_t count, float limit, bool also_at) {
    size_t ahead = 0;
    for (size_t i = 0; i < count; i++) {
        const float value = values[i];
        values[i] = values[ahead];
        values[ahead] = value;
        ahead += also_at ? !(value > limit) : value < limit;
    }
    return ahead;
}

float vk_select(float *values, size_t count, size_t rank) {
    while (count > 1) {
        const float a = values[count / 4], b = values[count / 2], c = values[3 * count / 4];
        const float pivot = vk_maxf(vk_minf(a, b), vk_minf(vk_maxf(a, b), c));
        size_t ahead = put_first(values, count, pivot, false);
        if (rank < ahead) {
            count = ahead;
            continue;
        }
        if (ahead == 0 && rank < (ahead = put_first(values, count, pivot, true))) break;
        values += ahead;
        count -= ahead;
        rank -= ahead;
    }
    return values[rank];
}

float vk_quantile(float *values, size_t count, float share) {
    float place = share * (float)(count - 1);
    size_t rank = (size_t)place < count ? (size_t)place : count - 1;
    float below = vk_select(values, count, rank), beyond = place - (float)rank;
    if (beyond <= 0 || rank + 1 == count) return below;
    float above = values[rank + 1];
    for (size_t i = rank + 2; i < count; i++) above = vk_minf(above, values[i]);
    return below + beyond * (above - below);
}

float vk_median(float *values, size_t count) { return vk_quantile(values, count, 0.5f); }
