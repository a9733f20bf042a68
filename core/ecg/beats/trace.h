/* One lead as the beat detector sees it: the last two seconds of its slope at a fixed rate, free of mains and offset,
 * and a summary of each tick of the last four. Positions count samples of that rate, and wrap. */
#ifndef VK_ECG_BEATS_TRACE_H
#define VK_ECG_BEATS_TRACE_H

#include <vitalkit/beats.h>

#include "core/dsp/network.h"
#include "core/dsp/resample.h"
#include "core/dsp/wide.h"

enum {
    VK_TRACE_HZ = 125,
    VK_TICK = 16, /* Samples that are worked on together: 128 ms. */
    VK_TRACE_LENGTH = 17 * VK_TICK,
    VK_TRACE_TICKS = 32,
    VK_ONE = VK_NETWORK_ONE /* Scores (log odds), levels (octaves) and shares are all in these parts. */
};

#define VK_TRACE_MS(ms) ((ms)*VK_TRACE_HZ / 1000)

typedef struct {
    vk_resampler resampler;
    int32_t incoming[VK_TICK + 2]; /* Raising the rate can give two samples more than a tick. */
    int32_t slopes[VK_TRACE_LENGTH];
    int32_t steps[3]; /* The mains filter's memory. */
    int32_t last, baseline;
    int32_t lowest, highest;
    uint32_t now;                      /* The position after the newest slope. */
    uint32_t swings;                   /* A bit for each tick that ends about a beat's height from the baseline. */
    int16_t levels[VK_TRACE_TICKS];    /* Of the sharpest bend in each tick. */
    uint8_t qualities[VK_TRACE_TICKS]; /* vk_ecg_quality, noise aside. */
    uint8_t incoming_count, missing_run, still_ticks;
    bool is_off;
} vk_beat_trace;

/* The binary logarithm, to a tenth of an octave; 0 for 0. Every size is held as such a level, so scale never matters.
 */
static inline int32_t vk_level(uint32_t size) {
    const int spare_bits = __builtin_clz(size | 1);
    return (30 - spare_bits) * VK_ONE + (int32_t)((size | 1) << spare_bits >> 23);
}

/* How sharply the signal turns at a sample, positive at a crest: a band-pass filter around 14 Hz. */
#define VK_BEND(slope) ((slope)[-2] + (slope)[-1] + (slope)[0] - (slope)[1] - (slope)[2] - (slope)[3])

static inline const int32_t *vk_trace_slope(const vk_beat_trace *trace, uint32_t at) {
    return trace->slopes + VK_TRACE_LENGTH - (trace->now - at);
}

static inline size_t vk_trace_tick(uint32_t at) { return at / VK_TICK % VK_TRACE_TICKS; }

static inline bool vk_trace_is_live(const vk_beat_trace *trace, uint32_t at) {
    return trace->qualities[vk_trace_tick(at)] == VK_ECG_READABLE;
}

void vk_trace_init(vk_beat_trace *trace, const vk_beats_config *config);

/* Takes in the first tick of `incoming`. beat_level is that of the lead's usual beat, or 0. */
void vk_trace_advance(vk_beat_trace *trace, int32_t beat_level);

/* Lists the positions in the tick from `start` that bend more sharply than all within 80 ms, and reach a level;
 * there are at most two. */
size_t vk_trace_find_peaks(const vk_beat_trace *trace, uint32_t start, int32_t lowest_level, uint32_t *peaks);

/* The level of the quieter ticks around a position: what lies between beats. */
int32_t vk_trace_floor(const vk_beat_trace *trace, uint32_t at);

/* The slopes from `reach` before a position to `reach` after it, with the steepest near it scaled to VK_ONE. */
void vk_trace_window(const vk_beat_trace *trace, uint32_t at, int32_t reach, int16_t *window);

/* Where the complex at a position has its main peak, in VK_ONE parts of a sample from there, the filter's lag taken
 * off. Between a crest and a trough of like size it leans as *polarity does, which follows their sizes. */
int32_t vk_trace_main_peak(const vk_beat_trace *trace, uint32_t at, int32_t *polarity);

#endif
