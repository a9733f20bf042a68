/* A short strip as a list of numbers, none of which depends on the signal's scale, sign or rate. */
#ifndef VK_HOST_STRIP_FEATURES_H
#define VK_HOST_STRIP_FEATURES_H

#include "host/analysis/results.h"

enum { VK_STRIP_FEATURES = 113, VK_STRIP_MOST_BEATS = 512 };

/* NAN stands for what could not be measured. */
typedef struct {
    float values[VK_STRIP_FEATURES];
    size_t count;
} vk_strip_features;

/* The results need a lead, and 3 to VK_STRIP_MOST_BEATS beats with their classes and waves. */
void vk_strip_describe(const vk_results *results, vk_strip_features *features);

/* The rest is for the files of this folder. */
void vk_strip_add(vk_strip_features *features, double value);

/* Each reorders the values, of which there may be none. The second adds the lowest, the median and the highest. */
float vk_strip_quantile(float *values, size_t count, float share);
void vk_strip_add_range(vk_strip_features *features, float *values, size_t count);

/* How each beat looks beside the median beat. */
typedef struct {
    float likeness; /* The correlation of its QRS. */
    float size;     /* Of its QRS. */
    float noise;    /* What is left between it and the beat before, once the median beat is taken away. */
} vk_strip_look;

void vk_strip_add_shapes(const vk_results *results, vk_strip_features *features, vk_strip_look *looks);
void vk_strip_add_timing(const vk_results *results, vk_strip_features *features, const vk_strip_look *looks);

#endif
