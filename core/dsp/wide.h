/* The means to use a PC's vector instructions, chosen at run time. The answers are the same without them. */
#ifndef VK_DSP_WIDE_H
#define VK_DSP_WIDE_H

#include <stdint.h> /* Defines __GLIBC__. */

/* VK_HAS_VECTORS guards a shortcut that is not worth its flash on a microcontroller. VK_VECTOR_FOR is `for` in a short
 * loop: left as a loop that becomes a few vector instructions, and unrolled it would not. */
#if defined(__SSE2__) || defined(__aarch64__) || defined(__wasm_simd128__)
#define VK_HAS_VECTORS 1
#else
#define VK_HAS_VECTORS 0
#endif
#if VK_HAS_VECTORS && !defined(__clang__)
#define VK_VECTOR_FOR _Pragma("GCC unroll 1") for
#else
#define VK_VECTOR_FOR for
#endif

/* Compiles a hot function twice, the second time for wider vectors; the loader picks. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) &&              \
    !defined(__SANITIZE_THREAD__)
#define VK_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define VK_WIDE
#endif

/* For the few that are written out in those vectors, beside a portable one: call them only if VK_IS_WIDE. Their files
 * include <immintrin.h>, which is too slow to compile for every file. */
#if defined(__x86_64__) && defined(__GNUC__)
#define VK_ONLY_WIDE __attribute__((target("avx2,bmi,bmi2,lzcnt"), flatten))
#define VK_IS_WIDE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
typedef int32_t vk_eight __attribute__((vector_size(32)));
#endif

/* The web app's compiler makes poor vectors of 16-bit numbers, so a few such loops are written out for it too. */
#ifdef __wasm_simd128__
#include <wasm_simd128.h>
#endif

#endif
