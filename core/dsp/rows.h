/* Rows of a network's weights times its inputs: four at once anywhere, and eight in a PC's wide vectors. */
#ifndef VK_DSP_ROWS_H
#define VK_DSP_ROWS_H

#include <stddef.h>

#include "core/dsp/wide.h"

enum { VK_ROWS = 4 };

/* Adds to the sums. The rows, of `count` each, share each load of an input. */
static inline void vk_weigh_four(const int8_t *weights, const int16_t *inputs, size_t count, int32_t sums[VK_ROWS]) {
    size_t i = 0;
#ifdef __wasm_simd128__
    v128_t lanes[VK_ROWS] = {0};
    for (; i + 8 <= count; i += 8)
        for (size_t k = 0; k < VK_ROWS; k++)
            lanes[k] += wasm_i32x4_dot_i16x8(wasm_v128_load(inputs + i), wasm_i16x8_load8x8(weights + k * count + i));
    for (size_t k = 0; k < VK_ROWS; k++) sums[k] += lanes[k][0] + lanes[k][1] + lanes[k][2] + lanes[k][3];
#endif
    for (; i < count; i++) {
        sums[0] += inputs[i] * weights[i];
        sums[1] += inputs[i] * weights[i + count];
        sums[2] += inputs[i] * weights[i + 2 * count];
        sums[3] += inputs[i] * weights[i + 3 * count];
    }
}

#ifdef VK_ONLY_WIDE
#include <immintrin.h>

enum { VK_WIDE_ROWS = 8, VK_WIDE_INPUTS = 16 };

/* count, the length of a row, is a multiple of VK_WIDE_INPUTS. */
VK_ONLY_WIDE static inline __m256i vk_weigh_eight(const int8_t *weights, const int16_t *inputs, size_t count) {
    vk_eight lanes[VK_WIDE_ROWS] = {{0}};
    for (size_t i = 0; i < count; i += VK_WIDE_INPUTS) {
        const __m256i step = _mm256_loadu_si256((const void *)(inputs + i));
        for (size_t row = 0; row < VK_WIDE_ROWS; row++) {
            const __m256i factors = _mm256_cvtepi8_epi16(_mm_loadu_si128((const void *)(weights + row * count + i)));
            lanes[row] += (vk_eight)_mm256_madd_epi16(step, factors);
        }
    }
    __m256i sums[VK_WIDE_ROWS / 2];
    for (size_t k = 0; k < VK_WIDE_ROWS / 2; k++)
        sums[k] = _mm256_hadd_epi32((__m256i)lanes[2 * k], (__m256i)lanes[2 * k + 1]);
    const __m256i first = _mm256_hadd_epi32(sums[0], sums[1]), last = _mm256_hadd_epi32(sums[2], sums[3]);
    return _mm256_add_epi32(_mm256_blend_epi32(first, last, 0xF0), _mm256_permute2x128_si256(first, last, 0x21));
}
#endif

#endif
