/* The median beat of many: a median at each point. */
#ifndef VK_HOST_MEDIANS_H
#define VK_HOST_MEDIANS_H

#include <stddef.h>

/* Of each column of a table, which it spoils. NANs are left out; where fewer than `fewest`, at least 1, remain, the
 * median is NAN. */
void vk_column_medians(float *table, size_t rows, size_t columns, size_t fewest, float *medians);

#endif
