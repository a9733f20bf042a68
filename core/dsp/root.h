/* The square root in integers, for processors without floating point. */
#ifndef VK_DSP_ROOT_H
#define VK_DSP_ROOT_H

#include <stdint.h>

/* Rounded down. */
int32_t vk_root(uint32_t x);

#endif
