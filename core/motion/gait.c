#include "core/motion/gait.h"

#include <stdlib.h>

#include "core/dsp/maths.h"
#include "core/dsp/root.h"

enum {
    N = VK_GAIT_SAMPLES,
    SLOWEST_SPM = 60,
    FASTEST_SPM = 228,
    BIN_SPM = 4,
    COSINE_BITS = 14,
    NEAR_SPM = 10,      /* A cadence this near the last one is favoured. */
    LEAST_STEP_MG = 30, /* The amplitude at the cadence: a shuffle. */
    CLEAR_STEP_MG = 45,
    BRISK_SPM = 156, /* Nobody goes faster without a swing of */
    BRISK_MG = 300,  /* this RMS, and nobody runs with less. */
    SLOWEST_RUN_SPM = 123,
    /* Running begins at this swing at this cadence; each step a minute more takes 10 mg from it. */
    RUN_MG = 500,
    RUN_SPM = 138,
    RUN_MG_PER_SPM = 10,
    /* In hundredths: how alike one stride and the next are, or how much of the power is at the cadence. */
    RHYTHM_PCT = 30,
    STRIDES_PCT = 55,
    LEAST_MIDDLE_PCT = 40, /* The swing of the middle second against that of the window. */
    SHAKING_SPM = 32       /* Jerk over swing, times this, stays below the cadence in gait, but not in clapping. */
};

static int32_t product(const int16_t *a, const int16_t *b, int count) {
    int32_t sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static int32_t rms(const int16_t *samples, int count) {
    return vk_root((uint32_t)(product(samples, samples, count) / count));
}

/* Of the angle that a wave turns through in a sample, by its series: good to a thousandth up to the fastest cadence. */
static int32_t twice_cosine_of(int32_t per_minute) {
    enum { ONE = 1 << COSINE_BITS, TURN = 102944 /* 2 pi */ };
    const int32_t angle = per_minute * TURN / (60 * VK_GAIT_RATE_HZ), square = angle * angle >> COSINE_BITS;
    return 2 * ONE - (square * (ONE - (square * (ONE - square / 31) >> COSINE_BITS) / 12) >> COSINE_BITS);
}

/* The amplitude at one frequency, by Goertzel's recurrence under a parabolic taper. */
static int32_t amplitude_mg(const int16_t *samples, int32_t per_minute) {
    enum { TAPER_BITS = 10, TAPER_MEAN = (N + 1) * (N + 2) / 6, SPARE_BITS = 4 };
    const int32_t twice_cosine = twice_cosine_of(per_minute);
    int32_t now = 0, before = 0;
    for (int i = 0; i < N; i++) {
        const int32_t tapered = samples[i] * (i + 1) * (N - i) >> (TAPER_BITS - SPARE_BITS);
        const int32_t next = tapered + (int32_t)((int64_t)twice_cosine * now >> COSINE_BITS) - before;
        before = now;
        now = next;
    }
    const int64_t power =
        (int64_t)now * (now - ((int64_t)twice_cosine * before >> COSINE_BITS)) + (int64_t)before * before;
    const int32_t scaled = (int32_t)(power >> 2 * (SPARE_BITS + 3)); /* To eighths of the sum. */
    return vk_root((uint32_t)vk_max(scaled, 0)) * (16 << TAPER_BITS) / (N * TAPER_MEAN);
}

/* A swinging arm or a pocket also shows the stride, at half the cadence, and its harmonics. The true cadence has the
 * stride's peak under it, and harder steps are faster ones. */
static int32_t merit(const int16_t *samples, int32_t spm, int32_t size_mg, int32_t swing_mg) {
    const int32_t usual_spm = vk_min(87 + swing_mg / 10, 168);
    const int32_t unusual = 70 * (spm - usual_spm) / (spm + usual_spm); /* 16 halves the merit. */
    const int32_t support = 5 * size_mg + 2 * vk_min(amplitude_mg(samples, spm / 2), 2 * size_mg);
    return support * 4096 / (256 + unusual * unusual);
}

/* Returns the amplitude at the cadence; 0 where the spectrum has no peak. */
static int32_t find_cadence(const int16_t *samples, int32_t swing_mg, int32_t last_spm, uint8_t *cadence_spm) {
    int32_t best = 0, best_mg = 0, below = INT32_MAX, here = INT32_MAX;
    for (int32_t spm = SLOWEST_SPM - BIN_SPM; spm < FASTEST_SPM; spm += BIN_SPM) {
        const int32_t above = amplitude_mg(samples, spm + BIN_SPM);
        if (here > below && here >= above) {
            const int32_t score = merit(samples, spm, here, swing_mg) * (abs(spm - last_spm) <= NEAR_SPM ? 3 : 2);
            if (score > best) {
                const int32_t bend = 2 * here - below - above;
                *cadence_spm = (uint8_t)(spm - BIN_SPM / 2 + (BIN_SPM * (above - below + bend) + bend) / (2 * bend));
                best = score;
                best_mg = here;
            }
        }
        below = here;
        here = above;
    }
    return best_mg;
}

static int32_t stride_likeness_pct(const int16_t *samples, int32_t cadence_spm) {
    const int stride = (2 * 60 * VK_GAIT_RATE_HZ + cadence_spm / 2) / cadence_spm;
    int32_t best = 0;
    for (int lag = stride - 1; lag <= stride + 1; lag++) {
        const int16_t *later = samples + lag;
        const int32_t energy = product(samples, samples, N - lag) + product(later, later, N - lag);
        best = vk_max(best, product(samples, later, N - lag) / (energy / 200 + 1));
    }
    return best;
}

vk_gait vk_judge_gait(const int16_t window_mg[N], int32_t jerk_mg, int32_t last_cadence_spm) {
    vk_gait gait = {VK_GAIT_NONE, 0, false};
    const int32_t swing_mg = rms(window_mg, N);
    const int32_t middle_mg = rms(window_mg + (N - VK_GAIT_RATE_HZ) / 2, VK_GAIT_RATE_HZ);
    if (swing_mg < LEAST_STEP_MG * 2 / 3 || 100 * middle_mg < LEAST_MIDDLE_PCT * swing_mg) return gait;

    int16_t smooth[N] = {0};
    for (int i = 1; i < N - 1; i++) smooth[i] = (int16_t)((window_mg[i - 1] + 2 * window_mg[i] + window_mg[i + 1]) / 4);
    const int32_t step_mg = find_cadence(smooth, swing_mg, last_cadence_spm, &gait.cadence_spm);
    if (step_mg < LEAST_STEP_MG) return gait;

    const int32_t spm = gait.cadence_spm, likeness_pct = stride_likeness_pct(smooth, spm);
    const int32_t purity_pct = 50 * step_mg * step_mg / (product(smooth, smooth, N) / N + 1);
    const bool rhythmic = vk_max(likeness_pct, purity_pct) > RHYTHM_PCT && (spm < BRISK_SPM || swing_mg > BRISK_MG);
    const bool clear = likeness_pct > STRIDES_PCT && step_mg > CLEAR_STEP_MG && jerk_mg * SHAKING_SPM < spm * swing_mg;
    gait.grade = !rhythmic ? VK_GAIT_MOVEMENT : clear ? VK_GAIT_STRIDES : VK_GAIT_RHYTHM;
    gait.running = spm > SLOWEST_RUN_SPM && swing_mg > vk_max(BRISK_MG, RUN_MG - RUN_MG_PER_SPM * (spm - RUN_SPM));
    return gait;
}
