#include "core/dsp/maths.h"

#include <float.h>

#define LN_2 0.69314718f
#define ROOT_2 1.41421356f

typedef union {
    float value;
    uint32_t bits;
} float_bits;

enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127 };

static float power_of_two(int32_t exponent) {
    return (float_bits){.bits = (uint32_t)(exponent + EXPONENT_BIAS) << MANTISSA_BITS}.value;
}

float vk_logf(float x) {
    float_bits split = {.value = vk_maxf(x, FLT_MIN)};
    int32_t exponent = (int32_t)(split.bits >> MANTISSA_BITS) - EXPONENT_BIAS;
    split.bits -= (uint32_t)exponent << MANTISSA_BITS;
    if (split.value > ROOT_2) {
        split.value *= 0.5f;
        exponent++;
    }
    float z = (split.value - 1) / (split.value + 1), zz = z * z;
    return (float)exponent * LN_2 + z * (2 + zz * (2.0f / 3 + zz * (2.0f / 5 + zz * (2.0f / 7))));
}

float vk_expf(float x) {
    x = vk_clampf(x, -87, 87);
    int32_t exponent = vk_round(x * (1 / LN_2));
    float r = x - (float)exponent * 0.693359375f + (float)exponent * 2.12194440e-4f; /* ln 2, in two parts. */
    float tail = 1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720));
    return power_of_two(exponent) * (1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * tail))));
}

float vk_logistic(float x) { return 1 / (1 + vk_expf(-x)); }

static float sine_of_turns(float turns) {
    turns -= (float)vk_round(turns);
    if (turns > 0.25f) turns = 0.5f - turns;
    if (turns < -0.25f) turns = -0.5f - turns;
    float x = 2 * VK_PI * turns, xx = x * x;
    float tail = -1.0f / 5040 + xx * (1.0f / 362880 - xx * (1.0f / 39916800.0f));
    return x * (1 + xx * (-1.0f / 6 + xx * (1.0f / 120 + xx * tail)));
}

float vk_sinf(float x) { return sine_of_turns(x * (0.5f / VK_PI)); }

float vk_cosf(float x) { return sine_of_turns(x * (0.5f / VK_PI) + 0.25f); }

/* For a ratio from 0 to 1. Above tan(pi/8) the series works on the angle's distance from pi/4. */
static float arctangent(float ratio) {
    float base = ratio > ROOT_2 - 1 ? VK_PI / 4 : 0;
    float x = base > 0 ? (ratio - 1) / (ratio + 1) : ratio, xx = x * x;
    float tail = -1.0f / 7 + xx * (1.0f / 9 + xx * (-1.0f / 11 + xx * (1.0f / 13)));
    return base + x * (1 + xx * (-1.0f / 3 + xx * (1.0f / 5 + xx * tail)));
}

float vk_atan2f(float y, float x) {
    float across = vk_maxf(x, -x), up = vk_maxf(y, -y);
    if (across == 0 && up == 0) return 0;
    float angle = up <= across ? arctangent(up / across) : VK_PI / 2 - arctangent(across / up);
    if (x < 0) angle = VK_PI - angle;
    return y < 0 ? -angle : angle;
}
