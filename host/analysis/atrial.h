/* What the atria do just before each QRS. A P wave is the same before every beat; fibrillation never is. */
#ifndef VK_HOST_ATRIAL_H
#define VK_HOST_ATRIAL_H

#include "core/dsp/trees.h"
#include "host/analysis/results.h"

/* None depends on the signal's scale, sign or rate. */
typedef enum {
    VK_ATRIAL_LIKENESS,       /* The median correlation of one beat's stretch with the mean of the others', */
    VK_ATRIAL_BEST_LIKENESS,  /* its upper quartile, */
    VK_ATRIAL_WORST_LIKENESS, /* and its lower. */
    VK_ATRIAL_FINE_LIKENESS,  /* The median for the slopes, which the tail of a T wave hardly shows in, */
    VK_ATRIAL_LATE_LIKENESS,  /* and for the later part alone. */
    VK_ATRIAL_HEIGHT,         /* Of the mean stretch, over the QRS's height, */
    VK_ATRIAL_SCATTER,        /* and of the stretches around their mean. */
    VK_ATRIAL_CLARITY,        /* The one over the other. */
    VK_ATRIAL_ROUGHNESS,      /* How much of the scatter is fast, as muscle noise is. */
    VK_ATRIAL_INTERVAL_S,     /* The median before the beats that were used. */
    VK_ATRIAL_NOISE,          /* The mean of the beats' own noise. */
    VK_ATRIAL_MEASURES
} vk_atrial_measure;

/* Over `count` beats from `first`, on results->lead. False, with every measure NAN, where too few of them serve. */
bool vk_measure_atria(const vk_results *results, size_t first, size_t count, float measures[VK_ATRIAL_MEASURES]);

/* From the measures to the log-odds of AF, as training/atrial.py fits them. */
extern const vk_trees vk_atrial_trees;

#endif
