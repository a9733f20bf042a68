#include "host/analysis/trace.h"

#include "tests/support/patient_results.h"
#include "tests/support/testing.h"

static vk_trace trace_of(const vk_patient_config *config, double start_s, double end_s) {
    patient_results *made = patient_results_new(config, 30, &(patient_channel){VK_BODY_ECG_2, 500}, 1);
    const vk_trace trace = vk_trace_read(&made->recording, made->recording.channels, start_s, end_s);
    patient_results_free(made);
    return trace;
}

/* The patient's hum has a tenth of itself at the third harmonic, which stays. */
static void hum_is_gone_from_the_first_sample_to_the_last(void **state) {
    (void)state;
    vk_trace quiet = trace_of(&(vk_patient_config){0}, 0, 29.99);
    vk_trace hummed = trace_of(&(vk_patient_config){.mains_hz = 59.8f, .noise.mains_uv = 300}, 0, 29.99);
    assert_true(hummed.in_mv);
    assert_near(quiet.mains_hz, 0, 0);
    assert_near(hummed.mains_hz, 59.8, 0.1);
    for (size_t n = 0; n < quiet.count; n++) assert_near(hummed.values[n], quiet.values[n], 0.06);
    vk_trace_free(&quiet);
    vk_trace_free(&hummed);
}

static void a_stretch_is_the_same_however_it_is_asked_for(void **state) {
    (void)state;
    const vk_patient_config config = {.noise.wander_uv = 300};
    vk_trace whole = trace_of(&config, -1, 31), part = trace_of(&config, 12.345, 14);
    for (int ms = 12345; ms <= 14000; ms++)
        assert_near(vk_trace_at(&part, ms / 1e3), vk_trace_at(&whole, ms / 1e3), 0.01);
    assert_true(isnan(vk_trace_at(&whole, -0.5)) && isnan(vk_trace_at(&whole, 30.5)) && isnan(vk_trace_at(&part, 15)));
    vk_trace_free(&whole);
    vk_trace_free(&part);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(hum_is_gone_from_the_first_sample_to_the_last),
                                       cmocka_unit_test(a_stretch_is_the_same_however_it_is_asked_for)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
