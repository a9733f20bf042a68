/* The band, and the watch where they are alike. */
#include <vitalkit/motion.h>

#include "tests/support/rig.h"

static const char *const wrists[] = {"band", "watch"};

static double highest_mv(rig *r, double sign) {
    double highest = -INFINITY;
    for (int ms = 2000; ms < 9000; ms += 2) highest = fmax(highest, sign * rig_value(r, "I", ms / 1000.0));
    return highest;
}

static void a_measurement_waits_in_dim_light_for_a_finger_and_takes_11_s(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        rig *r = rig_new(wrists[i], NULL);
        vk_patient_take_off(&r->patient, VK_PATIENT_FINGER, 0);
        assert_int_equal(vk_device_start(r->device, 0, 0), VK_OK);
        rig_run(r, 10);
        const vk_model *optical = r->board.chips.interrupters[VK_INTERRUPT_OPTICAL];
        const double dim_ua = optical->current_ua;
        assert_int_equal(r->device->state, VK_DEVICE_WAITING);
        assert_false(r->board.pins[VK_PIN_ECG_SUPPLY]);

        vk_patient_put_on(&r->patient, VK_PATIENT_FINGER, rig_now_s(r));
        rig_await(r, VK_DEVICE_MEASURING, 1.2);
        assert_true(optical->current_ua > 1.3 * dim_ua);
        assert_near((double)r->device->session.origin_us * 1e-6 - rig_now_s(r), 1, 0.01);
        rig_await(r, VK_DEVICE_IDLE, 11.5);
        assert_false(r->board.pins[VK_PIN_ECG_SUPPLY] || r->board.pins[VK_PIN_OPTICAL_SUPPLY]);

        const vk_recording *recording = rig_download(r);
        assert_int_equal(recording->warnings.count, 0);
        assert_near(recording->duration_s, 10, 0.03);
        assert_near(rig_channel(r, "I")->rate_hz, 500, 0);
        assert_int_equal(rig_channel(r, "I")->highest, i == 0 ? 16383 : 4095);
        assert_near(vk_channel_true_rate(rig_channel(r, "I")), 503.2, 0.05);
        assert_near(rig_channel(r, "ir")->rate_hz, 50, 0.1);
        assert_near(rig_missing_s(r, "I") + rig_missing_s(r, "ir") + rig_missing_s(r, "red"), 0, 0);
        assert_fact(r, "spo2_curve", i == 0 ? "-45.060,30.354,94.845" : "0.000,-17.000,104.000");
        for (vk_progress step = VK_PROGRESS_PPG_STARTED; step <= VK_PROGRESS_PPG_DONE; step++)
            assert_int_equal(r->announced[step], 1);
        assert_int_equal(r->announced[VK_PROGRESS_ECG_STARTED] + r->announced[VK_PROGRESS_ECG_DONE], 2);
    }
}

static void without_a_finger_it_gives_up_and_stores_nothing(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    vk_store_info memory;
    vk_patient_take_off(&r->patient, VK_PATIENT_FINGER, 0);
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 31);
    assert_int_equal(r->device->session.end, VK_END_NO_FINGER);
    assert_int_equal(r->announced[VK_PROGRESS_NO_FINGER], 1);
    assert_false(r->board.pins[VK_PIN_OPTICAL_SUPPLY]);
    vk_device_describe_memory(r->device, &memory);
    assert_int_equal(memory.count, 0);
}

static void the_max30102_is_set_up_as_in_the_original(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    rig_start(r, 0, 0);
    const uint8_t *registers = r->board.chips.max30102.registers;
    assert_int_equal(registers[0x08] & 0xEF, 0x60 | (32 - 20)); /* Averaged by 8; the interrupt at 20 samples. */
    assert_int_equal(registers[0x0A], 0x6F);                    /* 16384 nA, 400 a second, 411 us. */
    assert_int_equal(registers[0x0C], 0x2F);
    assert_int_equal(registers[0x0D], 0x2F);
}

static void the_beats_and_the_light_are_at_their_true_times(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        rig *r = rig_new(wrists[i], NULL);
        const double origin_s = rig_record(r, 0);
        assert_near(r->results[VK_VITAL_HEART_RATE] / 1000.0, rig_true_rate(r, origin_s, origin_s + 10), 0.5);
        assert_int_equal(r->results[VK_VITAL_AF], 0);
        rig_download(r);
        rig_check_beats(r, origin_s, 0.3, 9.7, 0.008);
        const vk_channel *light = rig_channel(r, "ir");
        const double led_ma = rig_value(r, "ir", 1) / vk_patient_sense(&r->patient, VK_BODY_INFRARED, origin_s + 1);
        assert_near(led_ma, 9.4, 0.1);
        double error[3] = {0};
        for (int64_t n = 1; n < light->count; n++) {
            const double time_s = vk_channel_time(light, (double)n), before_s = vk_channel_time(light, (double)n - 1);
            for (int shift = 0; shift < 3; shift++) {
                const double at_s = origin_s + 0.004 * (shift - 1);
                const double rise = vk_patient_sense(&r->patient, VK_BODY_INFRARED, at_s + time_s) -
                                    vk_patient_sense(&r->patient, VK_BODY_INFRARED, at_s + before_s);
                error[shift] += pow((rig_value(r, "ir", time_s) - rig_value(r, "ir", before_s)) / led_ma - rise, 2);
            }
        }
        assert_true(error[1] < error[0] && error[1] < error[2]); /* So it is within 2 ms. */
    }
}

static void it_works_out_the_pulse_rate_and_the_oxygen(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.heart_rate_bpm = 96, .spo2_pct = 91}};
    for (int i = 0; i < 2; i++) {
        rig *r =
            rig_new(wrists[i], &(rig_options){.patient = &(vk_patient_config){.seed = 4, VK_PATIENT_SCRIPT(script)}});
        rig_run(r, 20);
        const double origin_s = rig_record(r, 0), ratio = vk_patient_truth_at(&r->patient, origin_s + 5).ratio;
        assert_near(r->results[VK_VITAL_PULSE_RATE] / 1000.0, rig_true_rate(r, origin_s + 3, origin_s + 10), 1.5);
        assert_near(r->results[VK_VITAL_SPO2] / 1000.0, 91, 1);
        assert_int_equal(r->announced[VK_PROGRESS_PEAKS_DONE] + r->announced[VK_PROGRESS_AUTOCORRELATION_DONE], 2);
        assert_int_equal(r->announced[VK_PROGRESS_PULSE_NOT_VALID], 0);
        assert_true(isnan(rig_vital(r, VK_VITAL_SPO2)));
        rig_download(r);
        rig_mark(r, VK_MARK_NOTE, "spo2_pct");

        rig_set(r, "spo2_a", "0");
        rig_set(r, "spo2_b", "-25000");
        rig_set(r, "spo2_c", "110000");
        rig_record(r, 0);
        assert_near(r->results[VK_VITAL_SPO2] / 1000.0, 110 - 25 * ratio, 1);
    }
}

static void a_finger_without_a_pulse_is_not_valid(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.rhythm = VK_PATIENT_ASYSTOLE}};
    rig *r = rig_new("band", &(rig_options){.patient = &(vk_patient_config){.seed = 1, VK_PATIENT_SCRIPT(script)}});
    rig_record(r, 0);
    assert_int_equal(r->announced[VK_PROGRESS_PULSE_NOT_VALID] + r->announced[VK_PROGRESS_ECG_NOT_VALID], 2);
    assert_int_equal(r->results[VK_VITAL_PULSE_RATE], VK_MISSING);
    assert_int_equal(r->results[VK_VITAL_SPO2], VK_MISSING);
    assert_int_equal(r->results[VK_VITAL_HEART_RATE], VK_MISSING);
}

static void it_finds_atrial_fibrillation(void **state) {
    (void)state;
    static const vk_patient_phase af[] = {{.rhythm = VK_PATIENT_AF}};
    rig *r = rig_new("watch", &(rig_options){.patient = &(vk_patient_config){.seed = 1, VK_PATIENT_SCRIPT(af)}});
    rig_record(r, 30);
    assert_int_equal(r->results[VK_VITAL_AF], 1);
}

static void lead_1_is_in_millivolts_and_turned_over_for_the_right_wrist(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        rig *r = rig_new(wrists[i], NULL);
        const double origin_s = rig_record(r, 0);
        double true_mv = 0;
        for (int ms = 2000; ms < 9000; ms++)
            true_mv = fmax(true_mv, 1000 * vk_patient_sense(&r->patient, VK_BODY_ECG_1, origin_s + ms / 1000.0));
        rig_download(r);
        assert_fact(r, "wrist", "left");
        const double peak_mv = highest_mv(r, 1);
        assert_near(peak_mv / true_mv, 0.9, 0.12); /* The high-pass takes the mean away. */

        rig_set(r, "wrist", "right");
        rig_record(r, 0);
        rig_download(r);
        assert_fact(r, "wrist", "right");
        assert_near(highest_mv(r, -1), peak_mv, 0.05);
    }
}

static void runs_of_ones_from_the_fifo_are_left_out(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    rig_start(r, 0, 0);
    rig_run(r, 4);
    r->board.chips.max30102.fifo.garbled_bytes = 30;
    rig_await(r, VK_DEVICE_IDLE, 8);
    rig_download(r);
    assert_near(rig_missing_s(r, "ir"), 0.1, 0.021);
    for (int ms = 0; ms < 9900; ms += 20) assert_false(rig_value(r, "ir", ms / 1000.0) > 8000);
}

static void nothing_is_measured_below_3_4_v_and_above_4_it_is_full(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    assert_int_equal(r->announced[VK_PROGRESS_BATTERY_FULL], 1);
    r->board.cell.charge_pct = 1.5;
    assert_near(vk_cell_volts(&r->board.cell), 3.37, 0.02);
    rig_run(r, 31);
    assert_near(rig_vital(r, VK_VITAL_BATTERY_VOLTAGE), 3.37, 0.03);
    assert_int_equal(r->announced[VK_PROGRESS_BATTERY_EMPTY], 1);
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_STATE);
    assert_int_equal(r->device->session.end, VK_END_BATTERY);
    r->board.cell.charge_pct = 3;
    rig_run(r, 31);
    rig_record(r, 0);
}

static void the_watch_resets_its_gauge_and_reads_it_every_30_s(void **state) {
    (void)state;
    rig *r = rig_new("watch", NULL);
    assert_near(rig_now_s(r), 1, 0.2); /* The gauge's first estimate after a reset. */
    r->board.cell.charge_pct = 60;
    rig_run(r, 29);
    assert_near(rig_vital(r, VK_VITAL_BATTERY), 100, 1);
    rig_run(r, 2);
    assert_near(rig_vital(r, VK_VITAL_BATTERY), 60, 1);
}

static void temperature_and_humidity_are_always_read_with_their_offsets(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    const vk_patient_truth truth = vk_patient_truth_at(&r->patient, 5);
    assert_near(rig_vital(r, VK_VITAL_TEMPERATURE), truth.temperature_c, 0.05);
    assert_near(rig_vital(r, VK_VITAL_HUMIDITY), truth.humidity_pct, 1);
    rig_set(r, "temperature_offset_mk", "-1500");
    rig_set(r, "humidity_offset_permille", "40");
    rig_record(r, 0);
    rig_download(r);
    assert_near(rig_value(r, "temperature", 0), truth.temperature_c - 1.5, 0.05);
    assert_near(rig_value(r, "humidity", 0), truth.humidity_pct + 4, 1);
}

static void it_counts_steps_and_tells_the_activity_between_measurements(void **state) {
    (void)state;
    static const vk_patient_phase script[] = {{.seconds = 20},
                                              {.seconds = 40, .activity = VK_PATIENT_WALKING},
                                              {.seconds = 40, .activity = VK_PATIENT_RUNNING},
                                              {.activity = VK_PATIENT_STILL}};
    static const vk_activity expected[] = {VK_ACTIVITY_STILL, VK_ACTIVITY_WALKING, VK_ACTIVITY_RUNNING,
                                           VK_ACTIVITY_STILL};
    rig *r = rig_new("band", &(rig_options){.patient = &(vk_patient_config){.seed = 1, VK_PATIENT_SCRIPT(script)}});
    for (int i = 0; i < 4; i++) {
        rig_run(r, 15 + 35 * i - rig_now_s(r));
        assert_int_equal(r->device->vitals[VK_VITAL_ACTIVITY], expected[i]);
    }
    rig_record(r, 0);
    assert_near(rig_vital(r, VK_VITAL_STEPS), (double)vk_patient_truth_at(&r->patient, 120).steps, 8);
}

static void off_the_wrist_it_stands_by(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    rig_run(r, 40);
    assert_int_equal(r->device->vitals[VK_VITAL_WORN], 1);
    assert_true(r->board.pins[VK_PIN_MOTION_SUPPLY]);
    const uint16_t worn_ms = vk_device_advertising_ms(r->device);

    vk_patient_take_off(&r->patient, VK_PATIENT_EVERYTHING, rig_now_s(r));
    rig_run(r, 11);
    assert_int_equal(r->device->vitals[VK_VITAL_WORN], 0);
    assert_false(r->board.pins[VK_PIN_MOTION_SUPPLY]);
    assert_true(vk_device_advertising_ms(r->device) > worn_ms);
    assert_int_equal(rig_flashes(r, VK_PIN_LED_GREEN, 5), 0);

    vk_patient_put_on(&r->patient, VK_PATIENT_EVERYTHING, rig_now_s(r));
    rig_run(r, 11);
    assert_true(r->board.pins[VK_PIN_MOTION_SUPPLY]);
}

static void one_led_tells_on_measuring_charging_and_full_apart(void **state) {
    (void)state;
    static const char *const profiles[] = {"band", "watch", "sixlead"};
    for (int i = 0; i < 3; i++) {
        rig *r = rig_new(profiles[i], NULL);
        r->board.cell.charge_pct = 40;
        assert_in_range(rig_flashes(r, VK_PIN_LED_GREEN, 4.1), 2, 3);
        rig_start(r, 0, 2);
        assert_in_range(rig_flashes(r, VK_PIN_LED_GREEN, 2), 3, 5);
        rig_await(r, VK_DEVICE_IDLE, 3);

        vk_board_set_pin(&r->board, VK_PIN_CABLE, true);
        rig_run(r, 61);
        const int64_t lit_ns = r->board.active_ns[VK_PIN_LED_GREEN];
        assert_in_range(rig_flashes(r, VK_PIN_LED_GREEN, 8), 3, 4);
        assert_near((double)(r->board.active_ns[VK_PIN_LED_GREEN] - lit_ns) * 1e-9, 4, 1.1);
        assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_STATE);

        rig_run(r, 2 * 3600);
        assert_true(r->board.pins[VK_PIN_LED_GREEN]);
        assert_int_equal(rig_flashes(r, VK_PIN_LED_GREEN, 4), 0);
    }
}

static void measurements_stay_in_flash_until_it_says_that_it_is_full(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    vk_store_info memory;
    uint32_t whole = 0;
    for (; r->device->session.end != VK_END_FULL; whole += r->device->session.end == VK_END_DONE) {
        assert_int_equal(vk_device_start(r->device, VK_MODE_STORE, 0), VK_OK);
        rig_await(r, VK_DEVICE_IDLE, 15);
    }
    assert_in_range(whole, 3, 5);
    assert_int_equal(r->announced[VK_PROGRESS_MEMORY_FULL], 1);
    assert_int_equal(rig_download(r)->warnings.count, 0);
    assert_int_equal(r->board.chips.flash.overwrites, 0);

    vk_board_cut_power(&r->board, false);
    vk_board_restore_power(&r->board);
    rig_await(r, VK_DEVICE_IDLE, 2);
    vk_device_describe_memory(r->device, &memory);
    assert_true(memory.count >= whole);
    rig_start(r, VK_MODE_STREAM, 0); /* A phone can still have one. */
    rig_await(r, VK_DEVICE_IDLE, 12);
    assert_int_equal(vk_device_erase(r->device), VK_OK);
    rig_run(r, 1);
    rig_record(r, 0);
    assert_int_equal(r->device->session.end, VK_END_DONE);
}

static void the_battery_gives_3000_measurements(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    const double before_uc = vk_board_charge_uc(&r->board);
    rig_record(r, 0);
    assert_true(3000 * (vk_board_charge_uc(&r->board) - before_uc) < 300 * 3.6e6);
}

static void without_a_button_new_bonds_are_accepted_only_after_power_on(void **state) {
    (void)state;
    rig *r = rig_new("watch", NULL);
    assert_true(vk_device_accepts_bonds(r->device));
    rig_run(r, 60);
    assert_false(vk_device_accepts_bonds(r->device));
    r->board.hung = true;
    rig_run(r, 12);
    assert_int_equal(rig_logged(r, VK_HARDWARE_NONE, VK_RESET_WATCHDOG), 1);
    assert_false(vk_device_accepts_bonds(r->device));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_measurement_waits_in_dim_light_for_a_finger_and_takes_11_s),
        cmocka_unit_test(without_a_finger_it_gives_up_and_stores_nothing),
        cmocka_unit_test(the_max30102_is_set_up_as_in_the_original),
        cmocka_unit_test(the_beats_and_the_light_are_at_their_true_times),
        cmocka_unit_test(it_works_out_the_pulse_rate_and_the_oxygen),
        cmocka_unit_test(a_finger_without_a_pulse_is_not_valid),
        cmocka_unit_test(it_finds_atrial_fibrillation),
        cmocka_unit_test(lead_1_is_in_millivolts_and_turned_over_for_the_right_wrist),
        cmocka_unit_test(runs_of_ones_from_the_fifo_are_left_out),
        cmocka_unit_test(nothing_is_measured_below_3_4_v_and_above_4_it_is_full),
        cmocka_unit_test(the_watch_resets_its_gauge_and_reads_it_every_30_s),
        cmocka_unit_test(temperature_and_humidity_are_always_read_with_their_offsets),
        cmocka_unit_test(it_counts_steps_and_tells_the_activity_between_measurements),
        cmocka_unit_test(off_the_wrist_it_stands_by),
        cmocka_unit_test(one_led_tells_on_measuring_charging_and_full_apart),
        cmocka_unit_test(measurements_stay_in_flash_until_it_says_that_it_is_full),
        cmocka_unit_test(the_battery_gives_3000_measurements),
        cmocka_unit_test(without_a_button_new_bonds_are_accepted_only_after_power_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
