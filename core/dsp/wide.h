/* Marks a hot function to be compiled twice on a PC, the second time for wider vectors; the loader picks. The answers
 * are the same either way. */
#ifndef VK_DSP_WIDE_H
#define VK_DSP_WIDE_H

#include <stdint.h> /* Defines __GLIBC__. */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) &&              \
    !defined(__SANITIZE_THREAD__)
#define VK_WIDE __attribute__((target_clones("avx2", "default"), flatten))
/* For the few that are written out in those vectors, beside a portable one: call them only if VK_IS_WIDE. */
#define VK_ONLY_WIDE __attribute__((target("avx2")))
#define VK_IS_WIDE __builtin_cpu_supports("avx2")
#include <immintrin.h>
#else
#define VK_WIDE
#endif

#endif
