/* Elementary functions that give the same answer on every target, which a C library's do not.
 * Each is good to about one part in a million. */
#ifndef VK_DSP_MATHS_H
#define VK_DSP_MATHS_H

#include <stdint.h>

#define VK_PI 3.14159265358979f

/* The natural logarithm. At and below zero it is that of the smallest float, -87.3. */
float vk_logf(float x);

/* x is held within +-87, so the result is finite and above zero. */
float vk_expf(float x);

/* From a log-odds to a probability. */
float vk_logistic(float x);

/* In radians, for |x| below 100000; the error grows with |x| as x's own rounding does. */
float vk_sinf(float x);
float vk_cosf(float x);

/* From -pi to pi; 0 at the origin. */
float vk_atan2f(float y, float x);

static inline float vk_minf(float a, float b) { return a < b ? a : b; }
static inline float vk_maxf(float a, float b) { return a > b ? a : b; }
static inline float vk_clampf(float x, float low, float high) { return vk_minf(vk_maxf(x, low), high); }

static inline int32_t vk_min(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t vk_max(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t vk_clamp(int32_t x, int32_t low, int32_t high) { return vk_min(vk_max(x, low), high); }

/* Halves go away from zero. x must fit. */
static inline int32_t vk_round(float x) { return (int32_t)(x < 0 ? x - 0.5f : x + 0.5f); }

#endif
