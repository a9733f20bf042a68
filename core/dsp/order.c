#include "core/dsp/order.h"

#include "core/dsp/maths.h"

float vk_select(float *values, size_t count, size_t rank) {
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1, wanted = (ptrdiff_t)rank;
    while (low < high) {
        float pivot = values[low + (high - low) / 2];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot) left++;
            while (values[right] > pivot) right--;
            if (left > right) break;
            float held = values[left];
            values[left++] = values[right];
            values[right--] = held;
        }
        if (right < wanted) low = left;
        if (left > wanted) high = right;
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
