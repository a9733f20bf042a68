/* From a table's time stamps to a channel's clock.
 *
 * Rows stay samples, one for one. Where rows are lacking, missing samples go in; the stamps' jitter is averaged out,
 * and their drift becomes anchors. Only where the rate itself changes are values interpolated. */
#ifndef VK_TABLE_TIMING_H
#define VK_TABLE_TIMING_H

#include "host/formats/table/numbers.h"

typedef struct {
    vk_numbers *numbers;
    double unit_s, resolution_s;
    double origin; /* The stamp of time 0. */
    bool is_clock; /* A time of day, which starts again at midnight. */
} vk_stamps;

/* From this row on, rows are the samples from this one on. */
typedef struct {
    int64_t row, sample;
} vk_run;

typedef struct {
    double rate_hz;
    vk_run *runs;
    size_t run_count;
    vk_anchor *anchors;
    size_t anchor_count;
    int64_t sample_count;
    bool is_uneven;  /* The rate changes: interpolate the values. */
    double gap_s;    /* A longer step is a gap. */
    double period_s; /* The mean of the other steps. */
} vk_timing;

/* The mean step, in the stamps' own unit, without the gaps; below 0 where the newest row comes first. */
double vk_usual_step(vk_numbers *stamps);

/* Free the timing whatever the answer. */
bool vk_timing_find(vk_timing *timing, const vk_stamps *stamps, vk_recording *recording, vk_error *error);
void vk_timing_free(vk_timing *timing);

/* The values at even times, for a timing that is uneven. The caller finishes them. */
vk_numbers *vk_timing_interpolate(const vk_timing *timing, const vk_stamps *stamps, vk_numbers *values);

#endif
