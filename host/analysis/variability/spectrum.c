/* The spectrum of a window: a spline through its intervals, sampled evenly, less its trend, under a Hann window. */
#include <math.h>

#include "core/dsp/wide.h"
#include "host/analysis/variability/measures.h"

/* The second derivatives of the natural cubic spline. */
static void fit_spline(vk_hrv_spectrum *work, const vk_hrv_window *window) {
    const double *t = window->time_s;
    const float *y = window->interval_ms;
    work->bend[0] = work->ratio[0] = work->bend[window->count - 1] = 0;
    for (size_t i = 1; i + 1 < window->count; i++) {
        const double before = t[i] - t[i - 1], after = t[i + 1] - t[i];
        const double pivot = 2 * (before + after) - before * work->ratio[i - 1];
        const double turn = (y[i + 1] - y[i]) / after - (y[i] - y[i - 1]) / before;
        work->ratio[i] = after / pivot;
        work->bend[i] = (6 * turn - before * work->bend[i - 1]) / pivot;
    }
    for (size_t i = window->count - 2; i > 0; i--) work->bend[i] -= work->ratio[i] * work->bend[i + 1];
}

/* Where intervals were left out the line is straight, since a spline would swing wide there. Returns the count. */
static size_t resample(vk_hrv_spectrum *work, const vk_hrv_window *window) {
    const double *t = window->time_s;
    const float *y = window->interval_ms;
    const size_t count = (size_t)((t[window->count - 1] - t[0]) * VK_HRV_RATE_HZ) + 1;
    for (size_t n = 0, i = 0; n < count; n++) {
        const double time_s = t[0] + (double)n / VK_HRV_RATE_HZ;
        while (i + 2 < window->count && t[i + 1] < time_s) i++;
        const double width = t[i + 1] - t[i], b = (time_s - t[i]) / width, a = 1 - b;
        work->real[n] = a * y[i] + b * y[i + 1];
        if (1000 * width < y[i + 1] + 1)
            work->real[n] -= width * width / 6 * a * b * ((1 + a) * work->bend[i] + (1 + b) * work->bend[i + 1]);
    }
    return count;
}

/* Returns the sum of the squared weights. */
static double detrend_and_taper(double *values, size_t count) {
    const double length = (double)count, middle = (length - 1) / 2, twice_cosine = 2 * cos(2 * M_PI / length);
    double mean = 0, slope = 0, cosine = 1, last_cosine = twice_cosine / 2;
    for (size_t n = 0; n < count; n++) mean += values[n], slope += ((double)n - middle) * values[n];
    mean /= length;
    slope *= 12 / (length * (length * length - 1));
    for (size_t n = 0; n < count; n++) {
        values[n] = (values[n] - mean - slope * ((double)n - middle)) * (1 - cosine) / 2;
        const double next = twice_cosine * cosine - last_cosine;
        last_cosine = cosine;
        cosine = next;
    }
    return 3 * length / 8;
}

/* The turns for butterflies `half` apart lie from index `half` on. */
static void make_turns(vk_hrv_spectrum *work) {
    for (size_t half = 1; half < VK_HRV_POINTS; half *= 2) {
        for (size_t k = 0; k < half; k++) {
            work->cosine[half + k] = cos(M_PI * (double)k / (double)half);
            work->sine[half + k] = -sin(M_PI * (double)k / (double)half);
        }
    }
}

static void butterflies(double *restrict real, double *restrict imaginary, const double *restrict cosine,
                        const double *restrict sine, size_t half) {
    for (size_t a = 0, b = half; a < half; a++, b++) {
        const double x = real[a] - real[b], y = imaginary[a] - imaginary[b];
        real[a] += real[b];
        imaginary[a] += imaginary[b];
        real[b] = x * cosine[a] - y * sine[a];
        imaginary[b] = x * sine[a] + y * cosine[a];
    }
}

/* Fourier's, in place. Its bins come out in bit-reversed order, where those that we want lie at multiples of four. */
static void transform(vk_hrv_spectrum *work) {
    for (size_t half = VK_HRV_POINTS / 2; half >= 4; half /= 2)
        for (size_t first = 0; first < VK_HRV_POINTS; first += 2 * half)
            butterflies(work->real + first, work->imaginary + first, work->cosine + half, work->sine + half, half);
    for (size_t at = 0; at < VK_HRV_POINTS; at += 4) {
        work->real[at] += work->real[at + 1] + work->real[at + 2] + work->real[at + 3];
        work->imaginary[at] += work->imaginary[at + 1] + work->imaginary[at + 2] + work->imaginary[at + 3];
    }
}

static size_t reversed(size_t bin) {
    size_t place = 0;
    for (size_t bit = 1; bit < VK_HRV_POINTS; bit *= 2, bin /= 2) place = 2 * place + bin % 2;
    return place;
}

VK_WIDE void vk_hrv_add_spectrum(vk_hrv_spectrum *spectrum, const vk_hrv_window *window) {
    if (spectrum->cosine[1] == 0) make_turns(spectrum);
    for (size_t n = 0; n < VK_HRV_POINTS; n++) spectrum->real[n] = spectrum->imaginary[n] = 0;
    fit_spline(spectrum, window);
    const double scale = 2 / (VK_HRV_RATE_HZ * detrend_and_taper(spectrum->real, resample(spectrum, window)));
    transform(spectrum);
    for (size_t bin = 0; bin < VK_HRV_BINS; bin++) {
        const size_t at = reversed(bin);
        spectrum->power[bin] +=
            scale * (spectrum->real[at] * spectrum->real[at] + spectrum->imaginary[at] * spectrum->imaginary[at]);
    }
}
