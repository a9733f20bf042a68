/* The inner product, summed in four lanes in the same order on every target. */
#ifndef VK_DSP_INNER_H
#define VK_DSP_INNER_H

#include <stddef.h>
#include <string.h>

#include "core/dsp/wide.h"

enum { VK_LANES = 4 };

typedef float vk_lanes __attribute__((vector_size(VK_LANES * sizeof(float))));

static inline vk_lanes vk_lanes_at(const float *values) {
    vk_lanes lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

#define VK_LANES_SUM(lanes) (((lanes)[0] + (lanes)[1]) + ((lanes)[2] + (lanes)[3]))

/* count is a multiple of VK_LANES. */
static inline float vk_inner(const float *a, const float *b, size_t count) {
#if VK_HAS_VECTORS
    vk_lanes sums = {0};
    for (size_t i = 0; i < count; i += VK_LANES) sums += vk_lanes_at(a + i) * vk_lanes_at(b + i);
#else
    float sums[VK_LANES] = {0};
    for (size_t i = 0; i < count; i += VK_LANES)
        for (size_t lane = 0; lane < VK_LANES; lane++) sums[lane] += a[i + lane] * b[i + lane];
#endif
    return VK_LANES_SUM(sums);
}

enum { VK_SLIDES = 8 };

/* The same with `a` moved on by 0, 1, ... places. It may work out all VK_SLIDES of them, and read so far. */
static inline void vk_inner_sliding(const float *a, const float *b, size_t count, float *products, size_t wanted) {
    if (!VK_HAS_VECTORS) {
        for (size_t k = 0; k < wanted; k++) products[k] = vk_inner(a + k, b, count);
        return;
    }
    typedef float slides __attribute__((vector_size(VK_SLIDES * sizeof(float))));
    slides sums[VK_LANES] = {{0}}, moved;
    for (size_t i = 0; i < count; i += VK_LANES) {
        for (size_t lane = 0; lane < VK_LANES; lane++) {
            memcpy(&moved, a + i + lane, sizeof moved);
            sums[lane] += moved * b[i + lane];
        }
    }
    moved = VK_LANES_SUM(sums);
    memcpy(products, &moved, sizeof moved);
}

#endif
