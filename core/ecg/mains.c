/* A notch rings at every QRS, so the hum is measured and subtracted instead. A sine of each nominal frequency is fitted
 * to the signal's slope in blocks of 0.1 s. A block counts for less the worse it fits, which leaves the QRS out. How
 * the phase turns from block to block gives the true frequency, and so the hum of the block to come. */
#include <vitalkit/trace.h>

#include <math.h>
#include <string.h>

#include "core/ecg/trace_limits.h"

enum {
    ROTOR_BITS = 30,
    WAVE_BITS = 14,
    HUM_BITS = 4,        /* Fractions of a count in the hum's size. */
    GROUP_RATE_HZ = 400, /* Faster signals are averaged down first, or their slope would be all noise. */
    FEWEST_BLOCKS = 5
};

static const float NOMINAL_HZ[] = {50, 60};
static const float BLOCK_S = 0.1f;         /* Whole cycles of both, so that neither shows in the other's fit. */
static const float HIGHEST_SHARE = 0.485f; /* Of the rate. Nearer to a half, sine and cosine cannot be told apart. */
static const float WIDEST_DRIFT_HZ = 1.3f;
static const float LEAST_STEADINESS = 2; /* The hum's power over its scatter between blocks. */
static const float LEAST_SHARE = 0.1f;   /* Of the slope's power. A sine outside the band leaks less into the fit. */

typedef struct {
    float re, im;
} phasor;

/* A hum, by its phasor at the start of the next block. */
typedef struct {
    phasor next;
    float frequency_hz, power;
} hum;

static phasor unit(float angle) { return (phasor){vk_cosf(angle), vk_sinf(angle)}; }
static phasor times(phasor a, phasor b) { return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
static phasor mirror(phasor a) { return (phasor){a.re, -a.im}; }
static phasor plus(phasor a, float weight, phasor b) { return (phasor){a.re + weight * b.re, a.im + weight * b.im}; }
static float power(phasor a) { return a.re * a.re + a.im * a.im; }

static vk_mains_rotor rotor_at(float step) {
    const float one = (float)(1 << ROTOR_BITS);
    return (vk_mains_rotor){1 << ROTOR_BITS, 0, vk_round(one * vk_cosf(step)), vk_round(one * vk_sinf(step))};
}

static void turn(vk_mains_rotor *rotor) {
    const int64_t cos = rotor->cos, sin = rotor->sin;
    rotor->cos = (int32_t)((cos * rotor->turn_cos - sin * rotor->turn_sin) >> ROTOR_BITS);
    rotor->sin = (int32_t)((sin * rotor->turn_cos + cos * rotor->turn_sin) >> ROTOR_BITS);
}

static float step_of(const vk_mains *mains, float frequency_hz) { return 2 * VK_PI * frequency_hz / mains->rate_hz; }

static void start_block(vk_mains *mains) {
    for (int w = 0; w < 2; w++) {
        vk_mains_watch *watch = &mains->watches[w];
        watch->rotor = rotor_at(step_of(mains, NOMINAL_HZ[w]));
        watch->cos_cos = watch->cos_sin = watch->sin_sin = watch->slope_cos = watch->slope_sin = 0;
    }
    mains->slope_slope = 0;
    mains->block_fill = 0;
    mains->spoilt = false;
}

vk_status vk_mains_init(vk_mains *mains, uint32_t rate_millihertz) {
    if (!vk_trace_takes(rate_millihertz)) return VK_ERR_RATE;
    *mains = (vk_mains){.rate_hz = (float)rate_millihertz / 1000};
    mains->group_size = (uint16_t)vk_max(1, (int32_t)mains->rate_hz / GROUP_RATE_HZ);
    mains->block_size = (uint16_t)vk_round(BLOCK_S * mains->rate_hz / (float)mains->group_size);
    start_block(mains);
    return VK_OK;
}

/* Adds the finished block's least-squares sine to the watch's history. */
static void fit_block(const vk_mains *mains, vk_mains_watch *watch) {
    memmove(watch->blocks, watch->blocks + 1, sizeof watch->blocks - sizeof watch->blocks[0]);
    const float cc = (float)watch->cos_cos, cs = (float)watch->cos_sin, ss = (float)watch->sin_sin;
    const float yc = (float)watch->slope_cos, ys = (float)watch->slope_sin, yy = (float)mains->slope_slope;
    const float a = (yc * ss - ys * cs) / (cc * ss - cs * cs), b = (ys * cc - yc * cs) / (cc * ss - cs * cs);
    const float explained = a * yc + b * ys, rounding = 1e-5f * yy + (float)mains->block_size / 6;
    watch->blocks[VK_MAINS_BLOCKS - 1].re = a * (1 << WAVE_BITS);
    watch->blocks[VK_MAINS_BLOCKS - 1].im = -b * (1 << WAVE_BITS);
    watch->blocks[VK_MAINS_BLOCKS - 1].weight = mains->spoilt ? 0 : 1 / vk_maxf(yy - explained, rounding);
}

/* Each block's phasor carried to the start of the next block, and their mean. Weights add up to one. */
static phasor carry(const vk_mains_watch *watch, const float *weights, float block_turn, phasor *carried) {
    const phasor step = unit(block_turn);
    phasor ahead = step, mean = {0, 0};
    for (int k = VK_MAINS_BLOCKS - 1; k >= 0; k--, ahead = times(ahead, step)) {
        carried[k] = times((phasor){watch->blocks[k].re, watch->blocks[k].im}, ahead);
        mean = plus(mean, weights[k], carried[k]);
    }
    return mean;
}

/* How much further than `nominal` the phase turns in a block: roughly from neighbours, then from a line through all. */
static float find_drift(const vk_mains_watch *watch, const float *weights, float nominal) {
    phasor carried[VK_MAINS_BLOCKS], pairs = {0, 0}, trend = {0, 0};
    carry(watch, weights, nominal, carried);
    float middle = 0, spread = 0;
    for (int k = 1; k < VK_MAINS_BLOCKS; k++) {
        pairs = plus(pairs, vk_minf(weights[k], weights[k - 1]), times(carried[k], mirror(carried[k - 1])));
        middle += weights[k] * (float)k;
    }
    const float rough = vk_atan2f(pairs.im, pairs.re);
    const phasor mean = carry(watch, weights, nominal + rough, carried);
    for (int k = 0; k < VK_MAINS_BLOCKS; k++) {
        const float from_middle = (float)k - middle;
        trend = plus(trend, weights[k] * from_middle, carried[k]);
        spread += weights[k] * from_middle * from_middle;
    }
    return rough + times(trend, mirror(mean)).im / vk_maxf(spread * power(mean), 1e-6f);
}

/* Its power is 0 where there is none. */
static hum find_hum(const vk_mains *mains, const vk_mains_watch *watch, float nominal_hz) {
    float weights[VK_MAINS_BLOCKS], total = 0, scatter = 0;
    int usable = 0;
    for (int k = 0; k < VK_MAINS_BLOCKS; k++) {
        total += watch->blocks[k].weight;
        usable += watch->blocks[k].weight > 0;
    }
    if (usable < FEWEST_BLOCKS) return (hum){.power = 0};
    for (int k = 0; k < VK_MAINS_BLOCKS; k++) weights[k] = watch->blocks[k].weight / total;

    const float samples = (float)mains->block_size * (float)mains->group_size, step = step_of(mains, nominal_hz);
    const float drift = find_drift(watch, weights, step * samples), drift_hz = drift / samples / step * nominal_hz;
    if (!(fabsf(drift_hz) <= WIDEST_DRIFT_HZ)) return (hum){.power = 0};
    phasor carried[VK_MAINS_BLOCKS];
    const phasor mean = carry(watch, weights, step * samples + drift, carried);
    for (int k = 0; k < VK_MAINS_BLOCKS; k++) scatter += weights[k] * power(plus(carried[k], -1, mean));

    const float slope_gain = 1 - vk_cosf(step * (float)mains->group_size);
    const float share = power(mean) * slope_gain * (float)mains->block_size * total / (float)usable;
    if (power(mean) < LEAST_STEADINESS * scatter || share < LEAST_SHARE) return (hum){.power = 0};
    /* A fit at the nominal frequency gives the phase of the block's middle. */
    return (hum){times(mean, unit(-drift / 2)), nominal_hz + drift_hz, power(mean)};
}

static int32_t hum_size(float counts) {
    return vk_round(vk_clampf(counts, -VK_TRACE_LARGEST_COUNT, VK_TRACE_LARGEST_COUNT) * (1 << HUM_BITS));
}

static void end_block(vk_mains *mains) {
    hum strongest = {.power = 0};
    for (int w = 0; w < 2 && NOMINAL_HZ[w] < HIGHEST_SHARE * mains->rate_hz; w++) {
        fit_block(mains, &mains->watches[w]);
        const hum found = find_hum(mains, &mains->watches[w], NOMINAL_HZ[w]);
        if (found.power > strongest.power) strongest = found;
    }
    mains->found_hz = strongest.frequency_hz;
    mains->hum = rotor_at(step_of(mains, strongest.frequency_hz));
    mains->hum_cos = hum_size(strongest.next.re);
    mains->hum_sin = hum_size(-strongest.next.im);
    start_block(mains);
}

/* The sines are averaged and differenced just as the signal is, so their fit needs no correction for either. */
static void end_group(vk_mains *mains) {
    const int32_t size = mains->group_size, level = (int32_t)(mains->group_level / size);
    const int64_t slope = mains->block_fill ? level - mains->last_level : 0;
    for (int w = 0; w < 2; w++) {
        vk_mains_watch *watch = &mains->watches[w];
        const int32_t cos = (int32_t)(watch->group_cos >> (ROTOR_BITS - WAVE_BITS)) / size;
        const int32_t sin = (int32_t)(watch->group_sin >> (ROTOR_BITS - WAVE_BITS)) / size;
        if (mains->block_fill) {
            const int64_t c = cos - watch->last_cos, s = sin - watch->last_sin;
            watch->cos_cos += c * c;
            watch->cos_sin += c * s;
            watch->sin_sin += s * s;
            watch->slope_cos += slope * c;
            watch->slope_sin += slope * s;
        }
        watch->last_cos = cos;
        watch->last_sin = sin;
        watch->group_cos = watch->group_sin = 0;
    }
    mains->slope_slope += slope * slope;
    mains->last_level = level;
    mains->group_level = mains->group_fill = 0;
    if (++mains->block_fill == mains->block_size) end_block(mains);
}

void vk_mains_filter(vk_mains *mains, int32_t *samples, size_t count) {
    enum { BITS = ROTOR_BITS + HUM_BITS };
    for (size_t n = 0; n < count; n++) {
        if (samples[n] == VK_MISSING) {
            mains->spoilt = true;
        } else {
            const int32_t sample = vk_trace_clip(samples[n]);
            const int64_t now = (int64_t)mains->hum_cos * mains->hum.cos + (int64_t)mains->hum_sin * mains->hum.sin;
            samples[n] = sample - (int32_t)((now + (INT64_C(1) << (BITS - 1))) >> BITS);
            mains->group_level += sample;
        }
        turn(&mains->hum);
        for (int w = 0; w < 2; w++) {
            mains->watches[w].group_cos += mains->watches[w].rotor.cos;
            mains->watches[w].group_sin += mains->watches[w].rotor.sin;
            turn(&mains->watches[w].rotor);
        }
        if (++mains->group_fill == mains->group_size) end_group(mains);
    }
}

float vk_mains_frequency_hz(const vk_mains *mains) { return mains->found_hz; }
