/* A wave that comes a little later is the wave less some of its slope, so a projection on the two gives height and
 * shift at once. For a larger shift the projection is repeated nearer. */
#include "host/analysis/waves/pattern.h"

#include <math.h>

#include "core/dsp/inner.h"
#include "core/dsp/maths.h"
#include "host/analysis/waves/network.h"

enum {
    LEVEL,
    TILT,
    WAVE,
    SLOPE,
    LANES = VK_LANES,
    SHORTEST = 16,
    STEPS = 4,
    LONGEST_STEP = VK_PATTERN_FURTHEST / STEPS
};

static float dot(const float *a, const float *b, int count) { return vk_inner(a, b, (size_t)count); }

/* Takes from one vector of the basis what those before it hold, and returns the size that is left. */
static float orthonormalise(vk_pattern *pattern, int which) {
    float *vector = pattern->basis[which];
    for (int other = 0; other < which; other++) {
        const float shared = dot(vector, pattern->basis[other], pattern->count);
        for (int n = 0; n < pattern->count; n++) vector[n] -= shared * pattern->basis[other][n];
    }
    const float size = vk_maxf(sqrtf(dot(vector, vector, pattern->count)), 1e-9f);
    for (int n = 0; n < pattern->count; n++) vector[n] /= size;
    return size;
}

void vk_pattern_make(vk_pattern *pattern, const float *beat, float from, float to) {
    pattern->count = vk_clamp(vk_round((to - from) / LANES) * LANES, SHORTEST, VK_PATTERN_LONGEST);
    pattern->from = vk_clamp(vk_round(to) - pattern->count, 2, VK_WAVE_LENGTH - 2 - pattern->count);
    for (int n = 0; n < pattern->count; n++) {
        const float *here = beat + pattern->from + n;
        pattern->basis[LEVEL][n] = 1;
        pattern->basis[TILT][n] = (float)n;
        pattern->basis[WAVE][n] = here[0];
        pattern->basis[SLOPE][n] = (here[2] + 2 * (here[1] - here[-1]) - here[-2]) / 8;
    }
    orthonormalise(pattern, LEVEL);
    orthonormalise(pattern, TILT);
    pattern->height = orthonormalise(pattern, WAVE);
    pattern->slope_in_wave = dot(pattern->basis[SLOPE], pattern->basis[WAVE], pattern->count);
    pattern->slope_size = orthonormalise(pattern, SLOPE);
}

static vk_pattern_fit project(const vk_pattern *pattern, const float *samples) {
    vk_lanes sums[4] = {{0}}, squares = {0};
    for (int n = 0; n < pattern->count; n += LANES) {
        const vk_lanes signal = vk_lanes_at(samples + n) - samples[0];
        for (int part = 0; part < 4; part++) sums[part] += signal * vk_lanes_at(pattern->basis[part] + n);
        squares += signal * signal;
    }
    float parts[4];
    for (int part = 0; part < 4; part++) parts[part] = VK_LANES_SUM(sums[part]);
    const float power = VK_LANES_SUM(squares) - parts[LEVEL] * parts[LEVEL] - parts[TILT] * parts[TILT];
    const float slopes = parts[SLOPE] / pattern->slope_size;
    const float gain = (parts[WAVE] - slopes * pattern->slope_in_wave) / pattern->height;
    if (!(gain > 0 && power > 0)) return (vk_pattern_fit){.gain = gain};
    return (vk_pattern_fit){vk_clampf(-slopes / gain, -LONGEST_STEP, LONGEST_STEP), gain,
                            vk_minf((parts[WAVE] * parts[WAVE] + parts[SLOPE] * parts[SLOPE]) / power, 1)};
}

VK_WIDE vk_pattern_fit vk_pattern_find(const vk_pattern *pattern, const float *beat) {
    int moved = 0;
    vk_pattern_fit fit = project(pattern, beat + pattern->from);
    for (int step = 0; step < STEPS && fabsf(fit.shift) > 1; step++) {
        moved += vk_round(fit.shift);
        fit = project(pattern, beat + pattern->from + moved);
    }
    if (fabsf(fit.shift) > 2) fit.likeness = 0; /* It never settled. */
    fit.shift += (float)moved;
    return fit;
}

float vk_pattern_gain(const vk_pattern *pattern, const float *beat) {
    return project(pattern, beat + pattern->from).gain;
}
