/* How alike two runs of values are. */
#ifndef VK_DSP_LIKENESS_H
#define VK_DSP_LIKENESS_H

#include <stddef.h>

/* Pearson's correlation; 0 where either run is flat. */
float vk_correlation(const float *a, const float *b, size_t count);

#endif
