#include "core/dsp/root.h"

int32_t vk_root(uint32_t x) {
    uint32_t root = 0;
    for (uint32_t bit = 1u << 15; bit; bit >>= 1) root |= (root | bit) * (root | bit) <= x ? bit : 0;
    return (int32_t)root;
}
