#include <vitalkit/variability.h>

#include <math.h>

#include "core/dsp/maths.h"

enum {
    SHORTEST_US = 250000,  /* 240 bpm: the sinus node is no faster. */
    LONGEST_US = 2500000,  /* 24 bpm: anything longer is a pause. */
    UNIT_US = 16,          /* Of the sums, so that squares fit. */
    LARGE_STEP_US = 50002, /* 50 ms, and what rounding three beats' times can add to just that. */
    /* An interval may differ from its neighbours by this many of the wearer's usual steps, within these limits. */
    USUAL_STEPS = 5,
    LEAST_CHANGE_PCT = 20,
    MOST_CHANGE_PCT = 45,
    FIRST_STEP_US = 60000, /* Generous, until the wearer's own is learnt. */
    HISTORY = 5,           /* Intervals, of which the median is expected. */
    STEP_MEMORY = 16       /* Beats. */
};

typedef struct {
    uint64_t sum, squares, step_squares;
    uint32_t normal, excluded, steps, large_steps;
} window_sums;

typedef struct {
    window_sums sums;
    int64_t last_beat_us;
    int32_t last_normal_us, usual_step_us;
    uint16_t recent_ms[HISTORY];
    uint8_t recent_count;
    bool has_beat, last_beat_abnormal;
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_variability), "the public type has room");

void vk_variability_init(vk_variability *variability) {
    analyser *self = (analyser *)(void *)variability;
    *self = (analyser){.usual_step_us = FIRST_STEP_US};
}

void vk_variability_restart(vk_variability *variability) {
    analyser *self = (analyser *)(void *)variability;
    self->sums = (window_sums){0};
}

static int32_t distance(int32_t a, int32_t b) { return a > b ? a - b : b - a; }

/* The median: the one that is nearest to all the others, and of two such the newer. */
static int32_t typical_us(const analyser *self) {
    int32_t best_ms = 0, least = INT32_MAX;
    for (int i = 0; i < self->recent_count; i++) {
        int32_t sum = 0;
        for (int k = 0; k < self->recent_count; k++) sum += distance(self->recent_ms[i], self->recent_ms[k]);
        if (sum < least) least = sum, best_ms = self->recent_ms[i];
    }
    return 1000 * best_ms;
}

static void remember(analyser *self, int32_t interval_us) {
    for (int i = HISTORY - 1; i > 0; i--) self->recent_ms[i] = self->recent_ms[i - 1];
    self->recent_ms[0] = (uint16_t)(interval_us / 1000);
    if (self->recent_count < HISTORY) self->recent_count++;
}

static bool is_near(const analyser *self, int32_t interval_us, int32_t other_us) {
    return distance(interval_us, other_us) <= vk_clamp(USUAL_STEPS * self->usual_step_us,
                                                       other_us / 100 * LEAST_CHANGE_PCT,
                                                       other_us / 100 * MOST_CHANGE_PCT);
}

static void add(analyser *self, int32_t interval_us) {
    window_sums *sums = &self->sums;
    const uint64_t interval = (uint32_t)(interval_us + UNIT_US / 2) / UNIT_US;
    sums->normal++;
    sums->sum += interval;
    sums->squares += interval * interval;
    if (!self->last_normal_us) return;
    const int32_t step_us = distance(interval_us, self->last_normal_us);
    const uint64_t step = (uint32_t)(step_us + UNIT_US / 2) / UNIT_US;
    sums->steps++;
    sums->step_squares += step * step;
    sums->large_steps += step_us > LARGE_STEP_US;
    self->usual_step_us += (step_us - self->usual_step_us) / STEP_MEMORY;
}

/* For an interval between two beats that are not known to be abnormal. One that is too short makes its beat so. */
static bool fits(analyser *self, int32_t interval_us) {
    const int32_t expected_us = self->recent_count ? typical_us(self) : interval_us;
    remember(self, interval_us);
    if (is_near(self, interval_us, expected_us) || is_near(self, interval_us, self->last_normal_us)) return true;
    self->last_beat_abnormal = interval_us < expected_us;
    return false;
}

bool vk_variability_push(vk_variability *variability, const vk_variability_beat *beat) {
    analyser *self = (analyser *)(void *)variability;
    const int64_t interval_us = beat->time_us - self->last_beat_us;
    const bool is_first = !self->has_beat, is_interval = !is_first && !beat->follows_gap;
    const bool may_be_normal = is_interval && !beat->abnormal && !self->last_beat_abnormal &&
                               interval_us >= SHORTEST_US && interval_us <= LONGEST_US;
    self->has_beat = true;
    self->last_beat_us = beat->time_us;
    self->last_beat_abnormal = beat->abnormal || (is_interval && interval_us < SHORTEST_US);
    const bool normal = may_be_normal && fits(self, (int32_t)interval_us);
    if (normal) add(self, (int32_t)interval_us);
    self->sums.excluded += !is_first && !normal;
    self->last_normal_us = normal ? (int32_t)interval_us : 0;
    return normal;
}

vk_variability_figures vk_variability_read(const vk_variability *variability) {
    const analyser *self = (const analyser *)(const void *)variability;
    const window_sums *sums = &self->sums;
    const float unit_ms = UNIT_US / 1000.0f;
    vk_variability_figures figures = {.normal = sums->normal, .excluded = sums->excluded};
    /* Lone intervals between ectopic beats say little: at least half must follow another. */
    figures.has_rmssd = sums->sum >= VK_RMSSD_NEEDS_S * (1000000 / UNIT_US) && sums->steps >= sums->normal / 2;
    figures.has_sdnn = figures.has_rmssd && sums->sum >= VK_SDNN_NEEDS_S * (1000000 / UNIT_US);
    if (!figures.has_rmssd) return figures;
    figures.mean_ms = unit_ms * (float)sums->sum / (float)sums->normal;
    figures.rmssd_ms = unit_ms * sqrtf((float)sums->step_squares / (float)sums->steps);
    if (!figures.has_sdnn) return figures;
    /* About the whole part of the mean, in integers, since a float would lose the difference. */
    const uint64_t mean = sums->sum / sums->normal, rest = sums->sum - mean * sums->normal;
    const float spread =
        (float)(sums->squares - mean * (sums->sum + rest)) - (float)rest * (float)rest / (float)sums->normal;
    figures.sdnn_ms = unit_ms * sqrtf(vk_maxf(spread, 0) / (float)(sums->normal - 1));
    figures.pnn50_pct = 100 * (float)sums->large_steps / (float)sums->steps;
    return figures;
}
