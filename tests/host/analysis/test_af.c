#include "host/analysis/af.h"

#include "host/analysis/atrial.h"
#include "host/base/memory.h"
#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

static patient_results *record(const vk_patient_phase *phases, size_t count, double seconds, double rate_hz) {
    const vk_patient_config config = {.seed = 1,
                                      .phases = phases,
                                      .phase_count = count,
                                      .noise = {.mains_uv = 50, .muscle_uv = 10, .wander_uv = 100}};
    return patient_results_new(&config, seconds, &(patient_channel){VK_BODY_ECG_2, rate_hz}, 1);
}

static void episodes_give_the_burden_and_hold_no_premature_beats(void **state) {
    (void)state;
    const vk_patient_phase script[] = {{.seconds = 120, .ectopy = "S", .ectopy_every = 15},
                                       {.seconds = 120, .rhythm = VK_PATIENT_AF},
                                       {.seconds = 100},
                                       {.rhythm = VK_PATIENT_AF}};
    patient_results *made = record(script, VK_COUNT(script), 400, 250);
    vk_results *results = &made->results;
    vk_found_beat *inside = &results->beats[vk_results_beat_from(results, 180)];
    inside[0].label = 'S';
    inside[1].label = 'V';
    vk_analyse_af(results);
    assert_near(vk_results_number(results, "ecg.af.episodes"), 2, 0);
    assert_near(vk_results_episode_time(results, "af", 120, 240), 120, 6);
    assert_near(vk_results_number(results, "ecg.af.longest_s"), 120, 6);
    assert_near(vk_results_number(results, "ecg.af.burden_pct"), 45, 2);
    assert_int_equal(inside[0].label, 'N');
    assert_int_equal(inside[1].label, 'V');
    for (size_t i = 0; results->beats[i].time_s < 110; i++)
        assert_int_equal(results->beats[i].label, made->truth[i].label);
    patient_results_free(made);
}

static void p_waves_are_told_from_fibrillation_at_any_rate(void **state) {
    (void)state;
    static const double rates_hz[] = {100, 250, 1302};
    const vk_patient_phase script[] = {{.seconds = 30, .ectopy = "S", .ectopy_every = 4}, {.rhythm = VK_PATIENT_AF}};
    for (size_t i = 0; i < VK_COUNT(rates_hz); i++) {
        patient_results *made = record(script, VK_COUNT(script), 60, rates_hz[i]);
        float measures[VK_ATRIAL_MEASURES], odds;
        assert_true(vk_measure_atria(&made->results, 5, 16, measures));
        vk_trees_score(&vk_atrial_trees, measures, &odds);
        assert_true(measures[VK_ATRIAL_LIKENESS] > 0.9f && odds < -1);
        assert_true(vk_measure_atria(&made->results, made->results.beat_count - 20, 16, measures));
        vk_trees_score(&vk_atrial_trees, measures, &odds);
        assert_true(measures[VK_ATRIAL_LIKENESS] < 0.5f && odds > 1);
        assert_false(vk_measure_atria(&made->results, 0, 3, measures));
        patient_results_free(made);
    }
}

static void without_beats_the_burden_is_unknown(void **state) {
    (void)state;
    patient_results *made = record(&(vk_patient_phase){.rhythm = VK_PATIENT_ASYSTOLE}, 1, 100, 250);
    vk_analyse_af(&made->results);
    assert_non_null(vk_results_figure(&made->results, "ecg.af.burden_pct")->reason);
    patient_results_free(made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(episodes_give_the_burden_and_hold_no_premature_beats),
        cmocka_unit_test(p_waves_are_told_from_fibrillation_at_any_rate),
        cmocka_unit_test(without_beats_the_burden_is_unknown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
