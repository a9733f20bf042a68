#include <stdlib.h>

#include <vitalkit/fibrillation.h>

#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { RATE_HZ = 250, COUNT = 60 * RATE_HZ, MOST_EVENTS = 8 };

typedef struct {
    double times_s[MOST_EVENTS];
    size_t count;
} findings;

static void keep(void *user, const vk_fibrillation_event *event) {
    findings *found = user;
    assert_true(found->count < MOST_EVENTS);
    assert_int_equal(event->starts, found->count % 2 == 0);
    found->times_s[found->count++] = (double)event->time_us / 1e6;
}

static findings analyse(const int32_t *samples_uv, size_t piece) {
    findings found = {0};
    vk_fibrillation analyser;
    assert_int_equal(vk_fibrillation_init(&analyser, &(vk_fibrillation_config){RATE_HZ * 1000, 1000, keep, &found}),
                     VK_OK);
    for (size_t at = 0; at < COUNT; at += piece) vk_fibrillation_push(&analyser, samples_uv + at, piece);
    vk_fibrillation_flush(&analyser);
    return found;
}

/* Sinus rhythm for 20 s, then the phase, then sinus rhythm again. */
static findings analyse_phase(vk_patient_phase phase, size_t piece) {
    const vk_patient_phase script[] = {{.seconds = 20}, phase, {.seconds = 0}};
    vk_patient *patient = patient_new(&(vk_patient_config){.seed = 5, VK_PATIENT_SCRIPT(script)});
    int32_t *samples = patient_samples(patient, VK_BODY_ECG_2, RATE_HZ, COUNT);
    const findings found = analyse(samples, piece);
    free(samples);
    free(patient);
    return found;
}

static void flutter_and_fibrillation_are_found_with_their_ends(void **state) {
    (void)state;
    for (vk_patient_rhythm rhythm = VK_PATIENT_VFLUTTER; rhythm <= VK_PATIENT_VF; rhythm++) {
        const vk_patient_phase phase = {.seconds = 20, .rhythm = rhythm, .noise = {.mains_uv = 200, .wander_uv = 200}};
        const findings found = analyse_phase(phase, COUNT), by_ones = analyse_phase(phase, 1);
        assert_int_equal(found.count, 2);
        assert_near(found.times_s[0], 20, 2);
        assert_near(found.times_s[1], 40, 2);
        assert_memory_equal(&found, &by_ones, sizeof found);
    }
}

static void a_flush_ends_an_episode(void **state) {
    (void)state;
    const findings found = analyse_phase((vk_patient_phase){.rhythm = VK_PATIENT_VF}, 100);
    assert_int_equal(found.count, 2);
    assert_near(found.times_s[1], 60, 0.1);
}

static void other_rhythms_and_motion_are_not_fibrillation(void **state) {
    (void)state;
    static const vk_patient_phase phases[] = {{.rhythm = VK_PATIENT_AF, .heart_rate_bpm = 170},
                                              {.heart_rate_bpm = 200},
                                              {.rhythm = VK_PATIENT_VT, .heart_rate_bpm = 150},
                                              {.noise = {.motion_uv = 1500}},
                                              {.rhythm = VK_PATIENT_ASYSTOLE, .noise = {.motion_uv = 500}},
                                              {.rhythm = VK_PATIENT_ASYSTOLE, .noise = {.muscle_uv = 500}},
                                              {.off = VK_PATIENT_ELECTRODES}};
    for (size_t i = 0; i < sizeof phases / sizeof *phases; i++)
        assert_int_equal(analyse_phase(phases[i], 100).count, 0);
}

static size_t events_of_sines(double hz, double size_uv, double second_hz, double second_uv) {
    static int32_t samples[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        const double turn = 2 * acos(-1) * (double)i / RATE_HZ;
        samples[i] = (int32_t)(size_uv * sin(hz * turn) + second_uv * sin(second_hz * turn));
    }
    return analyse(samples, 100).count;
}

static void an_open_input_is_not_fibrillation(void **state) {
    (void)state;
    assert_int_equal(events_of_sines(6, 400, 0, 0), 2);
    assert_int_equal(events_of_sines(6, 50, 0, 0), 0);          /* A faint ripple. */
    assert_int_equal(events_of_sines(60, 50000, 120, 5000), 0); /* Mains, whose harmonic folds onto 8 Hz. */
    assert_int_equal(events_of_sines(50, 2e9, 0, 0), 0);
}

static void a_bad_config_is_refused(void **state) {
    (void)state;
    vk_fibrillation analyser;
    assert_int_equal(vk_fibrillation_init(&analyser, &(vk_fibrillation_config){250000, 0, NULL, NULL}),
                     VK_ERR_ARGUMENT);
    assert_int_equal(vk_fibrillation_init(&analyser, &(vk_fibrillation_config){250000, -1, keep, NULL}),
                     VK_ERR_ARGUMENT);
    assert_int_equal(vk_fibrillation_init(&analyser, &(vk_fibrillation_config){25000, 0, keep, NULL}), VK_ERR_RATE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flutter_and_fibrillation_are_found_with_their_ends), cmocka_unit_test(a_flush_ends_an_episode),
        cmocka_unit_test(other_rhythms_and_motion_are_not_fibrillation),
        cmocka_unit_test(an_open_input_is_not_fibrillation), cmocka_unit_test(a_bad_config_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
