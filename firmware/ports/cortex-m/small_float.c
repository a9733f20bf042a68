/* IEEE 754 single precision in software, a third to a half of the size of the compiler's own, and as exact.
 * It rounds to nearest, ties to even. Every NaN that it returns is the same one. */
#include "firmware/ports/cortex-m/small_float.h"

#include <stdbool.h>

#define SIGN 0x80000000U
#define INFINITE 0x7F800000U
#define NOT_A_NUMBER 0x7FC00000U

enum { FRACTION_BITS = 23, HIDDEN = 1 << FRACTION_BITS, BIAS = 127, TOP_EXPONENT = 255 };
enum { GUARD_BITS = 7, TOP_BIT = FRACTION_BITS + GUARD_BITS, HALF = 1 << (GUARD_BITS - 1) };

/* Its value is digits / 2^TOP_BIT x 2^(exponent - BIAS). The lowest digit is set if any below it would be. */
typedef struct {
    uint32_t digits;
    int exponent;
} number;

static uint32_t size_of(uint32_t bits) { return bits & ~SIGN; }
static bool either_is_nan(uint32_t a, uint32_t b) { return size_of(a) > INFINITE || size_of(b) > INFINITE; }

static uint32_t shifted_down(uint32_t digits, int places) {
    if (places > TOP_BIT + 1) places = TOP_BIT + 1;
    return digits >> places | (digits >> places << places != digits);
}

static void normalise(number *x) {
    for (; x->digits && !(x->digits >> TOP_BIT); x->digits <<= 1) x->exponent--;
}

static void unpack(uint32_t bits, number *x) {
    const int exponent = (int)(size_of(bits) >> FRACTION_BITS);
    *x = (number){(bits % HIDDEN | (exponent ? HIDDEN : 0)) << GUARD_BITS, exponent ? exponent : 1};
    normalise(x);
}

/* Only the sign bit of `sign` counts. */
static uint32_t pack(uint32_t sign, number x) {
    sign &= SIGN;
    if (x.digits >> (TOP_BIT + 1)) x = (number){shifted_down(x.digits, 1), x.exponent + 1};
    normalise(&x);
    if (x.digits == 0) return sign;
    if (x.exponent >= TOP_EXPONENT) return sign | INFINITE;
    if (x.exponent < 1) x = (number){shifted_down(x.digits, 1 - x.exponent), 1};
    const uint32_t rounded = (x.digits + HALF - 1 + (x.digits >> GUARD_BITS & 1)) >> GUARD_BITS;
    return sign | (((uint32_t)(x.exponent - 1) << FRACTION_BITS) + rounded); /* A carry raises the exponent. */
}

uint32_t vk_float_add(uint32_t a, uint32_t b) {
    const uint32_t large = size_of(a) < size_of(b) ? b : a, small = a ^ b ^ large;
    if (size_of(large) > INFINITE) return NOT_A_NUMBER;
    if ((a ^ b) == SIGN) return size_of(a) == INFINITE ? NOT_A_NUMBER : 0;
    if (size_of(large) == INFINITE || size_of(small) == 0) return large;
    number x, y;
    unpack(large, &x);
    unpack(small, &y);
    const uint32_t aligned = shifted_down(y.digits, x.exponent - y.exponent);
    x.digits = (a ^ b) & SIGN ? x.digits - aligned : x.digits + aligned;
    return pack(large, x);
}

uint32_t vk_float_subtract(uint32_t a, uint32_t b) { return vk_float_add(a, b ^ SIGN); }

uint32_t vk_float_multiply(uint32_t a, uint32_t b) {
    if (either_is_nan(a, b)) return NOT_A_NUMBER;
    if (size_of(a) == INFINITE || size_of(b) == INFINITE)
        return size_of(a) && size_of(b) ? ((a ^ b) & SIGN) | INFINITE : NOT_A_NUMBER;
    number x, y;
    unpack(a, &x);
    unpack(b, &y);
    const uint64_t product = (uint64_t)x.digits * y.digits;
    const uint32_t digits = (uint32_t)(product >> 32) | ((uint32_t)product != 0);
    return pack(a ^ b, (number){digits, x.exponent + y.exponent - BIAS + 32 - TOP_BIT});
}

uint32_t vk_float_divide(uint32_t a, uint32_t b) {
    if (size_of(b) == 0 || size_of(b) == INFINITE) return vk_float_multiply(a, b ^ INFINITE);
    if (size_of(b) > INFINITE || size_of(a) >= INFINITE) return vk_float_multiply(a, b);
    number x, y;
    unpack(a, &x);
    unpack(b, &y);
    uint32_t digits = 0;
    for (uint32_t bit = 1U << TOP_BIT; bit; bit >>= 1, x.digits <<= 1) {
        if (x.digits < y.digits) continue;
        x.digits -= y.digits;
        digits |= bit;
    }
    return pack(a ^ b, (number){digits | (x.digits != 0), x.exponent - y.exponent + BIAS});
}

uint32_t vk_float_of_unsigned(uint32_t value) { return pack(0, (number){value, BIAS + TOP_BIT}); }

uint32_t vk_float_of_signed(int32_t value) { return vk_float_of_long(value); }

uint32_t vk_float_of_long(int64_t value) {
    uint64_t digits = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    int exponent = BIAS + TOP_BIT;
    for (; digits >> 32; exponent++) digits = digits >> 1 | (digits & 1);
    return pack(value < 0 ? SIGN : 0, (number){(uint32_t)digits, exponent});
}

/* In the order of the values, with both zeros alike. */
static int32_t rank(uint32_t bits) { return bits & SIGN ? -(int32_t)size_of(bits) : (int32_t)bits; }

int vk_float_at_most(uint32_t a, uint32_t b) { return !either_is_nan(a, b) && rank(a) <= rank(b); }
int vk_float_at_least(uint32_t a, uint32_t b) { return vk_float_at_most(b, a); }
int vk_float_less(uint32_t a, uint32_t b) { return vk_float_at_most(a, b) && !vk_float_at_most(b, a); }
int vk_float_greater(uint32_t a, uint32_t b) { return vk_float_less(b, a); }
int vk_float_equal(uint32_t a, uint32_t b) { return vk_float_at_most(a, b) && vk_float_at_most(b, a); }
