/* The patient's rhythms and ECG, measured from its samples wherever they can tell. */
#include "sim/patient/patient.h"
#include "tests/support/testing.h"

static vk_patient patient;
static vk_patient_beat beats[1500];

static size_t start(vk_patient_config config, double seconds) {
    assert_int_equal(vk_patient_init(&patient, &config), VK_OK);
    const size_t count = vk_patient_beats(&patient, 0, seconds, beats, sizeof beats / sizeof *beats);
    assert_true(count <= sizeof beats / sizeof *beats);
    return count;
}

static size_t start_steady(vk_patient_phase phase, double seconds) {
    static vk_patient_phase script[1];
    script[0] = phase;
    return start((vk_patient_config){.steady = true, VK_PATIENT_SCRIPT(script)}, seconds);
}

static double uv(int lead, double time_s) {
    return 1e6 * vk_patient_sense(&patient, (vk_body_signal)(VK_BODY_ECG_1 + lead - 1), time_s);
}

static double rms_uv(double from_s, double to_s) {
    double sum = 0;
    for (int i = 0; i < 2000; i++) sum += pow(uv(2, from_s + (to_s - from_s) * i / 2000), 2);
    return sqrt(sum / 2000);
}

static void assert_labels_begin(const char *expected) {
    for (size_t i = 0; expected[i]; i++) assert_int_equal(beats[i].label, expected[i]);
}

static void waves_lie_exactly_within_their_boundaries(void **state) {
    (void)state;
    const size_t count = start((vk_patient_config){.seed = 1}, 30);
    for (size_t i = 0; i + 1 < count; i++) {
        const vk_patient_beat *beat = &beats[i];
        assert_near(rms_uv(beat->p_end_s, beat->qrs_onset_s), 0, 1e-6);
        assert_near(rms_uv(beat->t_end_s, beats[i + 1].p_onset_s), 0, 1e-6);
        assert_true(uv(2, beat->p_onset_s + 0.01) > 10 && uv(2, beat->p_end_s - 0.01) > 10);
        assert_true(uv(2, beat->qrs_onset_s + 0.005) < -10 && uv(2, beat->qrs_end_s - 0.005) < -10);
        assert_true(uv(2, beat->t_end_s - 0.015) > 10);
        assert_true(uv(2, beat->time_s) > fmax(uv(2, beat->time_s - 0.002), uv(2, beat->time_s + 0.002)));
        assert_near(uv(2, beat->time_s), 1250, 150);
    }
}

static void sinus_rate_is_as_set_and_qt_follows_it(void **state) {
    (void)state;
    for (int bpm = 30; bpm <= 210; bpm += 45) {
        assert_near((double)start_steady((vk_patient_phase){.heart_rate_bpm = (float)bpm}, 60), bpm, 1);
        assert_near(beats[9].t_end_s - beats[9].qrs_onset_s, 0.4 * cbrt(60.0 / bpm), 0.002);
    }
}

/* The RMS of the difference between intervals `lag` apart. */
static double successive_ms(size_t count, size_t lag) {
    double sum = 0;
    for (size_t i = lag; i < count; i++) sum += pow(beats[i].interval_s - beats[i - lag].interval_s, 2);
    return 1000 * sqrt(sum / (double)(count - lag));
}

static void sinus_rhythm_varies_as_a_healthy_one_does(void **state) {
    (void)state;
    const size_t count = start((vk_patient_config){.seed = 2}, 900);
    assert_near((double)count / 15, 70, 1.5);
    assert_near(successive_ms(count, 1), 35, 10);
    assert_near(successive_ms(count, 300) / sqrt(2), 40, 12);
}

static void af_is_irregular_with_f_waves_and_no_p(void **state) {
    (void)state;
    const size_t count = start_steady((vk_patient_phase){.rhythm = VK_PATIENT_AF, .heart_rate_bpm = 60}, 900);
    assert_near((double)count / 15, 60, 2);
    assert_near(successive_ms(count, 1) / sqrt(2), 230, 30);
    for (size_t i = 1; i < 40; i++) {
        assert_true(isnan(beats[i].p_onset_s));
        assert_in_range((unsigned)rms_uv(beats[i - 1].t_end_s, beats[i].qrs_onset_s), 8, 70);
    }
}

static void a_v_beat_is_wide_early_and_made_up_for_and_an_s_beat_resets(void **state) {
    (void)state;
    start_steady((vk_patient_phase){.heart_rate_bpm = 60, .ectopy = "V"}, 20);
    assert_labels_begin("NNNNNVNNNNNNNN");
    assert_near(beats[5].interval_s, 0.6, 1e-3);
    assert_near(beats[6].time_s - beats[4].time_s, 2, 1e-3);
    assert_near(beats[5].qrs_end_s - beats[5].qrs_onset_s, 0.15, 1e-3);
    assert_true(uv(2, beats[5].time_s) > 1400 && uv(2, beats[5].t_end_s - 0.1) < -300);

    start_steady((vk_patient_phase){.heart_rate_bpm = 60, .ectopy = "S"}, 20);
    assert_labels_begin("NNNNNSNNNNNNNN");
    assert_near(beats[6].time_s - beats[4].time_s, 1.74, 1e-3);
    assert_true(uv(2, beats[5].p_onset_s + 0.04) < -50);
}

static void letters_make_bigeminy_runs_and_pauses(void **state) {
    (void)state;
    start_steady((vk_patient_phase){.ectopy = "V", .ectopy_every = 1}, 20);
    assert_labels_begin("NVNVNVNVNV");
    start_steady((vk_patient_phase){.ectopy = "VWF", .ectopy_every = 3}, 20);
    assert_labels_begin("NNNVVFNNNVVF");
    assert_true(uv(2, beats[4].time_s) < -1000);
    start_steady((vk_patient_phase){.ectopy = "-"}, 20);
    assert_near(beats[5].interval_s, 3, 1e-3);
    assert_near(rms_uv(beats[4].t_end_s, beats[5].p_onset_s), 0, 1e-6);
}

static void ventricular_rhythms_keep_to_their_phases(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 10, .rhythm = VK_PATIENT_VT},
                                              {.seconds = 10, .rhythm = VK_PATIENT_VFLUTTER},
                                              {.seconds = 10, .rhythm = VK_PATIENT_VF},
                                              {.seconds = 10, .rhythm = VK_PATIENT_ASYSTOLE},
                                              {.rhythm = VK_PATIENT_SINUS}};
    const size_t count = start((vk_patient_config){.seed = 3, VK_PATIENT_SCRIPT(script)}, 50);
    for (size_t i = 0; i < count; i++) assert_int_equal(beats[i].label, beats[i].time_s < 10 ? 'V' : 'N');
    assert_near((double)vk_patient_beats(&patient, 0, 10, NULL, 0), 170.0 / 6, 1);
    assert_int_equal(vk_patient_beats(&patient, 10, 40, NULL, 0), 0);
    assert_near((double)vk_patient_beats(&patient, 40, 50, NULL, 0), 70.0 / 6, 1.5);
    assert_true(rms_uv(11, 19) > 600 && rms_uv(21, 29) > 250);
    assert_near(rms_uv(30, 39.7), 0, 1e-6);
}

static void st_shift_reaches_lead_two_whole(void **state) {
    (void)state;
    start_steady((vk_patient_phase){0}, 5);
    const double time_s = beats[2].qrs_end_s + 0.06, before_uv = uv(2, time_s);
    start_steady((vk_patient_phase){.st_uv = -200}, 5);
    assert_near(uv(2, time_s) - before_uv, -200, 15);
}

static void the_axis_can_be_read_from_leads_one_and_two(void **state) {
    (void)state;
    for (int axis = -150; axis <= 180; axis += 55) {
        const size_t count = start((vk_patient_config){.axis_deg = (float)axis}, 30);
        double one = 0, two = 0;
        for (size_t i = 0; i < count; i++) {
            for (int ms = 0; ms < 90; ms++) {
                one += uv(1, beats[i].qrs_onset_s + ms * 1e-3);
                two += uv(2, beats[i].qrs_onset_s + ms * 1e-3);
            }
        }
        assert_near(remainder(atan2((2 * two - one) / sqrt(3), one) * 180 / M_PI - axis, 360), 0, 1);
    }
}

static void all_placements_see_one_heart(void **state) {
    (void)state;
    static vk_patient easi, chest;
    start((vk_patient_config){.seed = 4}, 1);
    assert_int_equal(vk_patient_init(&easi, &(vk_patient_config){.seed = 4, .placement = VK_PATIENT_EASI}), VK_OK);
    assert_int_equal(vk_patient_init(&chest, &(vk_patient_config){.seed = 4, .placement = VK_PATIENT_CHEST}), VK_OK);
    for (int i = 0; i < 500; i++) {
        const double t = i / 250.0, es = vk_patient_sense(&easi, VK_BODY_ECG_1, t);
        const double as = vk_patient_sense(&easi, VK_BODY_ECG_2, t), ai = vk_patient_sense(&easi, VK_BODY_ECG_3, t);
        assert_near(1e6 * (0.026 * es - 0.174 * as + 0.701 * ai), uv(1, t), 3);
        assert_near(1e6 * (-0.002 * es + 1.098 * as - 0.763 * ai), uv(2, t), 3);
        assert_near(1e6 * vk_patient_sense(&chest, VK_BODY_ECG_1, t), uv(2, t), 1e-6);
    }
}

static void noise_has_the_level_asked_for(void **state) {
    (void)state;
    static const vk_patient_noise kinds[] = {
        {.mains_uv = 141}, {.muscle_uv = 100}, {.wander_uv = 100}, {.motion_uv = 100}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        start_steady((vk_patient_phase){.rhythm = VK_PATIENT_ASYSTOLE, .noise = kinds[i]}, 1);
        assert_near(rms_uv(0, 1234.567), 100, 6);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_lie_exactly_within_their_boundaries),
        cmocka_unit_test(sinus_rate_is_as_set_and_qt_follows_it),
        cmocka_unit_test(sinus_rhythm_varies_as_a_healthy_one_does),
        cmocka_unit_test(af_is_irregular_with_f_waves_and_no_p),
        cmocka_unit_test(a_v_beat_is_wide_early_and_made_up_for_and_an_s_beat_resets),
        cmocka_unit_test(letters_make_bigeminy_runs_and_pauses),
        cmocka_unit_test(ventricular_rhythms_keep_to_their_phases),
        cmocka_unit_test(st_shift_reaches_lead_two_whole),
        cmocka_unit_test(the_axis_can_be_read_from_leads_one_and_two),
        cmocka_unit_test(all_placements_see_one_heart),
        cmocka_unit_test(noise_has_the_level_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
