#include "sim/random.h"

uint64_t vk_random_bits(vk_random *random) {
    uint64_t bits = random->state += 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9u;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBu;
    return bits ^ bits >> 31;
}

uint32_t vk_random_below(vk_random *random, uint32_t limit) {
    return (uint32_t)((vk_random_bits(random) >> 32) * limit >> 32);
}

double vk_random_uniform(vk_random *random) { return (double)(vk_random_bits(random) >> 11) * 0x1p-53; }

double vk_random_normal(vk_random *random) {
    const double root_of_three = 1.7320508075688772;
    uint64_t bits = vk_random_bits(random);
    uint64_t sum = (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48);
    return ((double)sum / 0xFFFF - 2) * root_of_three;
}
