#include <stdlib.h>

#include "host/analysis/analysis.h"
#include "host/base/memory.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

typedef struct {
    vk_recording recording;
    vk_results results;
} analysed;

static const patient_channel chest = {VK_BODY_IMPEDANCE, 25}, ecg = {VK_BODY_ECG_2, 128}, ppg = {VK_BODY_INFRARED, 50};

static analysed *analyse(vk_patient_config config, double seconds, const patient_channel *channels, size_t count) {
    analysed *made = vk_allocate(1, sizeof *made);
    vk_patient *patient = patient_new(&config);
    made->recording = patient_recording(patient, seconds, channels, count);
    vk_analyse(&made->results, &made->recording, &(vk_analysis_options){.step_s = 1});
    free(patient);
    return made;
}

static void release(analysed *made) {
    vk_results_free(&made->results);
    vk_recording_close(&made->recording);
    free(made);
}

static float rate_at(const analysed *made, int second) {
    return vk_results_trend(&made->results, "breath_rate_bpm")[second];
}

static const char *source(const analysed *made) {
    const vk_figure *figure = vk_results_figure(&made->results, "breathing.source");
    return figure ? figure->text : "none";
}

static void each_source_follows_the_rate_and_holds_none_while_off(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 70, .breath_rate_bpm = 8},
                                              {.seconds = 70, .breath_rate_bpm = 24},
                                              {.seconds = 30, .off = VK_PATIENT_EVERYTHING},
                                              {.breath_rate_bpm = 40, .heart_rate_bpm = 120}};
    const patient_channel channels[] = {chest, ecg, ppg};
    static const char *const names[] = {"impedance", "ECG", "PPG", "ECG and PPG"};
    for (size_t i = 0; i < VK_COUNT(names); i++) {
        const vk_patient_config config = {.seed = 2, VK_PATIENT_SCRIPT(script)};
        analysed *made = i < 3 ? analyse(config, 240, &channels[i], 1) : analyse(config, 240, &channels[1], 2);
        assert_string_equal(source(made), names[i]);
        assert_near(rate_at(made, 35), 8, 1);
        assert_near(rate_at(made, 105), 24, 1.5);
        assert_true(isnan(rate_at(made, 155)));
        assert_near(rate_at(made, 210), 40, 2);
        release(made);
    }
}

static void the_ppg_stands_in_while_the_electrode_is_off(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 60}, {.seconds = 60, .off = VK_PATIENT_LEAD_1}};
    analysed *made =
        analyse((vk_patient_config){.seed = 3, VK_PATIENT_SCRIPT(script)}, 180, (patient_channel[]){chest, ppg}, 2);
    assert_string_equal(source(made), "impedance and PPG");
    assert_near(rate_at(made, 90), 15, 1);
    assert_near((double)made->results.breath_count, 30, 2);
    assert_near(vk_results_number(&made->results, "breathing.pauses"), 0, 0);
    release(made);
}

static void pauses_are_episodes_with_no_breaths(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 60}, {.apnea = true}};
    analysed *made =
        analyse((vk_patient_config){.seed = 4, VK_PATIENT_SCRIPT(script)}, 300, (patient_channel[]){chest, ecg}, 2);
    assert_near(vk_results_number(&made->results, "breathing.pauses"), 4, 0);
    assert_near(vk_results_episode_time(&made->results, "breathing_pause", 0, 300), 4 * 25, 20);
    assert_near(rate_at(made, 78), 0, 0);
    release(made);
}

static void a_short_strip_says_why_it_has_no_rate(void **state) {
    (void)state;
    analysed *made = analyse((vk_patient_config){.seed = 5}, 10, &ecg, 1);
    assert_string_equal(vk_results_figure(&made->results, "breathing.rate_bpm")->reason,
                        "the recording is too short to show the breathing");
    release(made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_source_follows_the_rate_and_holds_none_while_off),
        cmocka_unit_test(the_ppg_stands_in_while_the_electrode_is_off),
        cmocka_unit_test(pauses_are_episodes_with_no_breaths),
        cmocka_unit_test(a_short_strip_says_why_it_has_no_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
