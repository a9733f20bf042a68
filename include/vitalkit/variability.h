/* Heart rate variability in the time domain, from the times of beats. See docs/variability.md. */
#ifndef VK_VARIABILITY_H
#define VK_VARIABILITY_H

#include <stdbool.h>
#include <stdint.h>

/* Only the time is needed: without labels, early and missed beats are told by their timing. */
typedef struct {
    int64_t time_us;
    bool follows_gap; /* Beats before it may have been missed. */
    bool abnormal;    /* Ectopic, doubtful, or in atrial fibrillation. */
} vk_variability_beat;

/* The normal intervals must add up to this much before a figure is known. */
enum { VK_RMSSD_NEEDS_S = 20, VK_SDNN_NEEDS_S = 50 };

typedef struct {
    uint32_t normal, excluded; /* Intervals. A gap counts as one that is excluded. */
    bool has_rmssd, has_sdnn;  /* The first covers mean_ms too, the second pnn50_pct. */
    float mean_ms, rmssd_ms, sdnn_ms, pnn50_pct;
} vk_variability_figures;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[72];
    int64_t alignment;
} vk_variability;

void vk_variability_init(vk_variability *variability);

/* Beats come in order of time. Returns whether the interval that this one ends is normal, and so counts. There is no
 * delay, and nothing to flush. The sums hold ten years of beats. */
bool vk_variability_push(vk_variability *variability, const vk_variability_beat *beat);

/* Of all beats since the start, or since the last restart. */
vk_variability_figures vk_variability_read(const vk_variability *variability);

/* Begins a new window, such as the next five minutes, and remembers what a normal interval is like. */
void vk_variability_restart(vk_variability *variability);

#endif
