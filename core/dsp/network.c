#include "core/dsp/network.h"

#include <stddef.h>

#include "core/dsp/maths.h"
#include "core/dsp/wide.h"

enum { WEIGHT_BITS = 6, ROWS_AT_ONCE = 4 };

static int16_t activation(int32_t sum, int32_t bias, int32_t lowest) {
    return (int16_t)vk_clamp((sum >> WEIGHT_BITS) + bias, lowest, INT16_MAX);
}

#ifdef VK_ONLY_WIDE
enum { WIDE_STEP = 16 };

VK_ONLY_WIDE static void wide_layer(const int8_t *weights, const int16_t *biases, const int16_t *inputs,
                                    size_t input_count, int16_t *outputs, size_t output_count) {
    for (size_t row = 0; row < output_count; row += ROWS_AT_ONCE, weights += ROWS_AT_ONCE * input_count) {
        __m256i sums[ROWS_AT_ONCE] = {{0}};
        for (size_t i = 0; i < input_count; i += WIDE_STEP) {
            const __m256i step = _mm256_loadu_si256((const void *)(inputs + i));
            for (size_t k = 0; k < ROWS_AT_ONCE; k++) {
                const __m256i factors =
                    _mm256_cvtepi8_epi16(_mm_loadu_si128((const void *)(weights + k * input_count + i)));
                sums[k] = _mm256_add_epi32(sums[k], _mm256_madd_epi16(step, factors));
            }
        }
        const __m256i halves =
            _mm256_hadd_epi32(_mm256_hadd_epi32(sums[0], sums[1]), _mm256_hadd_epi32(sums[2], sums[3]));
        __m128i four = _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
        four = _mm_add_epi32(_mm_srai_epi32(four, WEIGHT_BITS),
                             _mm_cvtepi16_epi32(_mm_loadl_epi64((const void *)(biases + row))));
        _mm_storel_epi64((void *)(outputs + row), _mm_max_epi16(_mm_packs_epi32(four, four), _mm_setzero_si128()));
    }
}
#endif

/* Four rows share each load of an input. */
static void hidden_layer(const int8_t *weights, const int16_t *biases, const int16_t *inputs, size_t input_count,
                         int16_t *outputs, size_t output_count) {
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE && input_count % WIDE_STEP == 0) {
        wide_layer(weights, biases, inputs, input_count, outputs, output_count);
        return;
    }
#endif
    for (size_t row = 0; row < output_count; row += ROWS_AT_ONCE, weights += ROWS_AT_ONCE * input_count) {
        int32_t sums[ROWS_AT_ONCE] = {0};
        for (size_t i = 0; i < input_count; i++) {
            sums[0] += inputs[i] * weights[i];
            sums[1] += inputs[i] * weights[i + input_count];
            sums[2] += inputs[i] * weights[i + 2 * input_count];
            sums[3] += inputs[i] * weights[i + 3 * input_count];
        }
        for (size_t k = 0; k < ROWS_AT_ONCE; k++) outputs[row + k] = activation(sums[k], biases[row + k], 0);
    }
}

VK_WIDE void vk_network_scores(const vk_network *network, const int16_t *inputs, int16_t *hidden, int16_t *scores,
                               size_t count) {
    const size_t input_count = network->widths[0], first_count = network->widths[1], last_count = network->widths[2];
    const int8_t *weights = network->weights;
    int16_t first[VK_NETWORK_WIDEST] = {0};
    hidden_layer(weights, network->biases, inputs, input_count, first, first_count);
    weights += input_count * first_count;
    hidden_layer(weights, network->biases + first_count, first, first_count, hidden, last_count);
    weights += first_count * last_count;
    for (size_t row = 0; row < count; row++, weights += last_count) {
        int32_t sum = 0;
        for (size_t i = 0; i < last_count; i++) sum += hidden[i] * weights[i];
        scores[row] = activation(sum, network->biases[first_count + last_count + row], -INT16_MAX);
    }
}

int16_t vk_network_score(const vk_network *network, const int16_t *inputs, int16_t *hidden) {
    int16_t score;
    vk_network_scores(network, inputs, hidden, &score, 1);
    return score;
}
