/* Divisions that the compiler leaves to its library, whose routines each stand alone and take up to 1.2 KB more.
 * These are built on one another. They have the names and registers of Arm's run-time ABI. */
#include <stdbool.h>
#include <stdint.h>

#define ABI(name) __asm__("__aeabi_" #name)

/* The quotient and the remainder come back in registers, as the two halves of one value. */
typedef uint64_t __attribute__((vector_size(16))) long_pair;

#ifdef __ARM_PCS_VFP
#define IN_CORE_REGISTERS __attribute__((pcs("aapcs")))
#else
#define IN_CORE_REGISTERS
#endif

IN_CORE_REGISTERS long_pair divide_unsigned_long(uint64_t dividend, uint64_t divisor) ABI(uldivmod);
IN_CORE_REGISTERS long_pair divide_long(int64_t dividend, int64_t divisor) ABI(ldivmod);

/* Long division, in as many rounds as the quotient has bits. */
long_pair divide_unsigned_long(uint64_t dividend, uint64_t divisor) {
    uint64_t quotient = 0;
    int bits = 1;
    for (; divisor <= dividend >> 1 && bits < 64; bits++) divisor += divisor;
    for (; bits > 0; bits--, divisor >>= 1) {
        quotient += quotient;
        if (dividend < divisor) continue;
        dividend -= divisor;
        quotient++;
    }
    return (long_pair){quotient, dividend};
}

static __attribute__((noinline)) uint64_t negated_if(uint64_t value, bool negative) {
    return negative ? 0 - value : value;
}

long_pair divide_long(int64_t dividend, int64_t divisor) {
    const long_pair sizes =
        divide_unsigned_long(negated_if((uint64_t)dividend, dividend < 0), negated_if((uint64_t)divisor, divisor < 0));
    return (long_pair){negated_if(sizes[0], (dividend ^ divisor) < 0), negated_if(sizes[1], dividend < 0)};
}

/* A Cortex-M0+ cannot divide at all. */
uint64_t divide(int32_t dividend, int32_t divisor) ABI(idivmod);
int32_t quotient(int32_t dividend, int32_t divisor) ABI(idiv);

static uint32_t magnitude(int32_t value) { return value < 0 ? 0 - (uint32_t)value : (uint32_t)value; }

int32_t quotient(int32_t dividend, int32_t divisor) {
    const uint32_t size = magnitude(dividend) / magnitude(divisor);
    return (int32_t)((dividend ^ divisor) < 0 ? 0 - size : size);
}

uint64_t divide(int32_t dividend, int32_t divisor) {
    const uint32_t whole = (uint32_t)quotient(dividend, divisor);
    return (uint64_t)((uint32_t)dividend - whole * (uint32_t)divisor) << 32 | whole;
}
