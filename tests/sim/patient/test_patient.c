/* The patient's other signals against its truth, and what holds for every scenario. */
#include <stdlib.h>

#include "sim/patient/scenarios.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

static vk_patient patient;

static void start(vk_patient_config config) { assert_int_equal(vk_patient_init(&patient, &config), VK_OK); }
static double sense(vk_body_signal signal, double time_s) { return vk_patient_sense(&patient, signal, time_s); }

static vk_patient_beat beat_after(double time_s) {
    vk_patient_beat beat;
    assert_true(vk_patient_beats(&patient, time_s, time_s + 3, &beat, 1) > 0);
    return beat;
}

static double pulse_depth(vk_body_signal colour, const vk_patient_beat *beat) {
    return 1 - sense(colour, beat->pulse_s + 0.14) / sense(colour, beat->pulse_s);
}

static int rises_through(vk_body_signal signal, double level, double from_s, double to_s) {
    int count = 0;
    for (int i = 0; i < (to_s - from_s) * 100; i++)
        count += sense(signal, from_s + i * 0.01) < level && sense(signal, from_s + (i + 1) * 0.01) >= level;
    return count;
}

static void light_gives_back_the_spo2_through_the_makers_curve(void **state) {
    (void)state;
    for (int spo2 = 75; spo2 < 100; spo2 += 6) {
        const vk_patient_phase script[] = {{.spo2_pct = (float)spo2}};
        start((vk_patient_config){VK_PATIENT_SCRIPT(script)});
        const vk_patient_beat beat = beat_after(5);
        const double ratio = pulse_depth(VK_BODY_RED, &beat) / pulse_depth(VK_BODY_INFRARED, &beat);
        assert_near(-45.060 * ratio * ratio + 30.354 * ratio + 94.845, spo2, 0.1);
        assert_near(pulse_depth(VK_BODY_INFRARED, &beat), 0.02, 0.004);
    }
}

static void each_pulse_has_a_dicrotic_wave(void **state) {
    (void)state;
    start((vk_patient_config){.steady = true});
    const vk_patient_beat beat = beat_after(5);
    int tops = 0;
    for (int i = 5; i < 80; i++) {
        const double t = beat.pulse_s + i * 0.01, light = sense(VK_BODY_INFRARED, t);
        tops += light < sense(VK_BODY_INFRARED, t - 0.01) && light < sense(VK_BODY_INFRARED, t + 0.01);
    }
    assert_int_equal(tops, 2);
}

/* From a beat to the steepest fall of the light. */
static double arrival_s(double time_s) {
    const vk_patient_beat beat = beat_after(time_s);
    double steepest = 0, found_s = 0;
    for (int ms = 100; ms < 450; ms++) {
        const double t = beat.time_s + ms * 1e-3, fall = sense(VK_BODY_INFRARED, t) - sense(VK_BODY_INFRARED, t + 1e-3);
        if (fall > steepest) found_s = ms * 1e-3;
        steepest = fmax(steepest, fall);
    }
    return found_s;
}

static void the_pulse_arrives_sooner_at_a_higher_pressure(void **state) {
    (void)state;
    start(vk_scenario_find("pressure")->config);
    assert_near(vk_patient_truth_at(&patient, 180).systolic_mmhg, 135, 1e-6);
    assert_near(arrival_s(60) - arrival_s(300), 30 * 0.0014, 0.005);
}

static void impedance_shows_every_breath(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 120, .breath_rate_bpm = 6}, {.breath_rate_bpm = 45}};
    start((vk_patient_config){.seed = 5, VK_PATIENT_SCRIPT(script)});
    double tops_s[110];
    const size_t count = vk_patient_breaths(&patient, 0, 240, tops_s, 110);
    assert_int_equal(count, 12 + 90);
    assert_int_equal(rises_through(VK_BODY_IMPEDANCE, 500.5, 0, 240), count);
    for (size_t i = 0; i < count; i++) assert_near(sense(VK_BODY_IMPEDANCE, tops_s[i]), 501, 0.2);
}

static void apnoea_stops_the_breath_then_speeds_the_heart_and_dips_the_oxygen(void **state) {
    (void)state;
    start(vk_scenario_find("apnea-night")->config);
    int pauses = 0;
    bool paused = false;
    for (int second = 0; second < 8 * 3600; second++) {
        const bool was_paused = paused;
        paused = vk_patient_truth_at(&patient, second).in_apnea;
        if (paused) assert_near(sense(VK_BODY_IMPEDANCE, second), 500, 0.06);
        if (paused || !was_paused) continue;
        pauses++;
        assert_true(beat_after(second + 4).interval_s < 0.9 * beat_after(second - 5).interval_s);
        assert_near(vk_patient_truth_at(&patient, second + 9).spo2_pct, 90.5, 0.6);
    }
    assert_int_equal(pauses, 200);
}

static void acceleration_shows_every_step(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 10},
                                              {.seconds = 60, .activity = VK_PATIENT_WALKING},
                                              {.seconds = 60, .activity = VK_PATIENT_RUNNING, .cadence_spm = 172}};
    for (int on_wrist = 0; on_wrist <= 1; on_wrist++) {
        start((vk_patient_config){.seed = 6, VK_PATIENT_SCRIPT(script), .on_wrist = on_wrist});
        assert_int_equal(vk_patient_truth_at(&patient, 265).steps, 2 * (110 + 172));
        assert_near(rises_through(VK_BODY_ACCELERATION_Y, 1.1, 0, 135), 110 + 172, 1);
    }
}

static void the_gyroscope_agrees_with_a_change_of_posture(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 5}, {.posture = VK_PATIENT_SUPINE}};
    start((vk_patient_config){VK_PATIENT_SCRIPT(script)});
    double degrees = 0;
    for (int i = 0; i < 1000; i++) {
        degrees += sense(VK_BODY_ROTATION_X, (i - 0.5) * 0.01) * 0.01;
        assert_near(sense(VK_BODY_ACCELERATION_Y, i * 0.01), cos(degrees * M_PI / 180), 0.01);
        assert_near(sense(VK_BODY_ACCELERATION_Z, i * 0.01), -sin(degrees * M_PI / 180), 0.01);
    }
    assert_near(degrees, -90, 0.5);
}

static void the_skin_is_warmest_at_night(void **state) {
    (void)state;
    start((vk_patient_config){.steady = true, .start_hour = 15});
    assert_near(sense(VK_BODY_TEMPERATURE, 0), 33.2, 0.01);
    assert_near(sense(VK_BODY_TEMPERATURE, 60 * 3600), 34.8, 0.01);
    assert_near(sense(VK_BODY_HUMIDITY, 0), 50, 0.01);
}

static void what_is_taken_off_senses_nothing_until_it_is_put_on(void **state) {
    (void)state;
    start((vk_patient_config){0});
    vk_patient_take_off(&patient, VK_PATIENT_LEAD_2 | VK_PATIENT_FINGER, 10);
    vk_patient_take_off(&patient, VK_PATIENT_FINGER, 12);
    vk_patient_put_on(&patient, VK_PATIENT_FINGER | VK_PATIENT_SKIN, 20);
    assert_true(isnan(sense(VK_BODY_ECG_2, 30)) && isnan(sense(VK_BODY_RED, 11)));
    assert_false(isnan(sense(VK_BODY_ECG_2, 9) + sense(VK_BODY_ECG_1, 15) + sense(VK_BODY_TEMPERATURE, 15)));
    assert_false(isnan(sense(VK_BODY_RED, 20)));
}

static void signals_depend_on_the_seed_and_not_on_what_was_asked_before(void **state) {
    (void)state;
    vk_random random = {7};
    for (size_t i = 0; i < vk_scenario_count; i++) {
        vk_patient_config config = vk_scenarios[i].config;
        start(config);
        for (int ask = 0; ask < 100; ask++) {
            const double time_s = vk_random_uniform(&random) * 2200 - 200;
            const vk_body_signal signal = vk_random_below(&random, VK_BODY_SIGNALS);
            vk_patient *fresh = patient_new(&config);
            sense(signal, time_s + vk_random_uniform(&random) * 60);
            const double value = sense(signal, time_s), expected = vk_patient_sense(fresh, signal, time_s);
            assert_true(value == expected || (isnan(value) && isnan(expected)));
            free(fresh);
        }
        const double first_s = beat_after(0).time_s;
        config.seed++;
        start(config);
        assert_true(beat_after(0).time_s != first_s);
    }
}

static void changes_of_rhythm_leave_no_step_in_the_ecg(void **state) {
    (void)state;
    static const char *const names[] = {"arrhythmias", "arrest"};
    for (int i = 0; i < 2; i++) {
        const vk_scenario *scenario = vk_scenario_find(names[i]);
        vk_patient_config config = scenario->config;
        config.noise = (vk_patient_noise){0};
        start(config);
        double earlier = NAN;
        for (int ms = 0; ms < (scenario->seconds + 10) * 1000; ms++) {
            const double volts = sense(VK_BODY_ECG_2, ms * 1e-3);
            assert_false(fabs(volts - earlier) > 170e-6);
            earlier = volts;
        }
    }
}

static void a_wrong_script_is_refused(void **state) {
    (void)state;
    static const vk_patient_phase wrong[] = {
        {.ectopy = "X"}, {.heart_rate_bpm = 900}, {.seconds = -1}, {.seconds = NAN}};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        assert_int_equal(vk_patient_init(&patient, &(vk_patient_config){.phases = &wrong[i], .phase_count = 1}),
                         VK_ERR_ARGUMENT);
    assert_null(vk_scenario_find("marathon"));
}

static void a_recording_holds_the_same_samples_in_known_units(void **state) {
    (void)state;
    start(vk_scenario_find("rest")->config);
    vk_recording recording = patient_recording(&patient, 72 * 3600, (patient_channel[]){{VK_BODY_ECG_2, 250}}, 1);
    const vk_channel *lead = vk_recording_find(&recording, VK_KIND_ECG, NULL);
    assert_string_equal(lead->name, "II");
    int32_t last, first[250], *expected = patient_samples(&patient, VK_BODY_ECG_2, 250, 250);
    vk_recording_read(&recording, lead, lead->count - 1, 1, &last);
    assert_near(last * vk_channel_count_in(lead, "V"), sense(VK_BODY_ECG_2, 72 * 3600 - 0.004), 1e-6);
    vk_recording_read(&recording, lead, 0, 250, first);
    assert_memory_equal(first, expected, sizeof first);
    free(expected);
    vk_recording_close(&recording);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(light_gives_back_the_spo2_through_the_makers_curve),
        cmocka_unit_test(each_pulse_has_a_dicrotic_wave),
        cmocka_unit_test(the_pulse_arrives_sooner_at_a_higher_pressure),
        cmocka_unit_test(impedance_shows_every_breath),
        cmocka_unit_test(apnoea_stops_the_breath_then_speeds_the_heart_and_dips_the_oxygen),
        cmocka_unit_test(acceleration_shows_every_step),
        cmocka_unit_test(the_gyroscope_agrees_with_a_change_of_posture),
        cmocka_unit_test(the_skin_is_warmest_at_night),
        cmocka_unit_test(what_is_taken_off_senses_nothing_until_it_is_put_on),
        cmocka_unit_test(signals_depend_on_the_seed_and_not_on_what_was_asked_before),
        cmocka_unit_test(changes_of_rhythm_leave_no_step_in_the_ecg),
        cmocka_unit_test(a_wrong_script_is_refused),
        cmocka_unit_test(a_recording_holds_the_same_samples_in_known_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
