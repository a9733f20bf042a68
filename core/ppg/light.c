/* What the light itself says: how much there is, and how the two colours' pulses compare. */
#include <math.h>

#include "core/dsp/maths.h"
#include "core/ppg/window.h"

enum { PLATEAU = 3, COARSE_STEP = 80 }; /* Steps of 0 in a row, in a trace that elsewhere takes steps of ten counts. */
static const float LOWEST_SPO2_PCT = 50;

vk_ppg_colours vk_ppg_compare_colours(const vk_ppg_trace *infrared, const vk_ppg_trace *red, int count) {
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
    return (vk_ppg_colours){xy / sqrtf(xx) / sqrtf(yy), xy / xx};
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
