/* The inner product, summed in four lanes in the same order on every target. */
#ifndef VK_DSP_INNER_H
#define VK_DSP_INNER_H

#include <stddef.h>
#include <string.h>

enum { VK_LANES = 4 };

/* count is a multiple of VK_LANES. */
static inline float vk_inner(const float *a, const float *b, size_t count) {
#if defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__))
    typedef float lanes __attribute__((vector_size(VK_LANES * sizeof(float))));
    lanes sums = {0}, x, y;
    for (size_t i = 0; i < count; i += VK_LANES) {
        memcpy(&x, a + i, sizeof x);
        memcpy(&y, b + i, sizeof y);
        sums += x * y;
    }
#else
    float sums[VK_LANES] = {0};
    for (size_t i = 0; i < count; i += VK_LANES)
        for (size_t lane = 0; lane < VK_LANES; lane++) sums[lane] += a[i + lane] * b[i + lane];
#endif
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

#endif
