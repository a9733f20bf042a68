#include "host/analysis/verdict.h"

#include <stdlib.h>
#include <string.h>

#include "host/analysis/analysis.h"
#include "host/base/memory.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

typedef struct {
    const char *rhythm, *reason; /* The reason need only hold these words. */
    double seconds;
    vk_patient_phase script[2];
} example;

static void check(const example *expected, uint64_t seed, double rate_hz, double gain) {
    vk_patient *patient =
        patient_new(&(vk_patient_config){.seed = seed, VK_PATIENT_SCRIPT(expected->script), .noise = {.muscle_uv = 8}});
    vk_recording recording =
        patient_recording(patient, expected->seconds, &(patient_channel){VK_BODY_ECG_1, rate_hz}, 1);
    recording.channels[0].gain *= gain;
    vk_results results;
    vk_analyse(&results, &recording, &(vk_analysis_options){0});
    const char *rhythm = vk_results_figure(&results, "ecg.rhythm")->text;
    const char *reason = vk_results_figure(&results, "ecg.rhythm_reason")->text;
    if (strcmp(rhythm, expected->rhythm) != 0 || !strstr(reason, expected->reason)) {
        fail_msg("%g s at %g Hz: %s (%s), not %s (%s)", expected->seconds, rate_hz, rhythm, reason, expected->rhythm,
                 expected->reason);
    }
    assert_int_equal(vk_results_episode_time(&results, "af", 0, expected->seconds) > 0, strcmp(rhythm, "af") == 0);
    vk_results_free(&results);
    vk_recording_close(&recording);
    free(patient);
}

static void a_clean_strip_is_sinus_or_af_at_any_rate_and_scale(void **state) {
    (void)state;
    static const double rates_hz[] = {100, 130, 300, 512, 2000}, gains[] = {1, 4, 0.3, 2, 1};
    for (size_t i = 0; i < VK_COUNT(rates_hz); i++) {
        check(&(example){"sinus", "", 10, {{.heart_rate_bpm = 60 + 7 * (float)i}}}, i, rates_hz[i], gains[i]);
        check(&(example){"sinus", "", 30, {{.heart_rate_bpm = 88 - 7 * (float)i}}}, i, rates_hz[i], gains[i]);
        check(&(example){"af", "no pattern", 30, {{.rhythm = VK_PATIENT_AF}}}, i, rates_hz[i], gains[i]);
    }
}

static void other_strips_say_what_is_unusual(void **state) {
    (void)state;
    static const example examples[] = {
        {"other", "slow", 30, {{.heart_rate_bpm = 40}}},
        {"other", "fast", 30, {{.heart_rate_bpm = 135}}},
        {"other", "ventricular", 30, {{.ectopy = "V", .ectopy_every = 1}}},
        {"other", "early", 30, {{.ectopy = "S", .ectopy_every = 6}}},
        {"other", "", 30, {{.rhythm = VK_PATIENT_VT}}},
        {"other", "fibrillation", 30, {{.rhythm = VK_PATIENT_VF}}},
        {"other", "fibrillation", 30, {{.seconds = 18}, {.rhythm = VK_PATIENT_VFLUTTER}}},
        {"unreadable", "too few", 3, {{.rhythm = VK_PATIENT_SINUS}}},
        {"unreadable", "too few", 30, {{.off = VK_PATIENT_ELECTRODES}}},
        {"unreadable", "", 30, {{.noise = {.muscle_uv = 500, .motion_uv = 1500}}}},
    };
    for (size_t i = 0; i < VK_COUNT(examples); i++) check(&examples[i], i, 250, 1);
}

static void long_recordings_are_judged_by_their_findings(void **state) {
    (void)state;
    static const example examples[] = {
        {"sinus", "P waves", 120, {{.ectopy = "V", .ectopy_every = 40}}},
        {"af", "most of", 120, {{.rhythm = VK_PATIENT_AF}}},
        {"af", "part of", 200, {{.seconds = 140}, {.rhythm = VK_PATIENT_AF}}},
        {"other", "ectopic", 120, {{.ectopy = "V", .ectopy_every = 2}}},
        {"other", "fibrillation", 120, {{.seconds = 100}, {.rhythm = VK_PATIENT_VF}}},
        {"unreadable", "a tenth", 300, {{.seconds = 20}, {.off = VK_PATIENT_ELECTRODES}}},
    };
    for (size_t i = 0; i < VK_COUNT(examples); i++) check(&examples[i], i, 250, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clean_strip_is_sinus_or_af_at_any_rate_and_scale),
        cmocka_unit_test(other_strips_say_what_is_unusual),
        cmocka_unit_test(long_recordings_are_judged_by_their_findings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
