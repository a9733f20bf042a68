#include <vitalkit/fibrillation.h>

#include <string.h>

#include "core/dsp/maths.h"
#include "core/ecg/intake.h"
#include "core/ecg/waviness.h"

enum {
    /* Twice the judged rate: straight down to that, 60 Hz mains would fold onto 4 Hz. */
    INNER_RATE_HZ = 2 * VK_WAVINESS_RATE_HZ,
    BASELINE_BITS = 4,    /* A high-pass at 1.3 Hz. */
    LONGEST_DOUBT_S = 20, /* Evidence that has not decided by then is dropped. */
    HUM_TO_WAVE = 12      /* Under so much mains, a wave may be only the trace of its harmonics. */
};

/* Waviness beyond a level adds up, second by second, until it is enough. A clear flutter takes two windows. Once it has
 * begun it takes less to go on, since fibrillation waxes and wanes. */
static const float STARTING_LEVEL = 0.62f, ENOUGH_TO_START = 0.5f;
static const float ENDING_LEVEL = 0.4f, ENOUGH_TO_END = 1.3f;
static const float LEAST_TO_START_MV = 0.06f, LEAST_TO_GO_ON_MV = 0.025f, LEAST_COUNTS = 2; /* RMS. */

typedef struct {
    vk_fibrillation_config config;
    vk_resampler resampler;
    int32_t window[VK_WAVINESS_SAMPLES]; /* A ring. */
    int32_t recent[3];
    int64_t baseline, count, swing; /* The swing is the sum of this second's sizes before the low-pass. */
    float evidence;                 /* For a change of state, */
    int doubt_s;                    /* and for how long it has been adding up. */
    bool has_baseline, present;
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_fibrillation), "vk_fibrillation must hold the analyser");

static analyser *private_of(vk_fibrillation *fibrillation) { return (analyser *)(void *)fibrillation; }

static int64_t now_us(const analyser *self) { return self->count * 1000000 / INNER_RATE_HZ; }

static void change_state(analyser *self, int64_t time_us) {
    self->present = !self->present;
    self->evidence = 0;
    self->doubt_s = 0;
    self->config.sink(self->config.user, &(vk_fibrillation_event){time_us, self->present});
}

static float judge_window(const analyser *self) {
    float samples[VK_WAVINESS_SAMPLES];
    const size_t oldest = (size_t)(self->count / 2 % VK_WAVINESS_SAMPLES);
    for (size_t i = 0; i < VK_WAVINESS_SAMPLES; i++)
        samples[i] = (float)self->window[(oldest + i) % VK_WAVINESS_SAMPLES];
    const float least_mv = self->present ? LEAST_TO_GO_ON_MV : LEAST_TO_START_MV;
    const float least = VK_RESAMPLE_GAIN * vk_maxf(least_mv * self->config.counts_per_mv, LEAST_COUNTS);
    return vk_waviness(samples, vk_maxf(least, (float)self->swing / (INNER_RATE_HZ * HUM_TO_WAVE)));
}

static void weigh_second(analyser *self) {
    const float waviness = judge_window(self);
    self->evidence += self->present ? ENDING_LEVEL - waviness : waviness - STARTING_LEVEL;
    if (self->evidence <= 0 || self->doubt_s == LONGEST_DOUBT_S) {
        self->evidence = 0;
        self->doubt_s = 0;
    } else if (self->evidence < (self->present ? ENOUGH_TO_END : ENOUGH_TO_START)) {
        self->doubt_s++;
    } else { /* The first window to speak for an episode lies inside it, and so does the one before the first against.
              */
        const int back_s = self->doubt_s + (self->present ? 1 : VK_WAVINESS_S);
        change_state(self, now_us(self) - back_s * INT64_C(1000000));
    }
}

static int32_t above_baseline(analyser *self, int32_t sample) {
    if (sample == VK_MISSING || !self->has_baseline) self->baseline = (int64_t)sample * (1 << BASELINE_BITS);
    self->has_baseline = sample != VK_MISSING;
    const int32_t level = sample - (int32_t)(self->baseline >> BASELINE_BITS);
    self->baseline += level;
    return level;
}

static void take(analyser *self, int32_t sample) {
    const int32_t level = above_baseline(self, sample);
    int32_t *recent = self->recent;
    self->swing += level < 0 ? -level : level;
    if (self->count % 2)
        self->window[self->count / 2 % VK_WAVINESS_SAMPLES] =
            (int32_t)((level + 3 * ((int64_t)recent[0] + recent[1]) + recent[2]) / 8);
    recent[2] = recent[1];
    recent[1] = recent[0];
    recent[0] = level;
    if (++self->count % INNER_RATE_HZ) return;
    if (self->count >= VK_WAVINESS_S * INNER_RATE_HZ) weigh_second(self);
    self->swing = 0;
}

vk_status vk_fibrillation_init(vk_fibrillation *fibrillation, const vk_fibrillation_config *config) {
    if (!config->sink || !(config->counts_per_mv >= 0)) return VK_ERR_ARGUMENT;
    if (!vk_is_ecg_rate(config->rate_millihertz)) return VK_ERR_RATE;
    memset(fibrillation, 0, sizeof *fibrillation);
    private_of(fibrillation)->config = *config;
    vk_resampler_init(&private_of(fibrillation)->resampler, config->rate_millihertz, INNER_RATE_HZ * 1000);
    return VK_OK;
}

void vk_fibrillation_push(vk_fibrillation *fibrillation, const int32_t *samples, size_t count) {
    analyser *self = private_of(fibrillation);
    while (count) {
        int32_t resampled[VK_ECG_BATCH];
        const size_t made = vk_ecg_resample_some(&self->resampler, &samples, &count, resampled);
        for (size_t i = 0; i < made; i++) take(self, resampled[i]);
    }
}

void vk_fibrillation_flush(vk_fibrillation *fibrillation) {
    analyser *self = private_of(fibrillation);
    if (self->present) change_state(self, now_us(self) - self->doubt_s * INT64_C(1000000));
}
