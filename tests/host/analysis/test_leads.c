#include "host/analysis/leads.h"

#include <stdlib.h>
#include <string.h>

#include "host/analysis/waves.h"
#include "host/base/memory.h"
#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

enum { RATE_HZ = 500, SECONDS = 10, COUNT = RATE_HZ * SECONDS };

static const patient_channel CHANNELS[] = {
    {VK_BODY_ECG_1, RATE_HZ}, {VK_BODY_ECG_2, RATE_HZ}, {VK_BODY_ECG_3, RATE_HZ}};

static patient_results *record(vk_patient_config config, size_t channel_count) {
    return patient_results_new(&config, SECONDS, CHANNELS, channel_count);
}

static void read_lead(patient_results *made, const char *name, int32_t *samples) {
    assert_non_null(vk_find_lead(&made->recording, name));
    vk_recording_read(&made->recording, vk_find_lead(&made->recording, name), 0, COUNT, samples);
}

static void derive(patient_results *made, const char *which) {
    vk_error error;
    assert_true(vk_derive_leads(&made->recording, which, &error));
}

static void six_leads_follow_the_definitions_and_keep_gaps(void **state) {
    (void)state;
    static const char *const names[] = {"I", "II", "III", "aVR", "aVL", "aVF"};
    static int32_t leads[6][COUNT];
    const vk_patient_phase phases[] = {{.seconds = 9}, {.off = VK_PATIENT_LEAD_2}};
    patient_results *made = record((vk_patient_config){VK_PATIENT_SCRIPT(phases)}, 2);
    vk_recording_add_mark(&made->recording, VK_MARK_LEAD_OFF, 1, 9, 10, "");
    derive(made, "six");
    derive(made, "six");
    assert_int_equal(made->recording.channel_count, 6);
    assert_int_equal(made->recording.mark_count, 5);
    for (int k = 0; k < 6; k++) read_lead(made, names[k], leads[k]);
    for (int n = 0; n < 9 * RATE_HZ; n++) {
        const double one = leads[0][n], two = leads[1][n];
        assert_near(leads[2][n], two - one, 0);
        assert_near(leads[3][n], -(one + two) / 2, 0.5);
        assert_near(leads[4][n], one - two / 2, 0.5);
        assert_near(leads[5][n], two - one / 2, 0.5);
    }
    assert_true(leads[0][COUNT - 1] != VK_MISSING && leads[5][COUNT - 1] == VK_MISSING);
    patient_results_free(made);
}

static void any_two_limb_leads_will_do_in_any_spelling_and_scale(void **state) {
    (void)state;
    static int32_t two[COUNT], three[COUNT], one[COUNT];
    patient_results *made = record((vk_patient_config){0}, 2);
    vk_channel *channels = made->recording.channels;
    strcpy(channels[0].name, "ECG Lead_iii");
    strcpy(channels[0].unit, "uV");
    channels[0].gain = 2;
    channels[0].zero = 100;
    derive(made, "six");
    read_lead(made, "I", one);
    read_lead(made, "II", two);
    read_lead(made, "III", three);
    for (int n = 0; n < COUNT; n++) assert_near(one[n], two[n] - (three[n] - 100) / 2.0, 0.5);
    patient_results_free(made);
}

static void easi_gives_back_the_patients_own_leads(void **state) {
    (void)state;
    static const char *const names[] = {"I", "II", "V2"};
    static int32_t derived[COUNT], own[COUNT];
    patient_results *easi = record((vk_patient_config){.placement = VK_PATIENT_EASI}, 3);
    patient_results *limb = record((vk_patient_config){0}, 3);
    derive(easi, "easi");
    assert_int_equal(easi->recording.channel_count, 15);
    for (int k = 0; k < 3; k++) {
        read_lead(easi, names[k], derived);
        read_lead(limb, names[k], own);
        for (int n = 0; n < COUNT; n++) assert_near(derived[n], own[n], 10);
    }
    patient_results_free(easi);
    patient_results_free(limb);
}

static void leads_that_are_not_there_are_refused_with_a_way_out(void **state) {
    (void)state;
    vk_error error;
    patient_results *made = record((vk_patient_config){.placement = VK_PATIENT_CHEST}, 3);
    assert_false(vk_derive_leads(&made->recording, "six", &error));
    assert_non_null(strstr(error.text, "such as I and II"));
    assert_false(vk_derive_leads(&made->recording, "easi", &error));
    assert_non_null(strstr(error.text, "ES, AS and AI"));
    for (int k = 0; k < 3; k++) strcpy(made->recording.channels[k].name, "ECG");
    derive(made, "easi");
    assert_int_equal(made->recording.warnings.count, 1);
    patient_results_free(made);
}

static void analyse(patient_results *made) {
    vk_analyse_waves(&made->results);
    vk_analyse_leads(&made->results);
}

static void the_axis_is_the_patients(void **state) {
    (void)state;
    static const struct {
        float degrees;
        const char *name;
    } axes[] = {{-60, "left"}, {10, "normal"}, {70, "normal"}, {115, "right"}, {-120, "extreme"}};
    for (size_t k = 0; k < VK_COUNT(axes); k++) {
        patient_results *made = record((vk_patient_config){.axis_deg = axes[k].degrees}, 2);
        analyse(made);
        assert_near(vk_results_number(&made->results, "ecg.axis_deg"), axes[k].degrees, 8);
        assert_string_equal(vk_results_figure(&made->results, "ecg.axis")->text, axes[k].name);
        patient_results_free(made);
    }
}

static void only_a_reversed_lead_i_gets_a_warning(void **state) {
    (void)state;
    const vk_patient_phase rhythms[] = {{.rhythm = VK_PATIENT_SINUS}, {.rhythm = VK_PATIENT_AF}};
    for (size_t k = 0; k < 4; k++) {
        patient_results *made = record((vk_patient_config){.phases = &rhythms[k / 2], .phase_count = 1}, 1);
        if (k % 2) made->recording.channels->gain *= -1;
        analyse(made);
        assert_int_equal(made->recording.warnings.count, k % 2);
        assert_non_null(strstr(vk_results_figure(&made->results, "ecg.axis_deg")->reason, "two limb leads"));
        patient_results_free(made);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(six_leads_follow_the_definitions_and_keep_gaps),
                                       cmocka_unit_test(any_two_limb_leads_will_do_in_any_spelling_and_scale),
                                       cmocka_unit_test(easi_gives_back_the_patients_own_leads),
                                       cmocka_unit_test(leads_that_are_not_there_are_refused_with_a_way_out),
                                       cmocka_unit_test(the_axis_is_the_patients),
                                       cmocka_unit_test(only_a_reversed_lead_i_gets_a_warning)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
