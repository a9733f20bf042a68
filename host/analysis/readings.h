/* Slow channels, whose samples are readings: a temperature, a saturation, a rate. */
#ifndef VK_HOST_READINGS_H
#define VK_HOST_READINGS_H

#include "host/analysis/results.h"

/* Goes through a channel in bins of at least bin_s. Set the first five fields, and the rest to zero. */
typedef struct {
    vk_recording *recording;
    const vk_channel *channel;
    double bin_s, lowest, highest;  /* A value outside these is no reading. */
    double time_s, length_s, value; /* The bin's start and length, and the mean of its readings, or NAN. */
    int64_t next;
    int32_t samples[512];
} vk_readings;

bool vk_next_reading(vk_readings *readings);

/* Gathers readings into a trend and a mean. Readings that are further apart than the rows fill those nearest to them,
 * unless they are spot values, over five minutes apart. */
typedef struct {
    const vk_results *results;
    float *means, *lowest_values; /* Either may be NULL. */
    size_t row, in_row;
    double sum, count, lowest, highest, covered_s;
} vk_gatherer;

vk_gatherer vk_gather_start(vk_results *results, const char *trend, int decimals);

/* Times rise. */
void vk_gather(vk_gatherer *gatherer, double time_s, double length_s, double value);

/* Sets a figure to the mean, or to unknown for this reason. */
void vk_gather_mean(const vk_gatherer *gatherer, vk_results *results, const char *key, int decimals,
                    const char *reason);

#endif
