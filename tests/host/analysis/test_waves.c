#include "host/analysis/waves.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

static patient_results *analyse(const vk_patient_config *config, double seconds, double rate_hz) {
    patient_results *made = patient_results_new(config, seconds, &(patient_channel){VK_BODY_ECG_2, rate_hz}, 1);
    vk_analyse_waves(&made->results);
    return made;
}

/* The share of the beats of a label, between two times, whose mark is within the tolerance of the truth. */
static double share_right(const patient_results *made, char label, vk_boundary mark, double from_s, double to_s) {
    static const double TOLERANCES_S[] = {0.025, 0.025, 0.02, 0.02, 0.04};
    double count = 0, right = 0;
    for (size_t b = 0; b < made->results.beat_count; b++) {
        const vk_patient_beat *truth = &made->truth[b];
        if (truth->label != label || truth->time_s < from_s || truth->time_s > to_s) continue;
        const double true_s[] = {truth->p_onset_s, truth->p_end_s, truth->qrs_onset_s, truth->qrs_end_s,
                                 truth->t_end_s};
        const double found_s = truth->time_s + made->results.beats[b].boundary_s[mark];
        count++;
        right += isnan(true_s[mark]) ? isnan(found_s) : fabs(found_s - true_s[mark]) <= TOLERANCES_S[mark];
    }
    return right / count;
}

static void boundaries_are_found_at_any_rate_under_hum_and_wander(void **state) {
    (void)state;
    static const double rates_hz[] = {128, 250, 360, 1302};
    for (size_t r = 0; r < VK_COUNT(rates_hz); r++) {
        const vk_patient_config config = {.seed = r, .noise = {.mains_uv = 300, .muscle_uv = 10, .wander_uv = 100}};
        patient_results *made = analyse(&config, 30, rates_hz[r]);
        for (int mark = 0; mark < VK_BOUNDARIES; mark++) assert_near(share_right(made, 'N', mark, 1, 29), 1, 0.05);
        patient_results_free(made);
    }
}

static void intervals_and_the_median_beat_are_the_patients(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {{.heart_rate_bpm = 80, .st_uv = -150}};
    patient_results *made =
        analyse(&(vk_patient_config){VK_PATIENT_SCRIPT(phases), .steady = true, .noise.muscle_uv = 15}, 20, 500);
    const vk_results *results = &made->results;
    const vk_patient_beat *truth = &made->truth[10];
    const double qt_ms = vk_results_number(results, "ecg.qt_ms");
    assert_near(vk_results_number(results, "ecg.pr_ms"), 1000 * (truth->qrs_onset_s - truth->p_onset_s), 15);
    assert_near(vk_results_number(results, "ecg.qrs_ms"), 1000 * (truth->qrs_end_s - truth->qrs_onset_s), 15);
    assert_near(qt_ms, 1000 * (truth->t_end_s - truth->qrs_onset_s), 25);
    assert_near(vk_results_number(results, "ecg.qtc_bazett_ms"), qt_ms / sqrt(0.75), 2);
    assert_near(vk_results_number(results, "ecg.qtc_fridericia_ms"), qt_ms / cbrt(0.75), 2);
    assert_near(vk_results_trend(results, "qtc_fridericia_ms")[1], qt_ms / cbrt(0.75), 5);
    assert_near(vk_results_number(results, "ecg.st_mv"), -0.15, 0.03);
    assert_near(vk_results_trend(results, "st_mv")[1], -0.15, 0.03);

    vk_patient *quiet = patient_new(&(vk_patient_config){VK_PATIENT_SCRIPT(phases), .steady = true});
    double peak_mv = 0; /* Breathing changes it from beat to beat. */
    for (size_t b = 0; b < results->beat_count; b++)
        peak_mv += 1000 * vk_patient_sense(quiet, VK_BODY_ECG_2, made->truth[b].time_s) / (double)results->beat_count;
    assert_near(vk_median_beat_mean(results, results->lead, 0, 0) / peak_mv, 1, 0.02);
    free(quiet);
    patient_results_free(made);
}

static void the_p_wave_goes_with_fibrillation_and_comes_back(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {{.seconds = 60}, {.seconds = 120, .rhythm = VK_PATIENT_AF}, {.seconds = 0}};
    patient_results *made = analyse(&(vk_patient_config){VK_PATIENT_SCRIPT(phases), .noise.muscle_uv = 10}, 270, 250);
    assert_near(share_right(made, 'N', VK_P_ONSET, 1, 55), 1, 0.05);
    assert_near(share_right(made, 'N', VK_P_ONSET, 65, 175), 1, 0.05);
    assert_near(share_right(made, 'N', VK_P_ONSET, 190, 270), 1, 0.05);
    assert_near(share_right(made, 'N', VK_QRS_ONSET, 1, 269), 1, 0.02);
    patient_results_free(made);
}

static void a_strip_of_fibrillation_has_no_pr(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {{.rhythm = VK_PATIENT_AF}};
    for (uint64_t seed = 0; seed < 6; seed++) {
        patient_results *made = analyse(&(vk_patient_config){.seed = seed, VK_PATIENT_SCRIPT(phases)}, 30, 250);
        assert_string_equal(vk_results_figure(&made->results, "ecg.pr_ms")->reason, "no P wave was seen");
        assert_near(vk_results_number(&made->results, "ecg.qrs_ms"), 95, 25);
        patient_results_free(made);
    }
}

static void ventricular_beats_are_wide_and_have_no_p_wave(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {{.ectopy = "V", .ectopy_every = 1}};
    patient_results *made = analyse(&(vk_patient_config){VK_PATIENT_SCRIPT(phases)}, 40, 250);
    assert_near(share_right(made, 'V', VK_P_ONSET, 0, 40), 1, 0);
    assert_near(share_right(made, 'N', VK_P_ONSET, 1, 39), 1, 0.05);
    const vk_found_beat *beat = &made->results.beats[20];
    if (beat->label != 'V') beat++;
    assert_near(beat->boundary_s[VK_QRS_END] - beat->boundary_s[VK_QRS_ONSET], 0.15, 0.035);
    patient_results_free(made);
}

static void the_t_end_follows_the_rate(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {{.seconds = 40, .heart_rate_bpm = 50}, {.heart_rate_bpm = 130, .ramp_s = 60}};
    patient_results *made = analyse(&(vk_patient_config){VK_PATIENT_SCRIPT(phases)}, 150, 250);
    assert_near(share_right(made, 'N', VK_T_END, 1, 149), 1, 0.05);
    patient_results_free(made);
}

static void a_shift_in_two_leads_is_one_episode(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {{.seconds = 60}, {.seconds = 100, .st_uv = -400}, {.seconds = 0}};
    const patient_channel channels[] = {{VK_BODY_ECG_2, 128}, {VK_BODY_ECG_1, 128}};
    patient_results *made = patient_results_new(&(vk_patient_config){VK_PATIENT_SCRIPT(phases)}, 200, channels, 2);
    vk_analyse_waves(&made->results);
    assert_int_equal(made->results.episode_count, 1);
    assert_string_equal(made->results.episodes->kind, "st_depression");
    assert_near(made->results.episodes->start_s, 62, 10);
    assert_near(made->results.episodes->end_s, 167, 10);
    patient_results_free(made);
}

static void what_cannot_be_seen_is_unknown_with_a_reason(void **state) {
    (void)state;
    const vk_patient_phase off[] = {{.off = VK_PATIENT_ELECTRODES}};
    patient_results *made = analyse(&(vk_patient_config){VK_PATIENT_SCRIPT(off)}, 20, 250);
    assert_non_null(strstr(vk_results_figure(&made->results, "ecg.qt_ms")->reason, "fewer than three"));
    patient_results_free(made);

    made = analyse(&(vk_patient_config){0}, 20, 64);
    assert_non_null(strstr(vk_results_figure(&made->results, "ecg.qt_ms")->reason, "too slowly"));
    patient_results_free(made);

    made = patient_results_new(&(vk_patient_config){0}, 20, &(patient_channel){VK_BODY_ECG_2, 250}, 1);
    made->recording.channels->unit[0] = '\0';
    vk_analyse_waves(&made->results);
    assert_non_null(strstr(vk_results_figure(&made->results, "ecg.st_mv")->reason, "volts"));
    assert_near(vk_results_number(&made->results, "ecg.qt_ms"), 390, 50);
    patient_results_free(made);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(boundaries_are_found_at_any_rate_under_hum_and_wander),
                                       cmocka_unit_test(intervals_and_the_median_beat_are_the_patients),
                                       cmocka_unit_test(the_p_wave_goes_with_fibrillation_and_comes_back),
                                       cmocka_unit_test(a_strip_of_fibrillation_has_no_pr),
                                       cmocka_unit_test(ventricular_beats_are_wide_and_have_no_p_wave),
                                       cmocka_unit_test(the_t_end_follows_the_rate),
                                       cmocka_unit_test(a_shift_in_two_leads_is_one_episode),
                                       cmocka_unit_test(what_cannot_be_seen_is_unknown_with_a_reason)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
