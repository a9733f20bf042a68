#include <vitalkit/breathing.h>

#include <stdlib.h>
#include <string.h>

#include "core/breath/rhythm.h"
#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "core/dsp/resample.h"

enum {
    RATE_HZ = VK_BREATH_RATE_HZ,
    REACH = 4, /* Of the triangle that smooths: it leaves a quarter at 60 a minute, and next to none of a heartbeat. */
    BLOCK = 4 * RATE_HZ, /* The threshold is set anew for each block, */
    WINDOW = 8 * BLOCK,  /* from this much of the wave, */
    AHEAD = 2 * BLOCK,   /* of which this much comes after the block; */
    FIRST = 5 * BLOCK,   /* and at first from this much. */
    WANDER_S = 6,        /* The mean of this long on each side is the baseline. */
    LONGEST_HELD = RATE_HZ,
    DEAD = 12 * RATE_HZ, /* No chest is still to the last count for this long. */
    LEAST_COUNTS = 2
};

static const float SHARE_OF_SPREAD = 0.25f; /* A smaller rise or fall is a ripple on a breath, */
static const float SHARE_OF_DEPTH = 0.2f;   /* also in a pause, where the spread is that of the ripples. */
static const float MOST_OVER_NEAR =
    2; /* A movement spreads the whole window, but must hide only the breaths near it. */
static const float LEAST_SMOOTHNESS = 0.42f; /* Spread over roughness; white noise has 0.26. */

typedef struct {
    vk_resampler resampler;
    vk_breath_rhythm rhythm;
    int32_t wave[WINDOW];              /* Smoothed, in a ring, as is */
    int64_t roughness[WINDOW / BLOCK]; /* the sum of each block's third differences before smoothing. */
    int32_t recent[2 * REACH + 1];     /* The newest first. */
    int64_t start, taken, walked;      /* Where this unbroken stretch starts, and the samples of it. */
    int64_t extreme_at, onset;
    int32_t extreme, foot;
    uint8_t missing, unchanged;
    bool rising;
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_breathing), "vk_breathing must hold the analyser");

static analyser *private_of(vk_breathing *breathing) { return (analyser *)(void *)breathing; }

static int32_t wave_at(const analyser *self, int64_t at) { return self->wave[(uint64_t)at % WINDOW]; }

/* From the lowest to the highest tenth of the window, without its wander. Every second sample is enough. */
static float measure_spread(const analyser *self, int64_t first, int count) {
    float levels[WINDOW / 2];
    const int reach = WANDER_S * RATE_HZ / 2, half = count / 2;
    int64_t sum = 0;
    for (int i = 0, from = 0, to = 0; i < half; i++) {
        for (; to < half && to <= i + reach; to++) sum += wave_at(self, first + 2 * (int64_t)to);
        for (; from < i - reach; from++) sum -= wave_at(self, first + 2 * (int64_t)from);
        levels[i] = (float)((int64_t)wave_at(self, first + 2 * (int64_t)i) * (to - from) - sum) / (float)(to - from);
    }
    return vk_quantile(levels, (size_t)half, 0.9f) - vk_quantile(levels, (size_t)half, 0.1f);
}

/* The median keeps a knock on an electrode from spoiling the whole window. */
static float measure_roughness(const analyser *self) {
    float blocks[WINDOW / BLOCK];
    for (int i = 0; i < WINDOW / BLOCK; i++) blocks[i] = (float)self->roughness[i] / BLOCK;
    return vk_median(blocks, self->taken < WINDOW ? (size_t)self->taken / BLOCK : WINDOW / BLOCK);
}

/* The wave turns where it has come back from an extreme by more than the threshold. */
static void follow(analyser *self, int32_t level, int32_t threshold) {
    const int64_t now = self->start + self->walked - REACH;
    const bool turns = (self->rising ? self->extreme - level : level - self->extreme) > threshold;
    if (turns && self->rising) {
        vk_breath_rhythm_add(&self->rhythm, self->onset, self->extreme_at,
                             (float)(self->extreme - self->foot) / VK_RESAMPLE_GAIN);
    } else if (turns) {
        self->foot = self->extreme;
        self->onset = now;
    }
    self->rising ^= turns;
    if (turns || (self->rising ? level > self->extreme : level < self->extreme)) {
        self->extreme = level;
        self->extreme_at = now;
    }
    if (!self->rising) vk_breath_rhythm_wait(&self->rhythm, now);
    /* A wave that stays up has been shifted: no breath is held for so long unseen. */
    if (self->rising && now - self->onset > DEAD + BLOCK) {
        vk_breath_rhythm_lose(&self->rhythm, self->onset);
        self->rising = false;
    }
}

static void walk_to(analyser *self, int64_t end) {
    const int count = self->taken < WINDOW ? (int)self->taken : WINDOW;
    const int64_t near = self->walked > BLOCK ? self->walked - BLOCK : 0,
                  far = end + BLOCK < self->taken ? end + BLOCK : self->taken;
    const float spread = vk_minf(measure_spread(self, self->taken - count, count),
                                 MOST_OVER_NEAR * measure_spread(self, near, (int)(far - near)));
    const float noise = LEAST_SMOOTHNESS * measure_roughness(self);
    const float least = SHARE_OF_DEPTH * self->rhythm.usual_depth * VK_RESAMPLE_GAIN;
    /* Where a movement would hide the usual breaths, their absence is no pause. */
    if (least > 0 && SHARE_OF_DEPTH * SHARE_OF_SPREAD * spread > least)
        vk_breath_rhythm_lose(&self->rhythm, self->start + self->walked);
    if (spread < noise && least < noise) {
        vk_breath_rhythm_lose(&self->rhythm, self->start + self->walked);
        self->walked = end;
        self->rising = false;
        self->extreme = wave_at(self, end - 1);
    }
    const int32_t threshold =
        vk_max((int32_t)vk_maxf(SHARE_OF_SPREAD * spread, least), LEAST_COUNTS * VK_RESAMPLE_GAIN);
    for (; self->walked < end; self->walked++) follow(self, wave_at(self, self->walked), threshold);
}

/* Ends the stretch, without its last `spoilt` samples. */
static void end_stretch(analyser *self, int spoilt) {
    const int64_t end = self->taken - spoilt;
    if (self->taken >= BLOCK && end > self->walked) walk_to(self, end);
    vk_breath_rhythm_lose(&self->rhythm, self->start + end);
    self->start += self->taken;
    self->taken = self->walked = 0;
    self->rising = false;
}

static void add(analyser *self, int32_t sample) {
    int32_t *recent = self->recent;
    if (self->taken == 0) self->extreme = sample;
    int64_t sum = 0;
    for (int i = 2 * REACH; i >= 0; i--) {
        recent[i] = i > 0 && self->taken > 0 ? recent[i - 1] : sample;
        sum += (int64_t)recent[i] * (REACH + 1 - abs(i - REACH));
    }
    const size_t place = (uint64_t)self->taken++ % WINDOW;
    const int32_t bend = recent[0] - recent[3] - 3 * (recent[1] - recent[2]);
    self->wave[place] = (int32_t)(sum / ((REACH + 1) * (REACH + 1)));
    self->roughness[place / BLOCK] = abs(bend) + (place % BLOCK ? self->roughness[place / BLOCK] : 0);
    if (self->taken >= FIRST && self->taken % BLOCK == 0) walk_to(self, self->taken - AHEAD);
}

static void take(analyser *self, int32_t sample) {
    const bool missing = sample == VK_MISSING, was_dead = self->unchanged == DEAD; /* Then this one is half so. */
    self->missing = (uint8_t)(missing ? vk_min(self->missing + 1, DEAD) : 0);
    self->unchanged = (uint8_t)(missing || sample == self->recent[0] ? vk_min(self->unchanged + 1, DEAD) : 0);
    if (self->missing > LONGEST_HELD || self->unchanged == DEAD || was_dead || (missing && self->taken == 0)) {
        end_stretch(self, self->unchanged);
        self->start++;
    } else {
        add(self, missing ? self->recent[0] : sample);
    }
}

vk_status vk_breathing_init(vk_breathing *breathing, const vk_breathing_config *config) {
    if (!config->sink) return VK_ERR_ARGUMENT;
    if (config->rate_millihertz < VK_BREATHING_LOWEST_RATE_HZ * 1000 ||
        config->rate_millihertz > VK_BREATHING_HIGHEST_RATE_HZ * 1000)
        return VK_ERR_RATE;
    analyser *self = memset(breathing, 0, sizeof *breathing);
    self->rhythm.sink = config->sink;
    self->rhythm.user = config->user;
    vk_resampler_init(&self->resampler, config->rate_millihertz, RATE_HZ * 1000);
    return VK_OK;
}

void vk_breathing_push(vk_breathing *breathing, const int32_t *samples, size_t count) {
    analyser *self = private_of(breathing);
    while (count) {
        int32_t resampled[RATE_HZ + 2];
        const size_t needed = vk_resampler_needs(&self->resampler, RATE_HZ), part = needed < count ? needed : count;
        const size_t made = vk_resample(&self->resampler, samples, part, 1, resampled);
        for (size_t i = 0; i < made; i++) take(self, resampled[i]);
        samples += part;
        count -= part;
    }
}

void vk_breathing_flush(vk_breathing *breathing) { end_stretch(private_of(breathing), 0); }
