/* The passes for labels, fibrillation and ectopy. */
#include <stdlib.h>
#include <string.h>

#include "host/analysis/beats.h"
#include "host/analysis/classes.h"
#include "host/analysis/ectopy.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

static vk_recording recording;
static vk_results results;

static int release(void **state) {
    (void)state;
    vk_results_free(&results);
    vk_recording_close(&recording);
    return 0;
}

/* A letter a beat, 0.8 s apart: a small one comes after 0.4 s, '.' adds 0.8 s, and '|' is a gap. */
static void add_beats(const char *script, bool has_signal) {
    static const vk_channel lead;
    recording = (vk_recording){0};
    vk_results_init(&results, &recording, 1);
    results.lead = has_signal ? &lead : NULL;
    for (const char *at = script; *at; at++) {
        recording.duration_s += *at >= 'a' ? 0.4 : 0.8;
        if (*at == '|')
            vk_results_add_episode(&results, "unreadable", "noise", recording.duration_s - 0.4, recording.duration_s);
        if (!strchr(".|", *at))
            vk_results_add_beat(&results, recording.duration_s, (char)(*at & ~0x20), at == script || at[-1] == '|');
    }
}

static void count_script(const char *script) {
    add_beats(script, true);
    vk_analyse_ectopy(&results);
}

static size_t episodes(const char *kind) {
    size_t count = 0;
    for (size_t i = 0; i < results.episode_count; i++) count += strcmp(results.episodes[i].kind, kind) == 0;
    return count;
}

#define assert_figure(key, expected) assert_near(vk_results_number(&results, "ecg." key), expected, 0.01)

static void couplets_and_runs_are_counted(void **state) {
    (void)state;
    count_script("NNvNNvvNNvvvvNNVVVNNsssssNF");
    assert_int_equal(episodes("couplet"), 1);
    assert_int_equal(episodes("run"), 2);
    assert_int_equal(episodes("ventricular_tachycardia"), 1);
    assert_int_equal(episodes("supraventricular_run"), 1);
    assert_figure("ventricular.beats", 10);
    assert_figure("ventricular.burden_pct", 1000.0 / 27);
    assert_figure("ventricular.longest_run_beats", 4);
    assert_figure("ventricular.fastest_run_bpm", 150);
    assert_figure("supraventricular.longest_run_beats", 5);
    assert_figure("ectopic.beats", 16);
}

static void bigeminy_and_trigeminy_need_three_cycles(void **state) {
    (void)state;
    count_script("NNNvNvNvNvNNNNvNvNNNNvNNvNNvNNNNsNsNsN");
    assert_int_equal(episodes("bigeminy"), 1);
    assert_int_equal(episodes("trigeminy"), 1);
    assert_int_equal(episodes("supraventricular_bigeminy"), 1);
    assert_figure("ventricular.bigeminy_beats", 4);
    assert_figure("ventricular.trigeminy_beats", 3);
}

static void nothing_is_counted_across_a_gap(void **state) {
    (void)state;
    count_script("NNv|vNNNvNv|NvNN..|NN");
    assert_int_equal(results.episode_count, episodes("unreadable"));
    assert_figure("ventricular.beats", 5);
    assert_non_null(vk_results_figure(&results, "ecg.pauses.longest_s")->reason);
}

static void pauses_include_a_standstill_that_never_ends(void **state) {
    (void)state;
    count_script("NNN.NN..NNN..........");
    assert_figure("pauses.count", 2);
    assert_figure("pauses.longest_s", 8);
}

static void slow_and_fast_spells_must_last(void **state) {
    (void)state;
    count_script("NNNNNN.N.N.N.N.N.N.N.N.N.N.N.N.N.NNNNNNNNnnnnnnnnnnnnNNNNNNNN"
                 "nnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnNNNNNN");
    assert_int_equal(episodes("bradycardia"), 1);
    assert_int_equal(episodes("tachycardia"), 1);
    assert_near(vk_results_episode_time(&results, "tachycardia", 0, 1000), 20, 2);
}

static void intervals_alone_give_premature_beats_of_unknown_origin(void **state) {
    (void)state;
    add_beats("NNNNNNNNNNNNnNNNNNNNNNNNNN|NNNNNNNNNNnNN", false);
    for (size_t i = 1; i < results.beat_count; i++) /* The sinus node keeps its time. */
        if (results.beats[i].time_s - results.beats[i - 1].time_s < 0.5)
            for (size_t k = i + 1; k < results.beat_count; k++) results.beats[k].time_s += 0.4;
    vk_analyse_classes(&results);
    vk_analyse_ectopy(&results);
    assert_int_equal(results.beats[12].label, 'Q');
    assert_figure("ectopic.beats", 2);
    assert_non_null(vk_results_figure(&results, "ecg.ventricular.beats")->reason);
}

static void analyse_patient(const vk_patient_phase *phases, size_t count, double seconds) {
    vk_patient *patient = patient_new(&(vk_patient_config){.seed = 2, .phases = phases, .phase_count = count});
    recording = patient_recording(patient, seconds, &(patient_channel){VK_BODY_ECG_2, 250}, 1);
    free(patient);
    vk_results_init(&results, &recording, 1);
    vk_analyse_beats(&results);
    vk_analyse_classes(&results);
    vk_analyse_ectopy(&results);
}

static void the_commonest_family_is_the_first(void **state) {
    (void)state;
    analyse_patient(&(vk_patient_phase){.ectopy = "V", .ectopy_every = 2}, 1, 30);
    assert_int_equal(episodes("trigeminy"), 1);
    for (size_t i = 0; i < results.beat_count; i++)
        assert_int_equal(results.beats[i].family, results.beats[i].label == 'V' ? 2 : 1);
}

static void sustained_ventricular_tachycardia_never_becomes_the_normal_beat(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {
        {.seconds = 40}, {.seconds = 300, .rhythm = VK_PATIENT_VT, .heart_rate_bpm = 150}, {.seconds = 0}};
    analyse_patient(script, 3, 380);
    assert_near(vk_results_episode_time(&results, "ventricular_tachycardia", 0, 380), 300, 10);
    for (size_t i = vk_results_beat_from(&results, 342); i < results.beat_count; i++)
        assert_int_equal(results.beats[i].label, 'N');
}

static void fibrillation_replaces_its_beats_and_its_noise(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 20},
                                              {.seconds = 15, .rhythm = VK_PATIENT_VFLUTTER},
                                              {.seconds = 25, .rhythm = VK_PATIENT_VF},
                                              {.seconds = 0}};
    analyse_patient(script, 4, 80);
    assert_figure("ventricular_fibrillation.episodes", 1);
    assert_near(vk_results_episode_time(&results, "ventricular_fibrillation", 20, 60), 40, 2);
    assert_near(vk_results_episode_time(&results, "unreadable", 20, 60), 0, 0.01);
    const size_t after = vk_results_beat_from(&results, 22);
    assert_true(results.beats[after].time_s > 58 && results.beats[after].follows_gap);
    assert_int_equal(episodes("pause"), 0);
}

static void a_strip_of_nothing_but_fibrillation_is_not_noise(void **state) {
    (void)state;
    analyse_patient(&(vk_patient_phase){.rhythm = VK_PATIENT_VF}, 1, 10);
    assert_near(vk_results_number(&results, "ecg.ventricular_fibrillation.total_s"), 10, 1);
    assert_int_equal(episodes("unreadable"), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(couplets_and_runs_are_counted, release),
        cmocka_unit_test_teardown(bigeminy_and_trigeminy_need_three_cycles, release),
        cmocka_unit_test_teardown(nothing_is_counted_across_a_gap, release),
        cmocka_unit_test_teardown(pauses_include_a_standstill_that_never_ends, release),
        cmocka_unit_test_teardown(slow_and_fast_spells_must_last, release),
        cmocka_unit_test_teardown(intervals_alone_give_premature_beats_of_unknown_origin, release),
        cmocka_unit_test_teardown(the_commonest_family_is_the_first, release),
        cmocka_unit_test_teardown(sustained_ventricular_tachycardia_never_becomes_the_normal_beat, release),
        cmocka_unit_test_teardown(fibrillation_replaces_its_beats_and_its_noise, release),
        cmocka_unit_test_teardown(a_strip_of_nothing_but_fibrillation_is_not_noise, release)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
