#include "host/analysis/readings.h"

#include <math.h>

#include "host/base/memory.h"

#define SPOT_S 300.0

bool vk_next_reading(vk_readings *readings) {
    const vk_channel *channel = readings->channel;
    if (readings->next >= channel->count) return false;
    double sum = 0, count = 0, per_bin = fmax(1, round(readings->bin_s * channel->rate_hz));
    readings->time_s = vk_channel_time(channel, (double)readings->next);
    for (int64_t end = (int64_t)fmin((double)readings->next + per_bin, (double)channel->count); readings->next < end;
         readings->next++) {
        size_t place = (size_t)readings->next % VK_COUNT(readings->samples);
        if (place == 0)
            vk_recording_read(readings->recording, channel, readings->next, VK_COUNT(readings->samples),
                              readings->samples);
        double value = (readings->samples[place] - channel->zero) / channel->gain;
        if (readings->samples[place] != VK_MISSING && value >= readings->lowest && value <= readings->highest)
            sum += value, count++;
    }
    readings->length_s = vk_channel_time(channel, (double)readings->next) - readings->time_s;
    readings->value = count > 0 ? sum / count : NAN;
    return true;
}

vk_gatherer vk_gather_start(vk_results *results, const char *trend, int decimals) {
    return (vk_gatherer){results, vk_results_add_trend(results, trend, decimals), .lowest = NAN, .highest = NAN};
}

void vk_gather(vk_gatherer *gatherer, double time_s, double length_s, double value) {
    if (isnan(value)) return;
    gatherer->sum += value, gatherer->count++, gatherer->covered_s += length_s;
    gatherer->lowest = fmin(gatherer->lowest, value);
    gatherer->highest = fmax(gatherer->highest, value);
    double reach_s = length_s > SPOT_S ? 0 : fmax(0, length_s - gatherer->results->step_s / 2) / 2;
    for (size_t row = vk_results_row_at(gatherer->results, time_s - reach_s);
         row <= vk_results_row_at(gatherer->results, time_s + reach_s); row++) {
        if (row != gatherer->row) gatherer->row = row, gatherer->in_row = 0;
        float *mean = gatherer->means ? &gatherer->means[row] : NULL;
        if (mean)
            *mean = gatherer->in_row++ == 0 ? (float)value : *mean + ((float)value - *mean) / (float)gatherer->in_row;
        if (gatherer->lowest_values) gatherer->lowest_values[row] = fminf(gatherer->lowest_values[row], (float)value);
    }
}

void vk_gather_mean(const vk_gatherer *gatherer, vk_results *results, const char *key, int decimals,
                    const char *reason) {
    const bool is_known = gatherer->count > 0;
    vk_results_set_figure(results, key, is_known ? gatherer->sum / gatherer->count : NAN, decimals,
                          is_known ? NULL : reason);
}
