#include <stdlib.h>

#include <vitalkit/motion.h>

#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { MOST_S = 200 };

typedef struct {
    vk_motion_second seconds[MOST_S];
    int count, steps;
    double pushed_s, latest_s;
} outcome;

static void keep(void *user, const vk_motion_second *second) {
    outcome *out = user;
    assert_true(out->count < MOST_S);
    assert_int_equal(second->time_us, out->count * INT64_C(1000000));
    out->latest_s = fmax(out->latest_s, out->pushed_s - out->count);
    out->seconds[out->count++] = *second;
    out->steps += second->steps;
}

static outcome analyse(const int32_t *frames, size_t count, double rate_hz, size_t piece) {
    outcome out = {0};
    vk_motion motion;
    assert_int_equal(vk_motion_init(&motion, &(vk_motion_config){(uint32_t)(rate_hz * 1000), 1000, keep, &out}), VK_OK);
    for (size_t at = 0; at < count; at += piece) {
        out.pushed_s = (double)at / rate_hz;
        vk_motion_push(&motion, frames + 3 * at, count - at < piece ? count - at : piece);
    }
    vk_motion_flush(&motion);
    return out;
}

static int32_t *sense(const vk_patient_config *config, double rate_hz, size_t count, int *steps) {
    vk_patient *patient = patient_new(config);
    int32_t *frames = calloc(3 * count, sizeof *frames);
    for (size_t axis = 0; axis < 3; axis++) {
        int32_t *samples = patient_samples(patient, (vk_body_signal)(VK_BODY_ACCELERATION_X + axis), rate_hz, count);
        for (size_t i = 0; i < count; i++) frames[3 * i + axis] = samples[i];
        free(samples);
    }
    *steps = (int)vk_patient_truth_at(patient, (double)count / rate_hz).steps;
    free(patient);
    return frames;
}

static const vk_patient_phase outing[] = {{.seconds = 20},
                                          {.seconds = 40, .activity = VK_PATIENT_WALKING, .cadence_spm = 80},
                                          {.seconds = 40, .activity = VK_PATIENT_WALKING, .cadence_spm = 120},
                                          {.seconds = 40, .activity = VK_PATIENT_RUNNING, .cadence_spm = 180},
                                          {.seconds = 0}};

static void counts_steps_at_any_rate_on_chest_and_wrist(void **state) {
    (void)state;
    static const double rates_hz[] = {10, 12.5, 25, 100, 400};
    for (size_t i = 0; i < 10; i++) {
        const size_t count = (size_t)(160 * rates_hz[i / 2]);
        int steps;
        int32_t *frames = sense(&(vk_patient_config){.seed = i, VK_PATIENT_SCRIPT(outing), .on_wrist = i % 2},
                                rates_hz[i / 2], count, &steps);
        const outcome out = analyse(frames, count, rates_hz[i / 2], 1);
        assert_int_equal(out.count, 160);
        assert_near(out.steps, steps, 0.03 * steps);
        assert_int_equal(out.seconds[10].activity, VK_ACTIVITY_STILL);
        assert_int_equal(out.seconds[80].activity, VK_ACTIVITY_WALKING);
        assert_int_equal(out.seconds[120].activity, VK_ACTIVITY_RUNNING);
        assert_near(out.seconds[40].cadence_spm, 80, 4);
        assert_near(out.seconds[120].cadence_spm, 180, 5);
        assert_true(out.seconds[120].intensity_mg > VK_MOTION_STRONG_MG);
        assert_true(out.latest_s <= VK_MOTION_DELAY_MS / 1000.0);
        free(frames);
    }
}

static void pieces_change_nothing_and_a_gap_is_unknown(void **state) {
    (void)state;
    enum { COUNT = 160 * 50 };
    int steps;
    int32_t *frames = sense(&(vk_patient_config){.seed = 3, VK_PATIENT_SCRIPT(outing)}, 50, COUNT, &steps);
    for (size_t i = 70 * 50; i < 80 * 50; i++) frames[3 * i + 1] = VK_MISSING;
    const outcome one = analyse(frames, COUNT, 50, 1), many = analyse(frames, COUNT, 50, 977);
    for (int i = 0; i < one.count; i++) {
        assert_int_equal(one.seconds[i].cadence_spm, many.seconds[i].cadence_spm);
        assert_int_equal(one.seconds[i].intensity_mg, many.seconds[i].intensity_mg);
    }
    assert_int_equal(one.seconds[75].activity, VK_ACTIVITY_UNKNOWN);
    assert_near(one.steps, steps - 20, 6);
    free(frames);
}

static void tells_five_postures(void **state) {
    (void)state;
    for (int posture = VK_PATIENT_UPRIGHT; posture <= VK_PATIENT_ON_RIGHT; posture++) {
        const vk_patient_phase script[] = {{.posture = (vk_patient_posture)posture}};
        int steps;
        int32_t *frames = sense(&(vk_patient_config){VK_PATIENT_SCRIPT(script)}, 20, 100, &steps);
        assert_int_equal(analyse(frames, 100, 20, 7).seconds[3].posture, VK_POSTURE_UPRIGHT + posture);
        free(frames);
    }
}

static void shaking_and_a_few_paces_are_not_steps(void **state) {
    (void)state;
    enum { RATE_HZ = 50, COUNT = 190 * RATE_HZ, KINDS = 4 };
    static int32_t frames[COUNT][3];
    uint32_t chance = 1;
    for (int kind = 0; kind < KINDS; kind++) {
        for (int i = 0; i < COUNT; i++) {
            const double turn = 2 * M_PI * i / RATE_HZ;
            chance = chance * 1664525 + 1013904223;
            const double shakes_mg[KINDS] = {(chance >> 24) - 128.0, /* A rough road. */
                                             300 * sin(5 * turn),    /* Brushing teeth. */
                                             i % (10 * RATE_HZ) < 100 ? 250 * sin(2 * turn)
                                                                      : 0, /* Four paces at a time. */
                                             chance >> 31 ? INT32_MAX : -INT32_MAX + 1000.0};
            frames[i][2] = (int32_t)fmin(1000 + shakes_mg[kind], INT32_MAX);
        }
        assert_int_equal(analyse(frames[0], COUNT, RATE_HZ, 64).steps, 0);
    }
}

static void refuses_what_it_cannot_use(void **state) {
    (void)state;
    vk_motion motion;
    assert_int_equal(vk_motion_init(&motion, &(vk_motion_config){9999, 1000, keep, NULL}), VK_ERR_RATE);
    assert_int_equal(vk_motion_init(&motion, &(vk_motion_config){25000, 0, keep, NULL}), VK_ERR_ARGUMENT);
    assert_int_equal(vk_motion_init(&motion, &(vk_motion_config){25000, 1000, NULL, NULL}), VK_ERR_ARGUMENT);
    assert_int_equal(analyse(NULL, 0, 25, 1).count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_steps_at_any_rate_on_chest_and_wrist),
        cmocka_unit_test(pieces_change_nothing_and_a_gap_is_unknown),
        cmocka_unit_test(tells_five_postures),
        cmocka_unit_test(shaking_and_a_few_paces_are_not_steps),
        cmocka_unit_test(refuses_what_it_cannot_use),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
