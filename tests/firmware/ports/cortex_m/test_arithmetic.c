/* The small routines against the PC's own arithmetic. They are in no library of the PC's, so they are compiled here. */
#include <string.h>

#include "firmware/ports/cortex-m/small_division.c" /* NOLINT(bugprone-suspicious-include) */
#include "firmware/ports/cortex-m/small_float.c"    /* NOLINT(bugprone-suspicious-include) */
#include "sim/random.h"
#include "tests/support/testing.h"

enum { TRIES = 500000 };

static float value_of(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint32_t bits_of(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return isnan(value) ? NOT_A_NUMBER : bits;
}

/* Often at the ends of the range, and with runs of zeros or ones, which make ties and carries. */
static uint32_t awkward_float(vk_random *random) {
    static const uint32_t exponents[] = {0, 1, 24, 103, 126, 127, 128, 150, 151, 254, 255};
    const uint64_t dice = vk_random_bits(random);
    const uint32_t bits = (uint32_t)(dice >> 32), run = (1U << (dice >> 8) % 24) - 1;
    const uint32_t patterned = dice & 1 ? bits : dice & 2 ? bits | run : bits & ~run;
    return dice & 12 ? (patterned & ~INFINITE) | exponents[(dice >> 16) % 11] << FRACTION_BITS : patterned;
}

static void floats_agree_in_every_bit(void **state) {
    (void)state;
    vk_random random = {1};
    for (int i = 0; i < TRIES; i++) {
        const uint32_t a = awkward_float(&random), b = i % 8 ? awkward_float(&random) : a + (uint32_t)i / 8 % 3;
        const float x = value_of(a), y = value_of(b);
        assert_int_equal(vk_float_add(a, b), bits_of(x + y));
        assert_int_equal(vk_float_subtract(a, b), bits_of(x - y));
        assert_int_equal(vk_float_multiply(a, b), bits_of(x * y));
        assert_int_equal(vk_float_divide(a, b), bits_of(x / y));
        assert_int_equal(vk_float_of_unsigned(a >> i % 32), bits_of((float)(a >> i % 32)));
        assert_int_equal(vk_float_of_signed((int32_t)a >> i % 32), bits_of((float)((int32_t)a >> i % 32)));
        const int64_t wide = (int64_t)((uint64_t)a << 32 | (i % 3 ? b : b & 1)) >> i % 64;
        assert_int_equal(vk_float_of_long(wide), bits_of((float)wide));
        assert_int_equal(vk_float_at_most(a, b), x <= y);
        assert_int_equal(vk_float_at_least(a, b), x >= y);
        assert_int_equal(vk_float_less(a, b), x < y);
        assert_int_equal(vk_float_greater(a, b), x > y);
        assert_int_equal(vk_float_equal(a, b), x == y);
    }
}

static void divisions_agree_at_every_width(void **state) {
    (void)state;
    vk_random random = {2};
    for (int i = 0; i < TRIES; i++) {
        const int64_t a = (int64_t)vk_random_bits(&random) >> i % 64,
                      b = (int64_t)vk_random_bits(&random) >> i / 64 % 64;
        if ((int32_t)b == 0) continue;
        assert_int_equal(divide_long(a, b)[0], a / b);
        assert_int_equal(divide_long(a, b)[1], a % b);
        assert_int_equal(divide_unsigned_long((uint64_t)a, (uint64_t)b)[0], (uint64_t)a / (uint64_t)b);
        assert_int_equal(divide_unsigned_long((uint64_t)a, (uint64_t)b)[1], (uint64_t)a % (uint64_t)b);
        assert_int_equal((int32_t)divide((int32_t)a, (int32_t)b), (int32_t)a / (int32_t)b);
        assert_int_equal((int32_t)(divide((int32_t)a, (int32_t)b) >> 32), (int32_t)a % (int32_t)b);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(floats_agree_in_every_bit),
                                       cmocka_unit_test(divisions_agree_at_every_width)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
