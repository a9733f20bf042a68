/* Arithmetic on the bits of floats. On a core without floating point these bear the names that the compiler calls. */
#ifndef VK_PORTS_SMALL_FLOAT_H
#define VK_PORTS_SMALL_FLOAT_H

#include <stdint.h>

#if defined __thumb__ && !defined __ARM_FP
#define VK_ABI(name) __asm__("__aeabi_" #name)
#else
#define VK_ABI(name)
#endif

uint32_t vk_float_add(uint32_t a, uint32_t b) VK_ABI(fadd);
uint32_t vk_float_subtract(uint32_t a, uint32_t b) VK_ABI(fsub);
uint32_t vk_float_multiply(uint32_t a, uint32_t b) VK_ABI(fmul);
uint32_t vk_float_divide(uint32_t a, uint32_t b) VK_ABI(fdiv);

uint32_t vk_float_of_unsigned(uint32_t value) VK_ABI(ui2f);
uint32_t vk_float_of_signed(int32_t value) VK_ABI(i2f);
uint32_t vk_float_of_long(int64_t value) VK_ABI(l2f);

int vk_float_at_most(uint32_t a, uint32_t b) VK_ABI(fcmple);
int vk_float_at_least(uint32_t a, uint32_t b) VK_ABI(fcmpge);
int vk_float_less(uint32_t a, uint32_t b) VK_ABI(fcmplt);
int vk_float_greater(uint32_t a, uint32_t b) VK_ABI(fcmpgt);
int vk_float_equal(uint32_t a, uint32_t b) VK_ABI(fcmpeq);

#endif
