/* The last seconds of a PPG, kept as the steps from each sample to the next, and what is read from them. */
#ifndef VK_PPG_WINDOW_H
#define VK_PPG_WINDOW_H

#include <vitalkit/pulse.h>

enum {
    VK_PPG_RATE_HZ = 25,
    VK_PPG_WINDOW = 7 * VK_PPG_RATE_HZ,
    VK_PPG_SHORTEST_PERIOD = 6, /* Samples: 250 a minute. */
    VK_PPG_LONGEST_PERIOD = 52, /* 29 a minute. */
    VK_PPG_MOST_PEAKS = VK_PPG_WINDOW / VK_PPG_SHORTEST_PERIOD + 1,
    VK_PPG_SHAPE_BEFORE = 4, /* A pulse's shape is taken from just before its foot to past its top. */
    VK_PPG_SHAPE_LENGTH = 11,
    VK_PPG_USUAL_PEAK = 56, /* Of a vk_ppg_wave, which leaves room for a pulse of twice the usual size. */
    VK_PPG_FINE = 64        /* Places between samples are in these parts of one. */
};

static inline bool vk_is_ppg_rate(uint32_t rate_millihertz) {
    return rate_millihertz >= VK_PULSE_LOWEST_RATE_HZ * 1000 && rate_millihertz <= VK_PULSE_HIGHEST_RATE_HZ * 1000;
}

/* One colour, oldest first. A step is a tiny float, which suits any converter in two bytes. */
typedef struct {
    int32_t level; /* The newest sample. */
    int16_t steps[VK_PPG_WINDOW];
} vk_ppg_trace;

enum { VK_PPG_EXPONENTS = 32, VK_PPG_MANTISSA = 1023 };

static inline int32_t vk_ppg_step(const vk_ppg_trace *trace, int at) {
    return (trace->steps[at] >> 5) * (1 << (trace->steps[at] & (VK_PPG_EXPONENTS - 1)));
}

/* Stores the step to a new level. */
void vk_ppg_trace_set(vk_ppg_trace *trace, int at, int32_t level);

/* The step, smoothed with its two neighbours: four times the slope below about 5 Hz. */
int32_t vk_ppg_slope(const vk_ppg_trace *trace, int count, int at);

/* The slope of a window, without its mean, at a standard size. */
typedef struct {
    int8_t values[VK_PPG_WINDOW];
    int count;
    float skew; /* A pulse rises faster than it falls, so this is above 0 for one that is the right way up. */
} vk_ppg_wave;

/* False where the trace is flat. */
bool vk_ppg_wave_make(vk_ppg_wave *wave, const vk_ppg_trace *trace, int count);
void vk_ppg_wave_invert(vk_ppg_wave *wave);

/* The correlation of two stretches of the wave, as far as both lie within it. */
float vk_ppg_likeness(const vk_ppg_wave *wave, int first, int lag, int length);

/* How far from the middle one of three values the top of their parabola is, in samples. */
float vk_ppg_vertex(float before, float top, float after);

/* ---- The first estimate of the rate: from the upstrokes. ---- */

typedef struct {
    uint16_t places[VK_PPG_MOST_PEAKS]; /* In VK_PPG_FINE parts of a sample. */
    int count;
    uint32_t linked; /* Bit n: peak n and the one before it are neighbouring pulses. */
    int intervals;   /* How many bits that is. */
    float period;    /* The mean of those intervals, in samples, */
    float spread;    /* their mean distance from it, */
    float likeness;  /* and how alike the pulses at their ends are. */
} vk_ppg_peaks;

static inline int vk_ppg_nearest(int place) { return (place + VK_PPG_FINE / 2) / VK_PPG_FINE; }

/* `lowest` is the smallest slope that counts, against VK_PPG_USUAL_PEAK. */
void vk_ppg_find_peaks(vk_ppg_peaks *peaks, const vk_ppg_wave *wave, int lowest);

static inline bool vk_ppg_is_pulse(const vk_ppg_peaks *peaks, int peak) { return peaks->linked >> peak & 3; }

/* From foot to top, in the trace's units. */
float vk_ppg_pulse_size(const vk_ppg_trace *trace, const vk_ppg_wave *wave, int place);

/* ---- The second, from the autocorrelation, and the verdict on both. ---- */

/* Finds the pulses of a wave that is the right way up, and gives a reading its rates if they
 * agree. Where no pulse stands out, it leaves the reading's quality as it is. True where the pulse is also steady
 * enough for SpO2. */
bool vk_ppg_read_rate(vk_pulse_reading *reading, vk_ppg_peaks *peaks, const vk_ppg_wave *wave);

/* ---- The light. ---- */

/* The correlation of two colours' slopes. */
float vk_ppg_coherence(const vk_ppg_trace *infrared, const vk_ppg_trace *red, int count);

/* The size of a colour's pulses, on a scale that is the same for any colour. */
float vk_ppg_pulsation(const vk_ppg_trace *trace, const vk_ppg_wave *wave, const vk_ppg_peaks *peaks);

/* The mean level of the window. */
float vk_ppg_steady_light(const vk_ppg_trace *trace, int count);

/* Whether it stands quite still for part of a pulse, as it does at the end of a converter's range. */
bool vk_ppg_has_plateau(const vk_ppg_trace *trace, int count);

/* Gives a reading that has its R the SpO2, or says that it is off the curve. */
void vk_ppg_apply_curve(vk_pulse_reading *reading, const vk_spo2_curve *curve);

#endif
