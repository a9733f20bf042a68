/* What the light itself says: how much there is, and how the two colours' pulses compare. */
#include <math.h>

#include "core/dsp/maths.h"
#include "core/ppg/window.h"

enum { PLATEAU = 3, COARSE_STEP = 80 }; /* Steps of 0 in a row, in a trace that elsewhere takes steps of ten counts. */
static const float LOWEST_SPO2_PCT = 50;

float vk_ppg_coherence(const vk_ppg_trace *infrared, const vk_ppg_trace *red, int count) {
    float x = 0, y = 0, xx = 1, yy = 1, xy = 0;
    for (int at = 0; at < count; at++) {
        const float a = (float)vk_ppg_slope(infrared, count, at), b = (float)vk_ppg_slope(red, count, at);
        x += a;
        y += b;
        xx += a * a;
        yy += b * b;
        xy += a * b;
    }
    xx = vk_maxf(xx - x * x / (float)count, 1);
    yy = vk_maxf(yy - y * y / (float)count, 1);
    xy -= x * y / (float)count;
    return xy / sqrtf(xx) / sqrtf(yy);
}

/* The covariance of the trace at one pulse with the wave at another. */
static float match(const vk_ppg_trace *trace, int place, const vk_ppg_wave *wave, int other_place) {
    const int at = vk_ppg_nearest(place), other = vk_ppg_nearest(other_place);
    const int first = -vk_min(vk_min(at, other), VK_PPG_SHAPE_BEFORE);
    const int end = vk_min(wave->count - vk_max(at, other), VK_PPG_SHAPE_LENGTH - VK_PPG_SHAPE_BEFORE);
    float products = 0, slopes = 0, shape = 0;
    for (int i = first; i < end; i++) {
        const float slope = (float)vk_ppg_slope(trace, wave->count, at + i);
        products += slope * (float)wave->values[other + i];
        slopes += slope;
        shape += (float)wave->values[other + i];
    }
    return products - slopes * shape / (float)(end - first);
}

/* Each pulse is measured against its neighbour's shape, not its own: movement and noise then add nothing on average. */
float vk_ppg_pulsation(const vk_ppg_trace *trace, const vk_ppg_wave *wave, const vk_ppg_peaks *peaks) {
    float sum = 0;
    for (int peak = 1; peak < peaks->count; peak++)
        if (peaks->linked >> peak & 1)
            sum += match(trace, peaks->places[peak], wave, peaks->places[peak - 1]) +
                   match(trace, peaks->places[peak - 1], wave, peaks->places[peak]);
    return sum;
}

float vk_ppg_steady_light(const vk_ppg_trace *trace, int count) {
    int32_t level = trace->level, mean = 0;
    for (int at = count - 1; at >= 0; at--) {
        mean += level / count;
        level -= vk_ppg_step(trace, at);
    }
    return (float)mean;
}

bool vk_ppg_has_plateau(const vk_ppg_trace *trace, int count) {
    int32_t still = 0, longest = 0, steepest = 0;
    for (int at = 0; at < count; at++) {
        const int32_t step = vk_ppg_step(trace, at);
        still = step == 0 ? still + 1 : 0;
        longest = vk_max(longest, still);
        steepest = vk_max(steepest, vk_max(step, -step));
    }
    return longest >= PLATEAU && steepest >= COARSE_STEP;
}

void vk_ppg_apply_curve(vk_pulse_reading *reading, const vk_spo2_curve *curve) {
    /* A parabola turns back below its top, where more oxygen would read as less. */
    const float ratio = curve->a < 0 ? vk_maxf(reading->ratio, -curve->b / (2 * curve->a)) : reading->ratio;
    reading->spo2_pct = vk_minf((curve->a * ratio + curve->b) * ratio + curve->c, 100);
    reading->oxygen_quality = reading->spo2_pct >= LOWEST_SPO2_PCT ? VK_PULSE_GOOD : VK_PULSE_OFF_CURVE;
}
