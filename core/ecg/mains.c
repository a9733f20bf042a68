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
    BLOCKS = 16,
    FEWEST_BLOCKS = 5
};

static const float NOMINAL_HZ[] = {50, 60};
static const float BLOCK_S = 0.1f;         /* Whole cycles of both, so that neither shows in the other's fit. */
static const float HIGHEST_SHARE = 0.485f; /* Of the rate. Nearer to a half, sine and cosine cannot be told apart. */
static const float WIDEST_DRIFT_HZ = 1.3f;
static const float LEAST_STEADINESS = 2; /* The hum's power over its scatter between blocks. */
static const float LEAST_SHARE = 0.1f;   /* Of the slope's power. A sine outside the band leaks less into the fit. */

typedef struct {
    int32_t cos, sin, turn_cos, turn_sin;
} oscillator;

/* Watches one of the two frequencies. */
typedef struct {
    oscillator rotor;
    int32_t last_cos, last_sin;
    int64_t group_cos, group_sin;
    int64_t cos_cos, cos_sin, sin_sin, slope_cos, slope_sin;
    struct {
        float re, im, weight;
    } blocks[BLOCKS];
} watcher;

typedef struct {
    watcher watches[2];
    oscillator hum;
    int64_t group_level, slope_slope;
    float rate_hz, found_hz;
    int32_t hum_cos, hum_sin, last_level;
    uint16_t group_size, group_fill, block_size, block_fill;
    uint8_t spoilt;
} filter;

_Static_assert(sizeof(filter) <= sizeof(vk_mains), "the public type has room");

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

static oscillator rotor_at(float step) {
    const float one = (float)(1 << ROTOR_BITS);
    return (oscillator){1 << ROTOR_BITS, 0, vk_round(one * vk_cosf(step)), vk_round(one * vk_sinf(step))};
}

static void turn(oscillator *rotor) {
    const int64_t cos = rotor->cos, sin = rotor->sin;
    rotor->cos = (int32_t)((cos * rotor->turn_cos - sin * rotor->turn_sin) >> ROTOR_BITS);
    rotor->sin = (int32_t)((sin * rotor->turn_cos + cos * rotor->turn_sin) >> ROTOR_BITS);
}

static float step_of(const filter *self, float frequency_hz) { return 2 * VK_PI * frequency_hz / self->rate_hz; }

static void start_block(filter *self) {
    for (int w = 0; w < 2; w++) {
        watcher *watch = &self->watches[w];
        watch->rotor = rotor_at(step_of(self, NOMINAL_HZ[w]));
        watch->cos_cos = watch->cos_sin = watch->sin_sin = watch->slope_cos = watch->slope_sin = 0;
    }
    self->slope_slope = 0;
    self->block_fill = 0;
    self->spoilt = false;
}

vk_status vk_mains_init(vk_mains *mains, uint32_t rate_millihertz) {
    filter *self = (filter *)(void *)mains;
    if (!vk_trace_takes(rate_millihertz)) return VK_ERR_RATE;
    *self = (filter){.rate_hz = (float)rate_millihertz / 1000};
    self->group_size = (uint16_t)vk_max(1, (int32_t)self->rate_hz / GROUP_RATE_HZ);
    self->block_size = (uint16_t)vk_round(BLOCK_S * self->rate_hz / (float)self->group_size);
    start_block(self);
    return VK_OK;
}

/* Adds the finished block's least-squares sine to the watch's history. */
static void fit_block(const filter *self, watcher *watch) {
    memmove(watch->blocks, watch->blocks + 1, sizeof watch->blocks - sizeof watch->blocks[0]);
    const float cc = (float)watch->cos_cos, cs = (float)watch->cos_sin, ss = (float)watch->sin_sin;
    const float yc = (float)watch->slope_cos, ys = (float)watch->slope_sin, yy = (float)self->slope_slope;
    const float a = (yc * ss - ys * cs) / (cc * ss - cs * cs), b = (ys * cc - yc * cs) / (cc * ss - cs * cs);
    const float explained = a * yc + b * ys, rounding = 1e-5f * yy + (float)self->block_size / 6;
    watch->blocks[BLOCKS - 1].re = a * (1 << WAVE_BITS);
    watch->blocks[BLOCKS - 1].im = -b * (1 << WAVE_BITS);
    watch->blocks[BLOCKS - 1].weight = self->spoilt ? 0 : 1 / vk_maxf(yy - explained, rounding);
}

/* Each block's phasor carried to the start of the next block, and their mean. Weights add up to one. */
static phasor carry(const watcher *watch, const float *weights, float block_turn, phasor *carried) {
    const phasor step = unit(block_turn);
    phasor ahead = step, mean = {0, 0};
    for (int k = BLOCKS - 1; k >= 0; k--, ahead = times(ahead, step)) {
        carried[k] = times((phasor){watch->blocks[k].re, watch->blocks[k].im}, ahead);
        mean = plus(mean, weights[k], carried[k]);
    }
    return mean;
}

/* How much further than `nominal` the phase turns in a block: roughly from neighbours, then from a line through all. */
static float find_drift(const watcher *watch, const float *weights, float nominal) {
    phasor carried[BLOCKS], pairs = {0, 0}, trend = {0, 0};
    carry(watch, weights, nominal, carried);
    float middle = 0, spread = 0;
    for (int k = 1; k < BLOCKS; k++) {
        pairs = plus(pairs, vk_minf(weights[k], weights[k - 1]), times(carried[k], mirror(carried[k - 1])));
        middle += weights[k] * (float)k;
    }
    const float rough = vk_atan2f(pairs.im, pairs.re);
    const phasor mean = carry(watch, weights, nominal + rough, carried);
    for (int k = 0; k < BLOCKS; k++) {
        const float from_middle = (float)k - middle;
        trend = plus(trend, weights[k] * from_middle, carried[k]);
        spread += weights[k] * from_middle * from_middle;
    }
    return rough + times(trend, mirror(mean)).im / vk_maxf(spread * power(mean), 1e-6f);
}

/* Its power is 0 where there is none. */
static hum find_hum(const filter *self, const watcher *watch, float nominal_hz) {
    float weights[BLOCKS], total = 0, scatter = 0;
    int usable = 0;
    for (int k = 0; k < BLOCKS; k++) {
        total += watch->blocks[k].weight;
        usable += watch->blocks[k].weight > 0;
    }
    if (usable < FEWEST_BLOCKS) return (hum){.power = 0};
    for (int k = 0; k < BLOCKS; k++) weights[k] = watch->blocks[k].weight / total;

    const float samples = (float)self->block_size * (float)self->group_size, step = step_of(self, nominal_hz);
    const float drift = find_drift(watch, weights, step * samples), drift_hz = drift / samples / step * nominal_hz;
    if (!(fabsf(drift_hz) <= WIDEST_DRIFT_HZ)) return (hum){.power = 0};
    phasor carried[BLOCKS];
    const phasor mean = carry(watch, weights, step * samples + drift, carried);
    for (int k = 0; k < BLOCKS; k++) scatter += weights[k] * power(plus(carried[k], -1, mean));

    const float slope_gain = 1 - vk_cosf(step * (float)self->group_size);
    const float share = power(mean) * slope_gain * (float)self->block_size * total / (float)usable;
    if (power(mean) < LEAST_STEADINESS * scatter || share < LEAST_SHARE) return (hum){.power = 0};
    /* A fit at the nominal frequency gives the phase of the block's middle. */
    return (hum){times(mean, unit(-drift / 2)), nominal_hz + drift_hz, power(mean)};
}

static int32_t hum_size(float counts) {
    return vk_round(vk_clampf(counts, -VK_TRACE_LARGEST_COUNT, VK_TRACE_LARGEST_COUNT) * (1 << HUM_BITS));
}

static void end_block(filter *self) {
    hum strongest = {.power = 0};
    for (int w = 0; w < 2 && NOMINAL_HZ[w] < HIGHEST_SHARE * self->rate_hz; w++) {
        fit_block(self, &self->watches[w]);
        const hum found = find_hum(self, &self->watches[w], NOMINAL_HZ[w]);
        if (found.power > strongest.power) strongest = found;
    }
    self->found_hz = strongest.frequency_hz;
    self->hum = rotor_at(step_of(self, strongest.frequency_hz));
    self->hum_cos = hum_size(strongest.next.re);
    self->hum_sin = hum_size(-strongest.next.im);
    start_block(self);
}

/* The sines are averaged and differenced just as the signal is, so their fit needs no correction for either. */
static void end_group(filter *self) {
    const int32_t size = self->group_size, level = (int32_t)(self->group_level / size);
    const int64_t slope = self->block_fill ? level - self->last_level : 0;
    for (int w = 0; w < 2; w++) {
        watcher *watch = &self->watches[w];
        const int32_t cos = (int32_t)(watch->group_cos >> (ROTOR_BITS - WAVE_BITS)) / size;
        const int32_t sin = (int32_t)(watch->group_sin >> (ROTOR_BITS - WAVE_BITS)) / size;
        if (self->block_fill) {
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
    self->slope_slope += slope * slope;
    self->last_level = level;
    self->group_level = self->group_fill = 0;
    if (++self->block_fill == self->block_size) end_block(self);
}

void vk_mains_filter(vk_mains *mains, int32_t *samples, size_t count) {
    filter *self = (filter *)(void *)mains;
    enum { BITS = ROTOR_BITS + HUM_BITS };
    for (size_t n = 0; n < count; n++) {
        if (samples[n] == VK_MISSING) {
            self->spoilt = true;
        } else {
            const int32_t sample = vk_trace_clip(samples[n]);
            const int64_t now = (int64_t)self->hum_cos * self->hum.cos + (int64_t)self->hum_sin * self->hum.sin;
            samples[n] = sample - (int32_t)((now + (INT64_C(1) << (BITS - 1))) >> BITS);
            self->group_level += sample;
        }
        turn(&self->hum);
        for (int w = 0; w < 2; w++) {
            self->watches[w].group_cos += self->watches[w].rotor.cos;
            self->watches[w].group_sin += self->watches[w].rotor.sin;
            turn(&self->watches[w].rotor);
        }
        if (++self->group_fill == self->group_size) end_group(self);
    }
}

float vk_mains_frequency_hz(const vk_mains *mains) {
    const filter *self = (const filter *)(const void *)mains;
    return self->found_hz;
}
