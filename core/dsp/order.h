/* Medians and quantiles, in time that is on average linear. Each reorders its values, of which there is at least one
 * and none is NAN. */
#ifndef VK_DSP_ORDER_H
#define VK_DSP_ORDER_H

#include <stddef.h>

/* The value that sorting would put at `rank`, from 0. None before it is then greater, and none after it smaller. */
float vk_select(float *values, size_t count, size_t rank);

/* share is from 0 to 1; between two values it interpolates. */
float vk_quantile(float *values, size_t count, float share);

float vk_median(float *values, size_t count);

#endif
