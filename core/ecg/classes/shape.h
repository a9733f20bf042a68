/* The shape of one beat in a few numbers, and how alike two shapes are. Nothing here depends on polarity or scale. */
#ifndef VK_ECG_CLASSES_SHAPE_H
#define VK_ECG_CLASSES_SHAPE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "core/dsp/inner.h"
#include "core/dsp/maths.h"

#define VK_TINY 1e-9f /* Keeps a divisor from zero. */

enum {
    VK_SHAPE_RATE_HZ = 125,
    VK_SHAPE_P = 16,   /* Slopes, 16 ms apart, from 310 to 70 ms before the centre of the QRS. */
    VK_SHAPE_QRS = 28, /* Samples less their mean, from 96 ms before it to 120 ms after. */
    VK_SHAPE_T = 8,    /* Means of 32 ms above the level before the QRS, from 128 to 384 ms. */
    VK_EXCERPT_BEFORE = 58,
    VK_EXCERPT_SAMPLES = 122 /* A shape, and room to move it. */
};

typedef struct {
    float p[VK_SHAPE_P], qrs[VK_SHAPE_QRS], t[VK_SHAPE_T];
} vk_shape;

/* The smoothed signal around a beat, whose detected peak is sample VK_EXCERPT_BEFORE. */
typedef struct {
    float samples[VK_EXCERPT_SAMPLES];
    int centre; /* Of the QRS's slopes: steadier than the peak, which may be R in one beat and S in the next. */
} vk_excerpt;

typedef struct {
    float height;    /* RMS of the QRS. */
    float steepness; /* RMS of its slope. */
    float spread;    /* Mean distance of its slopes from their centre, in samples. */
    float area;      /* Above the level before it. */
    float p, t;      /* RMS. */
} vk_shape_size;

/* Sets the centre from the samples. */
void vk_excerpt_find_centre(vk_excerpt *excerpt);

/* The position near the centre at which the QRS best fits a model's; `distance` gets the misfit there. */
float vk_excerpt_align(const vk_excerpt *excerpt, const vk_shape *model, float *distance);

void vk_excerpt_cut(const vk_excerpt *excerpt, float position, vk_shape *shape);

/* The RMS of what changes too fast for a P or T wave, away from the QRS. */
float vk_excerpt_noise(const vk_excerpt *excerpt);

vk_shape_size vk_shape_measure(const vk_shape *shape);

/* Less sharp than a conducted beat, even one with a bundle-branch block. */
bool vk_shape_is_blunt(const vk_shape *shape);

/* For a mean shape: whether it is a very wide complex that leaps from a flat line, as after a pacemaker's pulse. */
bool vk_shape_looks_paced(const vk_shape *shape);

/* Moves `mean` a share of the way to `values`. */
void vk_blend(float *mean, const float *values, size_t count, float share);
void vk_shape_blend(vk_shape *mean, const vk_shape *shape, float share);

/* Two parts of shapes, compared. Counts are multiples of 4. */
typedef struct {
    float correlation; /* -1 to 1, whatever their sizes. */
    float distance;    /* 0 for the same, 1 for unrelated, 1.4 for opposite. */
    float difference;  /* RMS. */
} vk_likeness;

static inline float vk_distance_of(float product, float energies) {
    return sqrtf(vk_maxf(1 - 2 * product / (energies + VK_TINY), 0));
}

/* Inline, so that what a caller does not use is not worked out. */
static inline vk_likeness vk_compare(const float *a, const float *b, size_t count) {
    const float aa = vk_inner(a, a, count), bb = vk_inner(b, b, count), ab = vk_inner(a, b, count);
    return (vk_likeness){.correlation = ab / (sqrtf(aa) * sqrtf(bb) + VK_TINY),
                         .distance = vk_distance_of(ab, aa + bb),
                         .difference = sqrtf(vk_maxf(aa + bb - 2 * ab, 0) / (float)count)};
}

/* For sizes: near half the logarithm of a / b, but within +-1. */
static inline float vk_contrast(float a, float b) { return (a - b) / (a + b + VK_TINY); }

/* Near 0 for a QRS of ordinary width, about -0.25 in a bundle-branch block, and lower for most ventricular beats. */
static inline float vk_sharpness(const vk_shape_size *size) { return vk_contrast(2 * size->steepness, size->height); }

#endif
