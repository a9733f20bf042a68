#include "host/analysis/pressure.h"

#include <stdlib.h>
#include <string.h>

#include "host/analysis/pulse.h"
#include "host/base/memory.h"
#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

static const vk_patient_phase SWING[] = {
    {60, .systolic_mmhg = 110}, {90, .systolic_mmhg = 140, .ramp_s = 30}, {90, .systolic_mmhg = 120, .ramp_s = 30}};
static const vk_patient_config PERSON = {.seed = 9, VK_PATIENT_SCRIPT(SWING)};

static patient_results *with_pulses(void) {
    static const patient_channel sensors[] = {{VK_BODY_ECG_1, 250}, {VK_BODY_INFRARED, 50}};
    patient_results *made = patient_results_new(&PERSON, 240, sensors, VK_COUNT(sensors));
    vk_analyse_pulse(&made->results);
    return made;
}

/* To half-way up the rise, around row 21. */
static double true_arrival_ms(const patient_results *made) {
    double sum_s = 0, count = 0;
    for (size_t i = vk_results_beat_from(&made->results, 205); made->truth[i].time_s < 225; i++, count++)
        sum_s += made->truth[i].pulse_s + 0.07 - made->truth[i].time_s;
    return 1000 * sum_s / count;
}

static void two_cuff_readings_follow_a_swing_of_30_mmhg(void **state) {
    (void)state;
    patient_results *made = with_pulses();
    vk_results *results = &made->results;
    *VK_APPEND(results->cuffs, results->cuff_count) = (vk_cuff){30, 110, 70};
    vk_recording_add_mark(&made->recording, VK_MARK_NOTE, VK_EVERY_CHANNEL, 120, 120, "cuff 140/90 mmHg");
    vk_recording_add_mark(&made->recording, VK_MARK_NOTE, VK_EVERY_CHANNEL, 130, 130, "cuff came loose");
    vk_analyse_pressure(results);
    assert_near(vk_results_number(results, "pressure.cuff_readings"), 2, 0);
    assert_near(vk_results_number(results, "pressure.slope_mmhg_per_ms"), -1 / 1.4, 0.1);
    assert_string_equal(vk_results_figure(results, "pressure.status")->text, "experimental");
    const float *systolic_mmhg = vk_results_trend(results, "systolic_mmhg");
    assert_true(isnan(systolic_mmhg[1]));
    vk_patient *patient = patient_new(&PERSON);
    for (size_t row = 4; row < results->row_count; row++)
        assert_near(systolic_mmhg[row], vk_patient_truth_at(patient, vk_results_row_time(results, row)).systolic_mmhg,
                    5);
    free(patient);
    patient_results_free(made);
}

static void without_a_cuff_there_are_only_arrival_times(void **state) {
    (void)state;
    patient_results *made = with_pulses();
    vk_analyse_pressure(&made->results);
    assert_non_null(strstr(vk_results_figure(&made->results, "pressure.systolic_mmhg")->reason, "--cuff"));
    assert_null(vk_results_trend(&made->results, "systolic_mmhg"));
    assert_near(vk_results_trend(&made->results, "arrival_ms")[21], true_arrival_ms(made), 10);
    patient_results_free(made);
}

static void a_delay_longer_than_a_beat_keeps_each_pulse_with_its_own(void **state) {
    (void)state;
    patient_results *made = with_pulses();
    vk_results *results = &made->results;
    for (size_t i = 0; i < results->pulse_count; i++) results->pulses[i].time_s += 0.6;
    vk_analyse_pressure(results);
    assert_near(vk_results_trend(results, "arrival_ms")[21], 600 + true_arrival_ms(made), 10);
    patient_results_free(made);
}

static void a_cuff_reading_far_from_any_pulse_is_not_used(void **state) {
    (void)state;
    patient_results *made = with_pulses();
    *VK_APPEND(made->results.cuffs, made->results.cuff_count) = (vk_cuff){900, 110, 70};
    vk_analyse_pressure(&made->results);
    assert_true(isnan(vk_results_number(&made->results, "pressure.systolic_mmhg")));
    assert_int_equal(made->recording.warnings.count, 1);
    patient_results_free(made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_cuff_readings_follow_a_swing_of_30_mmhg),
        cmocka_unit_test(without_a_cuff_there_are_only_arrival_times),
        cmocka_unit_test(a_delay_longer_than_a_beat_keeps_each_pulse_with_its_own),
        cmocka_unit_test(a_cuff_reading_far_from_any_pulse_is_not_used),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
