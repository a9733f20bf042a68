/* The measures of variability that need all of their intervals at once. */
#ifndef VK_HOST_VARIABILITY_MEASURES_H
#define VK_HOST_VARIABILITY_MEASURES_H

#include <stddef.h>

enum {
    VK_HRV_WINDOW_S = 300,
    VK_HRV_MOST_INTERVALS = 4 * VK_HRV_WINDOW_S + 1, /* In a window, at 240 bpm. */
    VK_HRV_RATE_HZ = 4,
    VK_HRV_POINTS = 2048, /* Of the transform. */
    VK_HRV_BINS = 257     /* Up to 0.5 Hz. */
};

#define VK_HRV_BIN_HZ ((double)VK_HRV_RATE_HZ / VK_HRV_POINTS)

/* The normal intervals that end in one window, each at the time of its end. */
typedef struct {
    double time_s[VK_HRV_MOST_INTERVALS];
    float interval_ms[VK_HRV_MOST_INTERVALS];
    size_t count;
} vk_hrv_window;

/* Room to work in, and the sum of the spectra so far in ms^2/Hz. Zeroed, it is ready. */
typedef struct {
    double power[VK_HRV_BINS];
    double real[VK_HRV_POINTS], imaginary[VK_HRV_POINTS], cosine[VK_HRV_POINTS], sine[VK_HRV_POINTS];
    double bend[VK_HRV_MOST_INTERVALS], ratio[VK_HRV_MOST_INTERVALS];
} vk_hrv_spectrum;

/* The window holds at least three intervals. */
void vk_hrv_add_spectrum(vk_hrv_spectrum *spectrum, const vk_hrv_window *window);

/* Of runs of two, within a fifth of the standard deviation. NAN where no runs match, or nothing varies. */
double vk_sample_entropy(const vk_hrv_window *window);

/* The exponent of detrended fluctuation, over every size of box from `smallest` to `largest`. */
double vk_fluctuation_exponent(const float *values, size_t count, size_t smallest, size_t largest);

#endif
