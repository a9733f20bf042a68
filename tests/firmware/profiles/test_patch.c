#include "firmware/device/storage.h"
#include "tests/support/rig.h"

enum { HOUR_S = 3600 };

static double true_temperature(rig *r, double time_s) { return vk_patient_truth_at(&r->patient, time_s).temperature_c; }

static void it_records_72_h_by_itself_on_an_exact_grid(void **state) {
    (void)state;
    rig *r = rig_new("patch", &(rig_options){.absent = 1u << VK_HARDWARE_MAX30102});
    rig_await(r, VK_DEVICE_MEASURING, 6);
    const double origin_s = (double)r->device->session.origin_us * 1e-6;
    rig_await(r, VK_DEVICE_IDLE, 72 * HOUR_S + 1);
    assert_true(r->board.cell.charge_pct > 90);
    assert_true(r->board.active_ns[VK_PIN_THERMOMETER_SUPPLY] < 1440 * 150 * VK_NS_PER_MS);
    assert_true(r->board.active_ns[VK_PIN_MEMORY_SUPPLY] < 1440 * 50 * VK_NS_PER_MS);
    assert_false(vk_device_logged_error(r->device, 0, &(vk_store_error){0})); /* Its optical sensor is optional. */

    const vk_recording *recording = rig_download(r);
    const vk_channel *temperature = rig_channel(r, "temperature");
    assert_int_equal(recording->warnings.count, 0);
    assert_int_equal(recording->channel_count, 1);
    assert_int_equal(temperature->count, 1440);
    assert_near(temperature->gain, 128, 0);
    assert_near(recording->start_s + vk_channel_time(temperature, 1439), RIG_CLOCK_S + origin_s + 1439 * 180, 0.01);
    for (int i = 0; i < 1440; i++)
        assert_near(rig_value(r, "temperature", 180.0 * i), true_temperature(r, origin_s + 180.0 * i), 0.05);

    vk_board_cut_power(&r->board, false);
    vk_board_restore_power(&r->board);
    rig_run(r, 60);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE); /* In the dock it does not begin again. */
}

static void with_its_optical_sensor_it_keeps_pulse_and_oxygen_every_40_minutes_and_no_raw_light(void **state) {
    (void)state;
    rig *r = rig_new("patch", NULL);
    const double origin_s = rig_record(r, 48 * HOUR_S);
    assert_near((double)r->board.active_ns[VK_PIN_OPTICAL_SUPPLY] * 1e-9, 72 * 10.54, 1);
    assert_int_equal(rig_download(r)->channel_count, 3);
    assert_int_equal(rig_channel(r, "temperature")->count, 960);
    assert_int_equal(rig_channel(r, "pulse_rate")->count, 72);
    for (int i = 0; i < 72; i++) {
        const double time_s = origin_s + 2400.0 * i;
        assert_near(rig_value(r, "pulse_rate", 2400.0 * i), rig_true_rate(r, time_s + 3.5, time_s + 10.5), 2);
        assert_near(rig_value(r, "spo2", 2400.0 * i), vk_patient_truth_at(&r->patient, time_s + 7).spo2_pct, 2);
    }
}

static rig *glitching;
static int glitches;

static double glitch(void *patient, vk_body_signal signal, double time_s) {
    if (signal == VK_BODY_TEMPERATURE && glitching->device->state == VK_DEVICE_MEASURING && glitches-- > 0) return 85;
    return vk_patient_sense(patient, signal, time_s);
}

static void a_reading_outside_10_to_45_degrees_is_taken_again(void **state) {
    (void)state;
    rig *r = glitching = rig_new("patch", NULL);
    r->body.sense = glitch;
    rig_start(r, 0, 360);
    glitches = 1;
    rig_run(r, 100);
    glitches = 1000;
    rig_await(r, VK_DEVICE_IDLE, 300);
    rig_download(r);
    assert_near(rig_value(r, "temperature", 0), true_temperature(r, 0), 0.05);
    assert_near(rig_value(r, "temperature", 180), 85, 0.05);
}

static void a_reset_loses_at_most_one_sample_and_keeps_the_grid(void **state) {
    (void)state;
    rig *r = rig_new("patch", NULL);
    rig_set(r, "optical", "off");
    const double origin_s = rig_start(r, 0, 4 * HOUR_S);
    for (int cut = 1; cut <= 20; cut++) { /* Around a sample: during its conversion, and during its writes. */
        rig_run(r, origin_s + 540.0 * cut + 0.11 + 0.003 * cut - rig_now_s(r));
        vk_board_cut_power(&r->board, false);
        rig_run(r, 7);
        vk_board_restore_power(&r->board);
    }
    rig_run(r, 1);
    rig_await(r, VK_DEVICE_IDLE, 2 * HOUR_S);
    assert_near(rig_download(r)->duration_s, 4 * HOUR_S, 1);
    assert_fact(r, "ended", "done");
    for (int i = 0; i < 80; i++) {
        const double value = rig_value(r, "temperature", 180.0 * i);
        if (i % 3 != 0 || !isnan(value)) assert_near(value, true_temperature(r, origin_s + 180.0 * i), 0.05);
    }
}

/* The cuts fall in checks of the last day, the first of them while a result had been waiting for it. */
static void all_72_h_fit_with_pulse_and_oxygen_and_a_reset_costs_one_check(void **state) {
    (void)state;
    static const int cut_checks[] = {75, 100};
    rig *r = rig_new("patch", NULL);
    const double origin_s = rig_start(r, 0, 0);
    for (size_t i = 0; i < 2; i++) {
        rig_run(r, origin_s + 2400.0 * cut_checks[i] + 5 - rig_now_s(r));
        vk_board_cut_power(&r->board, false);
        vk_board_restore_power(&r->board);
    }
    rig_run(r, 1);
    rig_await(r, VK_DEVICE_IDLE, 6 * HOUR_S);
    print_message("%u of %u pages\n", r->device->storage->store.used_pages, r->device->storage->store.log_pages);
    rig_download(r);
    assert_fact(r, "ended", "done");
    assert_near(rig_missing_s(r, "temperature"), 0, 0);
    for (int i = 0; i < 108; i++)
        assert_int_equal(!!isnan(rig_value(r, "spo2", 2400.0 * i)), i == cut_checks[0] || i == cut_checks[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_records_72_h_by_itself_on_an_exact_grid),
        cmocka_unit_test(with_its_optical_sensor_it_keeps_pulse_and_oxygen_every_40_minutes_and_no_raw_light),
        cmocka_unit_test(a_reading_outside_10_to_45_degrees_is_taken_again),
        cmocka_unit_test(a_reset_loses_at_most_one_sample_and_keeps_the_grid),
        cmocka_unit_test(all_72_h_fit_with_pulse_and_oxygen_and_a_reset_costs_one_check),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
