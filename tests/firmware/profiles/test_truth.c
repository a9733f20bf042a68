/* What each device stores, the host's analysis turns back into the patient's truth. */
#include "host/analysis/analysis.h"
#include "tests/support/rig.h"

static const vk_patient_phase script[] = {{.heart_rate_bpm = 82, .spo2_pct = 93, .breath_rate_bpm = 18}};
static const vk_patient_config person = {
    .seed = 5, VK_PATIENT_SCRIPT(script), .axis_deg = 20, .noise = {.mains_uv = 30, .muscle_uv = 10, .wander_uv = 50}};

enum { ECG = 1, OXYGEN = 2, BREATHING = 4, TEMPERATURE = 8, AXIS = 16, SPOT_CHECKS = 32 };

static double mean_temperature(rig *r, double from_s, double seconds) {
    double sum = 0;
    for (int i = 0; i < 1440; i++) sum += vk_patient_truth_at(&r->patient, from_s + seconds * i / 1440).temperature_c;
    return sum / 1440;
}

static void check(const char *profile, double seconds, unsigned senses) {
    rig *r = rig_new(profile, &(rig_options){.patient = &person});
    vk_device_set_peer(r->device, true); /* So it neither sleeps nor starts by itself. */
    rig_run(r, 15);
    const double origin_s = rig_record(r, seconds);
    vk_results results;
    vk_analyse(&results, rig_download(r), &(vk_analysis_options){0});
    assert_fact(r, "ended", "done");
    assert_near(r->recording.duration_s, seconds, 0.05);
    assert_near(r->recording.start_s, RIG_CLOCK_S + origin_s, 0.001);
    if (senses & ECG)
        assert_near(vk_results_number(&results, "ecg.heart_rate_bpm"), rig_true_rate(r, origin_s, origin_s + seconds),
                    1);
    if (senses & OXYGEN) {
        assert_near(vk_results_number(&results, "ppg.pulse_rate_bpm"), rig_true_rate(r, origin_s, origin_s + seconds),
                    1);
        assert_near(vk_results_number(&results, "ppg.spo2_pct"), 93, 2);
    }
    if (senses & SPOT_CHECKS) {
        assert_near(vk_results_number(&results, "ppg.pulse_rate_bpm"), 82, 1);
        assert_near(vk_results_number(&results, "oximetry.mean_pct"), 93, 2);
    }
    if (senses & BREATHING) assert_near(vk_results_number(&results, "breathing.rate_bpm"), 18, 1);
    if (senses & AXIS) assert_near(vk_results_number(&results, "ecg.axis_deg"), 20, 5);
    if (senses & TEMPERATURE)
        assert_near(vk_results_number(&results, "temperature.mean_c"), mean_temperature(r, origin_s, seconds), 0.05);
    vk_results_free(&results);
}

static void holter(void **state) {
    (void)state;
    check("holter", 90, ECG | BREATHING | AXIS);
}

static void band(void **state) {
    (void)state;
    check("band", 10, ECG | OXYGEN | TEMPERATURE);
}

static void watch(void **state) {
    (void)state;
    check("watch", 10, ECG | OXYGEN);
}

static void sixlead(void **state) {
    (void)state;
    check("sixlead", 30, ECG | AXIS);
}

static void patch(void **state) {
    (void)state;
    check("patch", 72 * 3600, TEMPERATURE | SPOT_CHECKS);
}

static void kit(void **state) {
    (void)state;
    check("kit", 40, ECG | OXYGEN | TEMPERATURE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(holter),  cmocka_unit_test(band),  cmocka_unit_test(watch),
        cmocka_unit_test(sixlead), cmocka_unit_test(patch), cmocka_unit_test(kit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
