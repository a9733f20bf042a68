/* Seeded random numbers for the simulator and the tests (SplitMix64). */
#ifndef VK_SIM_RANDOM_H
#define VK_SIM_RANDOM_H

#include <stdint.h>

/* Any value is a good seed. */
typedef struct {
    uint64_t state;
} vk_random;

uint64_t vk_random_bits(vk_random *random);

/* 0 to limit - 1. */
uint32_t vk_random_below(vk_random *random, uint32_t limit);

/* From 0, and below 1. */
double vk_random_uniform(vk_random *random);

/* Mean 0 and deviation 1. A sum of four uniform numbers: quick, and never beyond 3.5. */
double vk_random_normal(vk_random *random);

#endif
