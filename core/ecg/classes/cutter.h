/* Keeps the last seconds of a lead at the shapes' rate, and cuts out the signal around a beat. */
#ifndef VK_ECG_CLASSES_CUTTER_H
#define VK_ECG_CLASSES_CUTTER_H

#include <vitalkit/classes.h>

#include "core/ecg/classes/shape.h"

enum {
    VK_CUTTER_SAMPLE_US = 1000000 / VK_SHAPE_RATE_HZ,
    VK_CUTTER_KEPT = VK_CLASSES_LATEST_BEAT_MS * VK_SHAPE_RATE_HZ / 1000 + VK_EXCERPT_BEFORE + 4
};

/* Zeroed, it is empty. */
typedef struct {
    int32_t samples[VK_CUTTER_KEPT]; /* A ring. */
    int64_t count;
    size_t next;
} vk_cutter;

void vk_cutter_add(vk_cutter *cutter, const int32_t *samples, size_t count);

/* Whether all the signal that belongs to a beat has come. */
bool vk_cutter_has_passed(const vk_cutter *cutter, int64_t time_us);

/* False if any of the QRS is missing. Where the signal ends further out, its last value goes on. */
bool vk_cutter_cut(const vk_cutter *cutter, int64_t time_us, vk_excerpt *excerpt);

#endif
