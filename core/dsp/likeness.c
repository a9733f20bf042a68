#include "core/dsp/likeness.h"

#include <math.h>

float vk_correlation(const float *a, const float *b, size_t count) {
    float mean_a = 0, mean_b = 0, aa = 0, bb = 0, ab = 0;
    for (size_t i = 0; i < count; i++) {
        mean_a += a[i];
        mean_b += b[i];
    }
    mean_a /= (float)count;
    mean_b /= (float)count;
    for (size_t i = 0; i < count; i++) {
        const float x = a[i] - mean_a, y = b[i] - mean_b;
        aa += x * x;
        bb += y * y;
        ab += x * y;
    }
    return aa > 0 && bb > 0 ? ab / (sqrtf(aa) * sqrtf(bb)) : 0;
}
