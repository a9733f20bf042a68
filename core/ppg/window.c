#include "core/ppg/window.h"

#include <math.h>

#include "core/dsp/maths.h"

enum { PARTS = 4 }; /* Each of a window's quarters holds a pulse, and an artefact seldom fills three. */

void vk_ppg_trace_set(vk_ppg_trace *trace, int at, int32_t level) {
    int32_t step = level - trace->level, exponent = 0;
    for (; step > VK_PPG_MANTISSA || step < -VK_PPG_MANTISSA; step /= 2) exponent++;
    trace->steps[at] = (int16_t)(step * VK_PPG_EXPONENTS + exponent);
    trace->level = level;
}

int32_t vk_ppg_slope(const vk_ppg_trace *trace, int count, int at) {
    return vk_ppg_step(trace, vk_max(at - 1, 0)) + 2 * vk_ppg_step(trace, at) +
           vk_ppg_step(trace, vk_min(at + 1, count - 1));
}

/* The second smallest of the quarters' steepest slopes. */
static int32_t usual_peak(const vk_ppg_trace *trace, int count) {
    int32_t smallest = INT32_MAX, second = INT32_MAX;
    for (int part = 1, at = 0; part <= PARTS; part++) {
        int32_t peak = 0;
        for (; at < count * part / PARTS; at++) {
            const int32_t slope = vk_ppg_slope(trace, count, at);
            peak = vk_max(peak, slope < 0 ? -slope : slope);
        }
        second = vk_min(second, vk_max(smallest, peak));
        smallest = vk_min(smallest, peak);
    }
    return second;
}

bool vk_ppg_wave_make(vk_ppg_wave *wave, const vk_ppg_trace *trace, int count) {
    const int32_t peak = usual_peak(trace, count);
    if (peak == 0) return false;
    int shift = 0;
    while (peak >> shift > INT16_MAX) shift++;
    const int32_t unit = peak >> shift, limit = unit * INT8_MAX / VK_PPG_USUAL_PEAK;
    int32_t sum = 0, squares = 1, cubes = 0;
    for (int at = 0; at < count; at++) {
        const int32_t slope = vk_clamp(vk_ppg_slope(trace, count, at) >> shift, -limit, limit);
        sum += wave->values[at] = (int8_t)(slope * VK_PPG_USUAL_PEAK / unit);
    }
    for (int at = 0; at < count; at++) {
        const int32_t value = vk_clamp(wave->values[at] - sum / count, -INT8_MAX, INT8_MAX);
        wave->values[at] = (int8_t)value;
        squares += value * value;
        cubes += value * value * value;
    }
    wave->count = count;
    wave->skew = (float)cubes / (float)squares / sqrtf((float)squares / (float)count);
    return true;
}

void vk_ppg_wave_invert(vk_ppg_wave *wave) {
    for (int at = 0; at < wave->count; at++) wave->values[at] = (int8_t)-wave->values[at];
    wave->skew = -wave->skew;
}

float vk_ppg_likeness(const vk_ppg_wave *wave, int first, int lag, int length) {
    const int end = vk_min(first + length, wave->count - lag);
    int32_t early = 1, late = 1, both = 0;
    for (int at = vk_max(first, 0); at < end; at++) {
        const int16_t a = (int16_t)wave->values[at], b = (int16_t)wave->values[at + lag];
        early += a * a;
        late += b * b;
        both += a * b;
    }
    return (float)both / sqrtf((float)early * (float)late);
}

float vk_ppg_vertex(float before, float top, float after) {
    const float bend = 2 * top - before - after;
    return bend > 0 ? (after - before) / (2 * bend) : 0;
}
