#include <vitalkit/motion.h>

#include <stdlib.h>
#include <string.h>

#include "core/dsp/maths.h"
#include "core/dsp/resample.h"
#include "core/dsp/root.h"
#include "core/motion/gait.h"

enum {
    AXES = 3,
    RATE_HZ = VK_GAIT_RATE_HZ,
    LEAST_COUNTS_PER_G = 16,
    LIMIT_MG = 8000,
    STILL_MG = 40,     /* Breathing, tremor and the sensor's noise stay below this. */
    CLEAR_SECONDS = 4, /* Of clear strides make a bout: with their windows, about a dozen steps. */
    LOOK_BACK_S = 7,   /* Rhythm this long before a bout is certain still counts. */
    JUMP_PCT = 15,     /* Until then, the cadence may change this much in a second. */
    STUMBLE_S = 2,     /* A bout goes on through so much movement without rhythm: a turn, a kerb, a wave. */
    KEPT_S = LOOK_BACK_S + 3
};

typedef struct {
    uint16_t intensity_mg;
    uint8_t cadence_spm;
    uint8_t activity : 4, posture : 4; /* While it waits, the activity is what it will be if the bout is one. */
} second;

typedef struct {
    vk_resampler resamplers[AXES];
    vk_motion_sink *sink;
    void *user;
    uint32_t counts_per_g;
    uint32_t ended, judged, told; /* Seconds. */
    int32_t sums_mg[AXES];        /* These three cover the open second. */
    uint32_t squares, jerk_squares;
    int16_t window_mg[VK_GAIT_SAMPLES];
    second seconds[KEPT_S]; /* A ring. */
    int16_t last_mg[AXES], steady_mg;
    uint16_t jerks_mg[2];
    uint8_t filled, lost; /* Samples of the open second, */
    uint8_t gap;          /* and how many have been missing in a row. */
    uint8_t clear_s, stumbled_s, cadence_spm, sixtieths;
    bool running;
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_motion), "vk_motion must hold the analyser");

static analyser *private_of(vk_motion *motion) { return (analyser *)(void *)motion; }

/* Gives up the seconds before `end`. */
static void tell(analyser *self, uint32_t end, bool in_bout) {
    for (; self->told < end; self->told++) {
        const second *kept = &self->seconds[self->told % KEPT_S];
        vk_motion_second event = {.time_us = self->told * INT64_C(1000000),
                                  .activity = (vk_activity)kept->activity,
                                  .posture = (vk_posture)kept->posture,
                                  .intensity_mg = kept->intensity_mg};
        if (in_bout) {
            const int sixtieths = self->sixtieths + kept->cadence_spm;
            event.cadence_spm = kept->cadence_spm;
            event.steps = (uint8_t)(sixtieths / 60);
            self->sixtieths = (uint8_t)(sixtieths % 60);
        } else if (event.activity != VK_ACTIVITY_UNKNOWN) {
            event.activity = event.intensity_mg < STILL_MG ? VK_ACTIVITY_STILL : VK_ACTIVITY_MOVING;
        }
        self->sink(self->user, &event);
    }
}

static void drop_bout(analyser *self, uint32_t end) {
    tell(self, end, false);
    self->clear_s = 0;
}

static void judge_second(analyser *self) {
    const uint32_t now = self->judged++;
    second *kept = &self->seconds[now % KEPT_S];
    const vk_gait gait = vk_judge_gait(self->window_mg, self->jerks_mg[now % 2], self->cadence_spm);
    const bool in_bout = self->clear_s >= CLEAR_SECONDS;
    const bool stumbles = in_bout && gait.grade == VK_GAIT_MOVEMENT && self->stumbled_s < STUMBLE_S;
    if (kept->activity == VK_ACTIVITY_UNKNOWN || (gait.grade < VK_GAIT_RHYTHM && !stumbles)) {
        drop_bout(self, now + 1);
        return;
    }
    if (stumbles) {
        self->stumbled_s++;
    } else {
        if (!in_bout && 100 * abs(gait.cadence_spm - self->cadence_spm) > JUMP_PCT * self->cadence_spm)
            drop_bout(self, now);
        if (gait.grade == VK_GAIT_STRIDES && !in_bout) self->clear_s++;
        self->stumbled_s = 0;
        self->cadence_spm = gait.cadence_spm;
        self->running = gait.running;
    }
    kept->cadence_spm = self->cadence_spm;
    kept->activity = self->running ? VK_ACTIVITY_RUNNING : VK_ACTIVITY_WALKING;
    if (self->clear_s >= CLEAR_SECONDS)
        tell(self, now + 1, true);
    else if (now + 1 - self->told > LOOK_BACK_S)
        tell(self, self->told + 1, false);
}

/* Leaning back in a chair is still upright: the trunk must be within 34 degrees of level to lie. */
static vk_posture posture_of(const int32_t gravity[AXES]) {
    const int32_t left = gravity[0], head = gravity[1], front = gravity[2];
    if (3 * abs(head) >= 2 * vk_max(abs(left), abs(front))) return head > 0 ? VK_POSTURE_UPRIGHT : VK_POSTURE_UNKNOWN;
    if (abs(front) >= abs(left)) return front > 0 ? VK_POSTURE_SUPINE : VK_POSTURE_PRONE;
    return left > 0 ? VK_POSTURE_RIGHT_SIDE : VK_POSTURE_LEFT_SIDE;
}

static void end_second(analyser *self) {
    second ended = {0};
    const int32_t present = RATE_HZ - self->lost;
    if (present >= RATE_HZ / 2) {
        int32_t variance = (int32_t)(self->squares / (uint32_t)present);
        for (int axis = 0; axis < AXES; axis++)
            variance -= (int32_t)((int64_t)self->sums_mg[axis] * self->sums_mg[axis] / (present * present));
        ended.intensity_mg = (uint16_t)vk_root((uint32_t)vk_max(variance, 0));
        ended.activity = VK_ACTIVITY_MOVING;
        ended.posture = posture_of(self->sums_mg) & 15;
    }
    self->jerks_mg[self->ended % 2] = (uint16_t)vk_root(self->jerk_squares);
    self->seconds[self->ended++ % KEPT_S] = ended;
    memset(self->sums_mg, 0, sizeof self->sums_mg);
    self->squares = self->jerk_squares = self->filled = self->lost = 0;
}

/* Returns the size of the acceleration above its steady part, which follows it with a corner at 0.55 Hz. */
static int32_t measure(analyser *self, const int32_t frame[AXES]) {
    const bool fresh = self->gap >= RATE_HZ / 2;
    uint32_t squares = 0;
    for (int axis = 0; axis < AXES; axis++) {
        const int64_t wide_mg = (int64_t)frame[axis] * (1000 / VK_RESAMPLE_GAIN) / self->counts_per_g;
        const int32_t mg = vk_clamp((int32_t)wide_mg, -LIMIT_MG, LIMIT_MG), change = mg - self->last_mg[axis];
        if (!fresh) self->jerk_squares += (uint32_t)(change * change) / RATE_HZ;
        self->last_mg[axis] = (int16_t)mg;
        self->sums_mg[axis] += mg;
        squares += (uint32_t)(mg * mg);
    }
    self->squares += squares;
    self->gap = 0;
    const int32_t size_mg = vk_root(squares), above_mg = fresh ? 0 : size_mg - self->steady_mg;
    self->steady_mg = (int16_t)(size_mg - above_mg * 4 / 5);
    return vk_clamp(above_mg * 9 / 10, -VK_GAIT_LIMIT_MG, VK_GAIT_LIMIT_MG);
}

static void take(analyser *self, const int32_t frame[AXES]) {
    int16_t *newest = &self->window_mg[VK_GAIT_SAMPLES - 1];
    memmove(self->window_mg, self->window_mg + 1, sizeof self->window_mg - sizeof *newest);
    if (frame[0] == VK_MISSING || frame[1] == VK_MISSING || frame[2] == VK_MISSING) {
        *newest = (int16_t)(*newest / 2);
        self->lost++;
        self->gap = (uint8_t)vk_min(self->gap + 1, RATE_HZ);
    } else {
        *newest = (int16_t)measure(self, frame);
    }
    /* Half way through a second, the one before the last lies in the middle of the window. */
    if (++self->filled == RATE_HZ / 2 && self->ended >= 2) judge_second(self);
    if (self->filled == RATE_HZ) end_second(self);
}

vk_status vk_motion_init(vk_motion *motion, const vk_motion_config *config) {
    if (!config->sink || config->counts_per_g < LEAST_COUNTS_PER_G) return VK_ERR_ARGUMENT;
    if (config->rate_millihertz < VK_MOTION_LOWEST_RATE_HZ * 1000 ||
        config->rate_millihertz > VK_MOTION_HIGHEST_RATE_HZ * 1000)
        return VK_ERR_RATE;
    analyser *self = memset(motion, 0, sizeof *motion);
    self->sink = config->sink;
    self->user = config->user;
    self->counts_per_g = config->counts_per_g;
    self->gap = RATE_HZ;
    self->sixtieths = 30;
    for (int axis = 0; axis < AXES; axis++)
        vk_resampler_init(&self->resamplers[axis], config->rate_millihertz, RATE_HZ * 1000);
    return VK_OK;
}

void vk_motion_push(vk_motion *motion, const int32_t *frames, size_t count) {
    analyser *self = private_of(motion);
    while (count) {
        const size_t needed = vk_resampler_needs(self->resamplers, 1), part = needed < count ? needed : count;
        int32_t resampled[AXES][2];
        size_t made = 0;
        for (int axis = 0; axis < AXES; axis++)
            made = vk_resample(&self->resamplers[axis], frames + axis, part, AXES, resampled[axis]);
        for (size_t i = 0; i < made; i++)
            take(self, (const int32_t[]){resampled[0][i], resampled[1][i], resampled[2][i]});
        frames += AXES * part;
        count -= part;
    }
}

void vk_motion_flush(vk_motion *motion) {
    static const int32_t missing[AXES] = {VK_MISSING, VK_MISSING, VK_MISSING};
    analyser *self = private_of(motion);
    const uint32_t end = self->ended + (self->filled >= RATE_HZ / 2);
    while (self->judged < end) take(self, missing);
    drop_bout(self, end);
}
