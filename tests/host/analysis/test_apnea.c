#include "host/analysis/apnea.h"

#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

enum { HOUR_S = 3600 };

static patient_results *night(double hours) {
    static const vk_patient_phase script[] = {{.seconds = HOUR_S, .heart_rate_bpm = 60},
                                              {.seconds = HOUR_S, .heart_rate_bpm = 60, .apnea = true},
                                              {.heart_rate_bpm = 60, .ectopy = "V", .ectopy_every = 30}};
    const vk_patient_config config = {.seed = 1, VK_PATIENT_SCRIPT(script)};
    return patient_results_new(&config, hours * HOUR_S, &(patient_channel){VK_BODY_ECG_1, 250}, 1);
}

static void an_hour_of_apnoea_in_three_is_found(void **state) {
    (void)state;
    patient_results *made = night(3);
    vk_results *results = &made->results;
    vk_analyse_apnea(results);
    assert_near(vk_results_episode_time(results, "apnea", HOUR_S, 2 * HOUR_S), HOUR_S, 180);
    assert_near(vk_results_number(results, "sleep.apnea_minutes"), 60, 3);
    assert_near(vk_results_number(results, "sleep.apnea_index_per_h"), 20, 1);
    assert_near(vk_results_number(results, "sleep.judged_h"), 3, 0.02);
    const vk_series *hours = vk_results_series(results, "apnea_by_hour");
    assert_int_equal(hours->count, 3);
    for (size_t hour = 0; hour < 3; hour++) assert_near(hours->values[hour], hour == 1 ? 60 : 0, 3);
    patient_results_free(made);
}

static void minutes_without_beats_are_not_judged_and_the_rest_keep_their_place(void **state) {
    (void)state;
    patient_results *made = night(3);
    vk_results *results = &made->results;
    size_t kept = vk_results_beat_from(results, 600);
    for (size_t i = vk_results_beat_from(results, 2400); i < results->beat_count; i++) {
        results->beats[kept++] = results->beats[i];
    }
    results->beat_count = kept;
    vk_analyse_apnea(results);
    assert_near(vk_results_number(results, "sleep.judged_h"), 2.5, 0.02);
    assert_near(vk_results_episode_time(results, "apnea", HOUR_S, 2 * HOUR_S), HOUR_S, 180);
    patient_results_free(made);
}

static void there_is_no_answer_through_af(void **state) {
    (void)state;
    patient_results *made = night(2);
    vk_results_add_episode(&made->results, "af", NULL, 1800, 2 * HOUR_S);
    vk_analyse_apnea(&made->results);
    assert_non_null(vk_results_figure(&made->results, "sleep.apnea_index_per_h")->reason);
    assert_near(vk_results_episode_time(&made->results, "apnea", 0, 2 * HOUR_S), 0, 0);
    patient_results_free(made);
}

static void a_short_recording_is_no_night(void **state) {
    (void)state;
    patient_results *made = night(1.5);
    vk_analyse_apnea(&made->results);
    assert_null(vk_results_figure(&made->results, "sleep.judged_h"));
    patient_results_free(made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_hour_of_apnoea_in_three_is_found),
        cmocka_unit_test(minutes_without_beats_are_not_judged_and_the_rest_keep_their_place),
        cmocka_unit_test(there_is_no_answer_through_af),
        cmocka_unit_test(a_short_recording_is_no_night),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
