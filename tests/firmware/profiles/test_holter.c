#include <vitalkit/beats.h>
#include <vitalkit/motion.h>

#include "tests/support/rig.h"

static void it_advertises_for_30_s_after_a_press_and_then_switches_everything_off(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_await(r, VK_DEVICE_ASLEEP, 31);
    assert_int_equal(vk_device_advertising_ms(r->device), 0);
    assert_false(vk_device_accepts_bonds(r->device));

    rig_press(r, 0.2);
    rig_run(r, 29);
    assert_int_equal(vk_device_advertising_ms(r->device), 40);
    assert_true(vk_device_accepts_bonds(r->device));
    rig_await(r, VK_DEVICE_ASLEEP, 1.5);
    rig_run(r, 1);
    assert_false(vk_device_accepts_bonds(r->device));
    for (vk_pin pin = VK_PIN_LED_GREEN; pin < VK_PINS; pin++) assert_false(r->board.pins[pin]);

    const double charge_uc = vk_board_charge_uc(&r->board);
    const uint64_t steps = r->board.steps;
    rig_run(r, 3600);
    assert_true((vk_board_charge_uc(&r->board) - charge_uc) / 3600 < 20);
    assert_in_range(r->board.steps - steps, 0, 1000); /* Only to feed the watchdog. */
}

static void a_bouncing_contact_is_no_press(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_await(r, VK_DEVICE_ASLEEP, 31);
    rig_press(r, 0.005);
    assert_int_equal(r->device->state, VK_DEVICE_ASLEEP);
}

static void the_button_records_with_the_saved_settings_and_marks_a_symptom(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_set(r, "subject", "P-017");
    rig_set(r, "ecg_rate_hz", "500");
    rig_set(r, "ecg_gain", "12");
    rig_run(r, 1);
    vk_board_cut_power(&r->board, false);
    vk_board_restore_power(&r->board);
    rig_await(r, VK_DEVICE_ASLEEP, 32);

    rig_press(r, 2.8);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE);
    rig_press(r, 3.1);
    rig_await(r, VK_DEVICE_MEASURING, 2);
    const double origin_s = (double)r->device->session.origin_us * 1e-6;
    rig_run(r, 5);
    const double symptom_s = rig_now_s(r) - origin_s;
    rig_press(r, 0.3);
    const double end_s = rig_now_s(r) + 3 - origin_s;
    rig_press(r, 3.1);
    rig_await(r, VK_DEVICE_IDLE, 1);

    const vk_recording *recording = rig_download(r);
    assert_int_equal(recording->warnings.count, 0);
    assert_near(recording->duration_s, end_s, 0.05);
    assert_near(recording->start_s, RIG_CLOCK_S + origin_s, 0.001);
    assert_near(rig_mark(r, VK_MARK_SYMPTOM, "")->start_s, symptom_s, 0.01);
    assert_near(rig_channel(r, "II")->rate_hz, 500, 0);
    assert_fact(r, "subject", "P-017");
    assert_fact(r, "ecg_gain", "12");
    assert_fact(r, "mode", "button");
    assert_fact(r, "ended", "button");
    assert_fact(r, "device", "holter");
    assert_fact(r, "serial", "SIM-0001");
    assert_fact(r, "firmware", VK_VERSION);
    assert_non_null(vk_recording_fact(recording, "battery_start_pct"));
    assert_non_null(vk_recording_fact(recording, "battery_end_pct"));
}

static void every_rate_and_gain_gives_the_millivolts_at_the_electrodes(void **state) {
    (void)state;
    static const char *const cases[][3] = {{"250", "1", "low"},   {"250", "2", "high"}, {"500", "3", "high"},
                                           {"500", "4", "low"},   {"1000", "6", "low"}, {"1000", "8", "high"},
                                           {"2000", "12", "high"}};
    rig *r = rig_new("holter", NULL);
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        rig_set(r, "ecg_rate_hz", cases[i][0]);
        rig_set(r, "ecg_gain", cases[i][1]);
        rig_set(r, "ecg_power", cases[i][2]);
        const double origin_s = rig_record(r, 2);
        rig_download(r);
        const vk_channel *lead = rig_channel(r, "II");
        assert_near(vk_channel_true_rate(lead) / lead->rate_hz, 1.003, 0.0002);
        assert_near(rig_missing_s(r, "II"), 0, 0);
        for (int64_t n = 0; n < lead->count; n += 7) {
            const double time_s = vk_channel_time(lead, (double)n);
            assert_near(rig_value(r, "II", time_s),
                        1000 * vk_patient_sense(&r->patient, VK_BODY_ECG_2, origin_s + time_s), 0.03);
        }
    }
}

static void a_clock_that_is_half_a_percent_off_shifts_no_beat(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    r->board.chips.ads129x_clock_error = -0.005;
    const double origin_s = rig_start(r, VK_MODE_STORE, 120);
    rig_run(r, 119);
    assert_near(rig_vital(r, VK_VITAL_HEART_RATE), rig_true_rate(r, origin_s + 105, origin_s + 118), 3);
    rig_await(r, VK_DEVICE_IDLE, 3);
    assert_true(isnan(rig_vital(r, VK_VITAL_HEART_RATE)));
    assert_near(r->results[VK_VITAL_HEART_RATE] / 1000.0, rig_true_rate(r, origin_s, origin_s + 120), 0.1);
    rig_download(r);
    rig_check_beats(r, origin_s, 1, 119.5, 0.005);
}

static void the_external_oscillator_keeps_the_rate_and_runs_only_while_measuring(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_set(r, "ecg_clock", "external");
    rig_record(r, 5);
    rig_download(r);
    assert_near(vk_channel_true_rate(rig_channel(r, "I")), 250, 0.02);
    assert_near((double)r->board.active_ns[VK_PIN_ECG_CLOCK] * 1e-9, 5.5, 0.5);
    assert_false(r->board.pins[VK_PIN_ECG_CLOCK]);
}

static void every_channel_can_be_switched_off(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_set(r, "ecg_1", "off");
    rig_set(r, "ecg_3", "off");
    rig_set(r, "respiration", "off");
    rig_set(r, "acceleration", "off");
    rig_set(r, "placement", "easi");
    rig_record(r, 1);
    assert_int_equal(rig_download(r)->channel_count, 1);
    assert_string_equal(r->recording.channels[0].name, "AS");
    assert_int_equal(r->board.active_ns[VK_PIN_MOTION_SUPPLY], 0);

    const int64_t ecg_ns = r->board.active_ns[VK_PIN_ECG_SUPPLY];
    rig_set(r, "ecg_2", "off");
    rig_set(r, "rotation", "on");
    rig_record(r, 1);
    assert_int_equal(rig_download(r)->channel_count, 3);
    assert_int_equal(r->recording.channels[0].kind, VK_KIND_ROTATION);
    assert_int_equal(r->board.active_ns[VK_PIN_ECG_SUPPLY], ecg_ns);

    rig_set(r, "rotation", "off");
    assert_int_equal(vk_device_start(r->device, VK_MODE_STORE, 0), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 2);
    assert_int_equal(r->device->session.end, VK_END_NO_CHANNELS);
}

static void respiration_and_motion_are_set_up_as_asked(void **state) {
    (void)state;
    enum { RESP = 0x16, CONFIG4 = 0x17, ACCELERATION_FILTER = 0x1D };
    rig *r = rig_new("holter", NULL);
    rig_start(r, VK_MODE_STORE, 1);
    assert_int_equal(r->board.chips.ads129x.registers[RESP], 0xEA);
    assert_int_equal(r->board.chips.ads129x.registers[CONFIG4], 0x22);
    rig_await(r, VK_DEVICE_IDLE, 3);

    rig_set(r, "respiration_khz", "64");
    rig_set(r, "respiration_decidegrees", "1125");
    rig_set(r, "rotation", "on");
    rig_set(r, "motion_rate_hz", "100");
    rig_set(r, "motion_bandwidth_hz", "10");
    rig_start(r, VK_MODE_STORE, 20);
    assert_int_equal(r->board.chips.ads129x.registers[RESP], 0xF2);
    assert_int_equal(r->board.chips.ads129x.registers[CONFIG4], 0x02);
    assert_int_equal(r->board.chips.mpu9250.registers[ACCELERATION_FILTER], 5);
    rig_await(r, VK_DEVICE_IDLE, 22);
    assert_int_equal(rig_download(r)->channel_count, 10);
    assert_near(vk_channel_true_rate(rig_channel(r, "gz")), 99.6, 0.1);
    assert_near(rig_value(r, "ay", 10), 1, 0.05);
}

static void a_card_that_is_busy_for_half_a_second_loses_nothing_at_the_highest_rates(void **state) {
    (void)state;
    static const vk_patient_config noisy = {.seed = 2, .noise = {.mains_uv = 300, .muscle_uv = 100}};
    rig *r = rig_new("holter", &(rig_options){.patient = &noisy});
    r->board.chips.card.stall_every = 40;
    rig_set(r, "ecg_rate_hz", "2000");
    rig_set(r, "rotation", "on");
    rig_set(r, "motion_rate_hz", "100");
    rig_start(r, VK_MODE_STORE, 15);
    rig_await(r, VK_DEVICE_IDLE, 20);
    assert_true(r->board.chips.card.writes > 5 * 40);
    assert_int_equal(rig_download(r)->warnings.count, 0);
    assert_near(rig_missing_s(r, "II") + rig_missing_s(r, "gx"), 0, 0);
}

static void a_loose_electrode_is_marked_and_only_all_of_them_stop_the_heart_rate(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    const double origin_s = rig_start(r, VK_MODE_STORE, 50);
    rig_run(r, 10);
    const double off_s = rig_now_s(r);
    vk_patient_take_off(&r->patient, VK_PATIENT_LEAD_2, off_s);
    rig_run(r, 10);
    assert_int_equal(r->device->vitals[VK_VITAL_LEADS_OFF], 2);
    assert_near(rig_vital(r, VK_VITAL_HEART_RATE), 70, 8);
    vk_patient_take_off(&r->patient, VK_PATIENT_LEAD_1 | VK_PATIENT_LEAD_3, rig_now_s(r));
    rig_run(r, 10);
    assert_true(isnan(rig_vital(r, VK_VITAL_HEART_RATE)));
    assert_int_equal(r->device->vitals[VK_VITAL_ECG_QUALITY], VK_ECG_LEAD_OFF);
    vk_patient_put_on(&r->patient, VK_PATIENT_ELECTRODES, rig_now_s(r));
    rig_run(r, 10);
    assert_near(rig_vital(r, VK_VITAL_HEART_RATE), 70, 8);
    rig_await(r, VK_DEVICE_IDLE, 12);

    rig_download(r);
    const vk_mark *mark = rig_mark(r, VK_MARK_LEAD_OFF, "");
    assert_int_equal(mark->source, rig_channel(r, "II")->source);
    assert_near(mark->start_s, off_s - origin_s, 0.02);
    assert_near(mark->end_s - mark->start_s, 20, 0.02);
}

static void only_the_storing_modes_use_the_card_and_outlast_their_peer(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_set(r, "acceleration", "off");
    uint32_t stored = 0;
    for (vk_mode mode = VK_MODE_CHECK; mode <= VK_MODE_BUTTON; mode++) {
        vk_store_info memory;
        r->streamed = 0;
        rig_start(r, mode, 0);
        rig_run(r, 5);
        assert_true(r->streamed > 1000);
        assert_int_equal(r->board.pins[VK_PIN_MEMORY_SUPPLY], vk_mode_stores(mode));
        rig_run(r, 26);
        assert_int_not_equal(vk_device_advertising_ms(r->device), 0);
        assert_int_equal(vk_device_stop(r->device, VK_END_PEER), vk_mode_stores(mode) ? VK_OK : VK_ERR_STATE);
        rig_await(r, VK_DEVICE_IDLE, 2);
        assert_int_equal(r->device->session.end, vk_mode_stores(mode) ? VK_END_PEER : VK_END_LINK);
        vk_device_describe_memory(r->device, &memory);
        assert_int_equal(memory.count, stored += vk_mode_stores(mode));
    }
}

static void the_cable_wakes_it_charges_and_rules_out_measuring(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    r->board.cell.charge_pct = 50;
    rig_start(r, VK_MODE_STORE, 0);
    rig_run(r, 3);
    vk_board_set_pin(&r->board, VK_PIN_CABLE, true);
    rig_run(r, 0.02);
    assert_false(r->board.pins[VK_PIN_ECG_SUPPLY]);
    rig_await(r, VK_DEVICE_IDLE, 2);
    rig_download(r);
    assert_fact(r, "ended", "cable");
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_STATE);
    assert_int_equal(r->device->session.end, VK_END_CABLE);
    rig_press(r, 3.5);
    rig_run(r, 1800);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE);
    assert_near(r->board.cell.charge_pct, 75, 2);

    vk_board_set_pin(&r->board, VK_PIN_CABLE, false);
    rig_await(r, VK_DEVICE_ASLEEP, 31);
    vk_board_set_pin(&r->board, VK_PIN_CABLE, true);
    rig_await(r, VK_DEVICE_IDLE, 0.1);
}

static void the_led_shows_three_levels_and_an_empty_battery_ends_the_recording(void **state) {
    (void)state;
    static const double levels_pct[] = {90, 30, 8};
    rig *r = rig_new("holter", NULL);
    rig_set(r, "acceleration", "off");
    rig_start(r, VK_MODE_STORE, 0);
    for (int level = 0; level < 3; level++) {
        r->board.cell.charge_pct = levels_pct[level];
        rig_run(r, 31);
        for (int led = 0; led < 3; led++)
            assert_int_equal(rig_flashes(r, VK_PIN_LED_GREEN + led, 5.1) > 0, led == level);
    }
    r->board.cell.charge_pct = 1;
    rig_await(r, VK_DEVICE_IDLE, 32);
    rig_download(r);
    assert_fact(r, "ended", "battery");
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_STATE);
}

static void the_card_lists_any_number_of_recordings_and_erases_them(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    vk_store_info memory;
    for (int i = 0; i < 70; i++) rig_record(r, 0.1);
    vk_device_describe_memory(r->device, &memory);
    assert_int_equal(memory.count, 70);
    while (vk_device_erase(r->device) == VK_BUSY) rig_run(r, 0.01);
    rig_run(r, 5);
    vk_device_describe_memory(r->device, &memory);
    assert_int_equal(memory.count, 0);
    assert_false(memory.erasing);
}

static void it_works_out_the_variability_of_the_heart_s_rate(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    vk_patient_beat beats[100];
    const double origin_s = rig_start(r, VK_MODE_STORE, 60);
    rig_run(r, 10);
    assert_true(isnan(rig_vital(r, VK_VITAL_RMSSD)));
    rig_run(r, 49.5);
    const size_t count = vk_patient_beats(&r->patient, origin_s, origin_s + 57, beats, 100);
    double squares = 0;
    for (size_t i = 2; i < count; i++) squares += pow(beats[i].interval_s - beats[i - 1].interval_s, 2);
    assert_near(rig_vital(r, VK_VITAL_RMSSD), 1000 * sqrt(squares / (double)(count - 2)), 1.5);
}

static void it_works_out_breathing_steps_and_posture(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 60, .posture = VK_PATIENT_SUPINE, .breath_rate_bpm = 12},
                                              {.seconds = 40, .activity = VK_PATIENT_WALKING},
                                              {.posture = VK_PATIENT_UPRIGHT}};
    rig *r =
        rig_new("holter",
                &(rig_options){.patient = &(vk_patient_config){.seed = 3, .steady = true, VK_PATIENT_SCRIPT(script)}});
    rig_start(r, VK_MODE_STORE, 0);
    rig_run(r, 55);
    assert_near(rig_vital(r, VK_VITAL_BREATH_RATE), 12, 1);
    assert_int_equal(r->device->vitals[VK_VITAL_POSTURE], VK_POSTURE_SUPINE);
    rig_run(r, 55);
    assert_int_equal(r->device->vitals[VK_VITAL_POSTURE], VK_POSTURE_UPRIGHT);
    assert_near(rig_vital(r, VK_VITAL_STEPS), (double)vk_patient_truth_at(&r->patient, 110).steps, 4);
    vk_patient_take_off(&r->patient, VK_PATIENT_LEAD_1, rig_now_s(r));
    rig_run(r, 15);
    assert_true(isnan(rig_vital(r, VK_VITAL_BREATH_RATE)));
}

static void it_marks_st_depression_and_atrial_fibrillation(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {
        {.seconds = 70}, {.seconds = 110, .st_uv = -200}, {.seconds = 50}, {.rhythm = VK_PATIENT_AF}};
    rig *r = rig_new("holter", &(rig_options){.patient = &(vk_patient_config){.seed = 3, VK_PATIENT_SCRIPT(script)}});
    rig_set(r, "acceleration", "off");
    const double origin_s = rig_start(r, VK_MODE_STORE, 300);
    rig_run(r, 150);
    assert_true(rig_vital(r, VK_VITAL_ST) < -0.1);
    assert_int_equal(r->device->vitals[VK_VITAL_AF], 0);
    rig_run(r, 145);
    assert_int_equal(r->device->vitals[VK_VITAL_AF], 1);
    rig_await(r, VK_DEVICE_IDLE, 7);
    rig_download(r);
    assert_near(origin_s + rig_mark(r, VK_MARK_NOTE, "st_depression")->start_s, 75, 15);
    assert_near(origin_s + rig_mark(r, VK_MARK_NOTE, "st_depression")->end_s, 185, 15);
    assert_near(origin_s + rig_mark(r, VK_MARK_RHYTHM, "(AFIB")->start_s, 230, 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_advertises_for_30_s_after_a_press_and_then_switches_everything_off),
        cmocka_unit_test(a_bouncing_contact_is_no_press),
        cmocka_unit_test(the_button_records_with_the_saved_settings_and_marks_a_symptom),
        cmocka_unit_test(every_rate_and_gain_gives_the_millivolts_at_the_electrodes),
        cmocka_unit_test(a_clock_that_is_half_a_percent_off_shifts_no_beat),
        cmocka_unit_test(the_external_oscillator_keeps_the_rate_and_runs_only_while_measuring),
        cmocka_unit_test(every_channel_can_be_switched_off),
        cmocka_unit_test(respiration_and_motion_are_set_up_as_asked),
        cmocka_unit_test(a_card_that_is_busy_for_half_a_second_loses_nothing_at_the_highest_rates),
        cmocka_unit_test(a_loose_electrode_is_marked_and_only_all_of_them_stop_the_heart_rate),
        cmocka_unit_test(only_the_storing_modes_use_the_card_and_outlast_their_peer),
        cmocka_unit_test(the_cable_wakes_it_charges_and_rules_out_measuring),
        cmocka_unit_test(the_led_shows_three_levels_and_an_empty_battery_ends_the_recording),
        cmocka_unit_test(the_card_lists_any_number_of_recordings_and_erases_them),
        cmocka_unit_test(it_works_out_the_variability_of_the_heart_s_rate),
        cmocka_unit_test(it_works_out_breathing_steps_and_posture),
        cmocka_unit_test(it_marks_st_depression_and_atrial_fibrillation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
