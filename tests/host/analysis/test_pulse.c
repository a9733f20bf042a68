#include "host/analysis/pulse.h"

#include <string.h>

#include "host/analysis/oximetry.h"
#include "host/base/memory.h"
#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

static const patient_channel SENSORS[] = {{VK_BODY_ECG_1, 250},         {VK_BODY_RED, 50},
                                          {VK_BODY_INFRARED, 50},       {VK_BODY_ACCELERATION_X, 25},
                                          {VK_BODY_ACCELERATION_Y, 25}, {VK_BODY_ACCELERATION_Z, 25}};

static patient_results *wear(const vk_patient_phase *phases, size_t count, double seconds) {
    return patient_results_new(&(vk_patient_config){.seed = 5, phases, count, .on_wrist = true}, seconds, SENSORS,
                               VK_COUNT(SENSORS));
}

static patient_results *at_rest(void) { return wear(NULL, 0, 60); }

static void a_finger_off_leaves_an_episode_and_empty_rows(void **state) {
    (void)state;
    static const vk_patient_phase phases[] = {{30, .spo2_pct = 92}, {20, .spo2_pct = 92, .off = VK_PATIENT_FINGER}};
    patient_results *made = wear(phases, VK_COUNT(phases), 80);
    vk_results *results = &made->results;
    vk_analyse_pulse(results);
    assert_near(vk_results_number(results, "ppg.pulse_rate_bpm"), 70, 3);
    assert_near(vk_results_number(results, "ppg.spo2_pct"), 92, 1);
    assert_near(vk_results_number(results, "ppg.perfusion_pct"), 2, 0.3);
    assert_near(vk_results_number(results, "ppg.readable_pct"), 75, 1);
    assert_near(vk_results_number(results, "ppg.disagreement_s"), 0, 0);
    assert_near(vk_results_episode_time(results, "pulse_unreadable", 0, 80), 20, 0.2);
    assert_true(isnan(vk_results_trend(results, "pulse_rate_bpm")[4]));
    assert_true(isnan(vk_results_series(results, VK_SPO2_SERIES)->values[40]));
    assert_near(vk_results_series(results, VK_SPO2_SERIES)->values[60], 92, 1);
    patient_results_free(made);
}

static void a_run_keeps_its_rate_and_loses_its_spo2(void **state) {
    (void)state;
    static const vk_patient_phase phases[] = {
        {.seconds = 30},
        {.activity = VK_PATIENT_RUNNING, .heart_rate_bpm = 140, .ramp_s = 50, .noise.light_motion_pct = 3}};
    patient_results *made = wear(phases, VK_COUNT(phases), 150);
    vk_analyse_pulse(&made->results);
    for (size_t row = 9; row < 15; row++) {
        assert_near(vk_results_trend(&made->results, "pulse_rate_bpm")[row], 140, 4);
        assert_true(isnan(vk_results_trend(&made->results, "spo2_pct")[row]));
    }
    assert_in_range((int)vk_results_number(&made->results, "ppg.tracked_s"), 60, 125);
    patient_results_free(made);
}

static void beats_without_pulses_are_a_disagreement(void **state) {
    (void)state;
    patient_results *made = at_rest();
    made->results.beat_count = 0;
    for (int beat = 0; beat < 120; beat++) vk_results_add_beat(&made->results, beat / 2.0, 'N', beat == 0);
    vk_analyse_pulse(&made->results);
    assert_near(vk_results_episode_time(&made->results, "rate_disagreement", 0, 60), 60, 1);
    assert_string_equal(made->results.episodes[0].reason, "pulse_slower");
    patient_results_free(made);
}

static void swapped_colours_give_a_warning_and_no_spo2(void **state) {
    (void)state;
    patient_results *made = at_rest();
    made->recording.channels[1].kind = VK_KIND_INFRARED;
    made->recording.channels[2].kind = VK_KIND_RED;
    vk_analyse_pulse(&made->results);
    assert_non_null(strstr(vk_results_figure(&made->results, "ppg.spo2_pct")->reason, "swapped"));
    assert_int_equal(made->recording.warnings.count, 1);
    patient_results_free(made);
}

static void the_recordings_curve_is_used_unless_it_is_damaged(void **state) {
    (void)state;
    static const char *const curves[] = {"0.000,-17.000,104.000", "1,nan"};
    for (size_t damaged = 0; damaged < 2; damaged++) {
        patient_results *made = at_rest();
        vk_recording_add_fact(&made->recording, "spo2_curve", curves[damaged]);
        vk_analyse_pulse(&made->results);
        const double own_pct = 104 - 17 * vk_results_number(&made->results, "ppg.ratio");
        assert_near(vk_results_number(&made->results, "ppg.spo2_pct"), damaged ? 97 : own_pct, 0.3);
        assert_int_equal(made->recording.warnings.count, damaged);
        patient_results_free(made);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_finger_off_leaves_an_episode_and_empty_rows),
        cmocka_unit_test(a_run_keeps_its_rate_and_loses_its_spo2),
        cmocka_unit_test(beats_without_pulses_are_a_disagreement),
        cmocka_unit_test(swapped_colours_give_a_warning_and_no_spo2),
        cmocka_unit_test(the_recordings_curve_is_used_unless_it_is_damaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
