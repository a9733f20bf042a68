#include "core/dsp/network.h"

#include <stddef.h>

#include "core/dsp/maths.h"
#include "core/dsp/rows.h"

enum { WEIGHT_BITS = 6 };

static int16_t activation(int32_t sum, int32_t bias, int32_t lowest) {
    return (int16_t)vk_clamp((sum >> WEIGHT_BITS) + bias, lowest, INT16_MAX);
}

#ifdef VK_ONLY_WIDE
VK_ONLY_WIDE static void wide_layer(const int8_t *weights, const int16_t *biases, const int16_t *inputs,
                                    size_t input_count, int16_t *outputs, size_t output_count) {
    for (size_t row = 0; row < output_count; row += VK_WIDE_ROWS) {
        const __m256i sums = vk_weigh_eight(weights + row * input_count, inputs, input_count);
        const __m256i values = _mm256_add_epi32(_mm256_srai_epi32(sums, WEIGHT_BITS),
                                                _mm256_cvtepi16_epi32(_mm_loadu_si128((const void *)(biases + row))));
        const __m128i held = _mm_packs_epi32(_mm256_castsi256_si128(values), _mm256_extracti128_si256(values, 1));
        _mm_storeu_si128((void *)(outputs + row), _mm_max_epi16(held, _mm_setzero_si128()));
    }
}
#endif

static void hidden_layer(const int8_t *weights, const int16_t *biases, const int16_t *inputs, size_t input_count,
                         int16_t *outputs, size_t output_count) {
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE && input_count % VK_WIDE_INPUTS == 0) {
        wide_layer(weights, biases, inputs, input_count, outputs, output_count);
        return;
    }
#endif
    for (size_t row = 0; row < output_count; row += VK_ROWS, weights += VK_ROWS * input_count) {
        int32_t sums[VK_ROWS] = {0};
        vk_weigh_four(weights, inputs, input_count, sums);
        for (size_t k = 0; k < VK_ROWS; k++) outputs[row + k] = activation(sums[k], biases[row + k], 0);
    }
}

void vk_network_scores(const vk_network *network, const int16_t *inputs, int16_t *hidden, int16_t *scores,
                       size_t count) {
    const size_t input_count = network->widths[0], first_count = network->widths[1], last_count = network->widths[2];
    const int8_t *weights = network->weights;
    int16_t first[VK_NETWORK_WIDEST];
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
