/* Recordings through losses of power, resets, and a clock that is set. */
#include "firmware/device/sensors/ecg.h"
#include "tests/support/rig.h"

static void cut_power(rig *r, double seconds, bool clock_stops) {
    vk_board_cut_power(&r->board, clock_stops);
    rig_run(r, seconds);
    vk_board_restore_power(&r->board);
}

static double last_sample_before(rig *r, double time_s) {
    while (isnan(rig_value(r, "II", time_s))) time_s -= 0.01;
    return time_s;
}

static void it_resumes_by_itself_and_has_lost_at_most_5_s(void **state) {
    (void)state;
    for (int i = 0; i < 6; i++) {
        rig *r = rig_new("holter", NULL);
        r->board.chips.card.stall_every = 9;
        const double origin_s = rig_start(r, VK_MODE_STORE, 40);
        rig_run(r, 8 + 0.37 * i);
        const double cut_s = rig_now_s(r) - origin_s;
        cut_power(r, 20, false);
        rig_await(r, VK_DEVICE_MEASURING, 3);
        rig_await(r, VK_DEVICE_IDLE, 14);
        assert_near(rig_download(r)->duration_s, 40, 0.05);
        assert_fact(r, "ended", "done");
        assert_fact(r, "times_uncertain_from_s", "(none)");
        assert_true(last_sample_before(r, 20) > cut_s - 5);
        rig_check_beats(r, origin_s, 34, 39.7, 0.005);
    }
}

static void if_the_clock_stopped_too_the_later_times_are_uncertain(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_start(r, VK_MODE_STORE, 20);
    rig_run(r, 10);
    cut_power(r, 1000, true);
    rig_await(r, VK_DEVICE_MEASURING, 3);
    rig_await(r, VK_DEVICE_IDLE, 20);
    assert_non_null(vk_recording_fact(rig_download(r), "times_uncertain_from_s"));
    assert_false(isnan(rig_value(r, "II", 19)));
}

static void setting_the_clock_back_moves_no_sample_even_across_a_loss_of_power(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    const double origin_s = rig_start(r, VK_MODE_STORE, 30);
    rig_run(r, 5);
    assert_int_equal(vk_device_set_clock(r->device, (int64_t)((RIG_CLOCK_S - 86400) * 1e6)), VK_OK);
    rig_run(r, 10);
    cut_power(r, 5, false);
    rig_await(r, VK_DEVICE_MEASURING, 3);
    rig_await(r, VK_DEVICE_IDLE, 20);
    assert_near(rig_download(r)->start_s, RIG_CLOCK_S + origin_s, 0.001);
    assert_fact(r, "times_uncertain_from_s", "(none)");
    rig_check_beats(r, origin_s, 1, 7, 0.005);
    rig_check_beats(r, origin_s, 24, 29.7, 0.005);
}

static void a_recording_whose_time_ran_out_ends_where_it_was_cut(void **state) {
    (void)state;
    static const char *const profiles[] = {"holter", "band"};
    for (int i = 0; i < 2; i++) {
        rig *r = rig_new(profiles[i], NULL);
        rig_start(r, VK_MODE_STORE, 10);
        rig_run(r, 8);
        cut_power(r, 60, false);
        rig_await(r, VK_DEVICE_IDLE, 3);
        assert_near(rig_download(r)->duration_s, 5, 3);
        assert_fact(r, "ended", "power");
        rig_record(r, 1);
    }
}

static void the_watchdog_s_reset_is_logged_and_the_recording_goes_on(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    const double origin_s = rig_start(r, VK_MODE_STORE, 25);
    rig_run(r, 5);
    r->board.hung = true;
    rig_run(r, 10);
    rig_await(r, VK_DEVICE_IDLE, 12);
    assert_int_equal(rig_logged(r, VK_HARDWARE_NONE, VK_RESET_WATCHDOG), 1);
    rig_download(r);
    rig_check_beats(r, origin_s, 18, 24.7, 0.005);
}

static void times_hold_where_32_bits_of_microseconds_wrap_and_after_2038(void **state) {
    (void)state;
    const double year_2100_s = 4102444800.0;
    rig *r = rig_new("holter", NULL);
    rig_run(r, 4294.967296 - 5 - rig_now_s(r));
    assert_int_equal(vk_device_set_clock(r->device, (int64_t)(year_2100_s * 1e6)), VK_OK);
    rig_set(r, "zone_min", "-300");
    const double origin_s = rig_record(r, 10);
    assert_near(rig_download(r)->start_s, year_2100_s + 0.5, 0.5);
    assert_int_equal(r->recording.zone_minutes, -300);
    assert_near(rig_missing_s(r, "II"), 0, 0);
    rig_check_beats(r, origin_s, 0.3, 9.7, 0.005);
}

static void without_a_clock_the_start_is_unknown(void **state) {
    (void)state;
    rig *r = rig_new("watch", NULL);
    cut_power(r, 1, true);
    rig_await(r, VK_DEVICE_IDLE, 2);
    rig_record(r, 1);
    assert_false(rig_download(r)->has_start);
}

static void a_running_recording_refuses_what_would_spoil_it(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    assert_int_equal(vk_device_stop(r->device, VK_END_PEER), VK_ERR_STATE);
    assert_int_equal(vk_device_mark(r->device, (vk_event){.type = VK_EVENT_SYMPTOM}), VK_ERR_STATE);
    rig_start(r, VK_MODE_STORE, 0);
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_STATE);
    assert_int_equal(vk_device_set(r->device, "ecg_gain", "1"), VK_ERR_STATE);
    assert_int_equal(vk_device_erase(r->device), VK_ERR_STATE);
    assert_int_equal(vk_device_format(r->device), VK_ERR_STATE);
    assert_int_equal(vk_device_test(r->device), VK_OK);
    assert_int_equal(r->device->state, VK_DEVICE_MEASURING);
}

/* Whatever is done to it, and whenever: it ends up idle, with nothing left on, and can record. */
static void no_order_of_events_leaves_it_stuck(void **state) {
    (void)state;
    for (size_t p = 0; vk_profile_at(p); p++) {
        rig *r = rig_of(vk_profile_at(p), NULL);
        vk_random random = {p};
        for (int i = 0; i < 300; i++) {
            vk_model *model = r->board.chips.models[vk_random_below(&random, VK_HARDWARE_COUNT)];
            switch (vk_random_below(&random, 12)) {
            case 0:
            case 1:
                vk_device_start(r->device, (vk_mode)vk_random_below(&random, 6), vk_random_below(&random, 3000));
                break;
            case 2: vk_device_stop(r->device, VK_END_PEER); break;
            case 3: vk_device_test(r->device); break;
            case 4: vk_device_erase(r->device); break;
            case 5: vk_device_set(r->device, "optical", i % 2 ? "on" : "off"); break;
            case 6: vk_board_set_pin(&r->board, VK_PIN_CABLE, i % 4 == 0); break;
            case 7: cut_power(r, 0.5, i % 2); break;
            case 8: rig_press(r, 0.1); break;
            default:
                if (model) model->fault = i % 4 ? VK_FAULT_NONE : (vk_fault)vk_random_below(&random, 4);
            }
            rig_run(r, pow(vk_random_uniform(&random), 3));
        }
        for (size_t i = 0; i < r->board.chips.wiring.model_count; i++)
            r->board.chips.wiring.models[i]->fault = VK_FAULT_NONE;
        vk_board_set_pin(&r->board, VK_PIN_CABLE, false);
        rig_run(r, 15);
        vk_device_stop(r->device, VK_END_PEER);
        rig_await(r, VK_DEVICE_IDLE, 5);
        while (vk_device_erase(r->device) == VK_BUSY) rig_run(r, 0.01);
        rig_run(r, 4);
        assert_false(r->board.pins[VK_PIN_ECG_SUPPLY] || r->board.pins[VK_PIN_OPTICAL_SUPPLY] ||
                     r->board.pins[VK_PIN_MEMORY_SUPPLY]);
        rig_record(r, 2);
        assert_int_equal(rig_download(r)->warnings.count, 0);
    }
}

/* The cuts fall before its first bytes are written, and among them. */
static void it_goes_on_however_early_it_is_cut(void **state) {
    (void)state;
    for (int i = 0; i < 24; i++) {
        const bool is_patch = i % 2;
        rig *r = rig_new(is_patch ? "patch" : "holter", NULL);
        rig_record(r, 1); /* So that the patch does not start for being empty. */
        rig_start(r, VK_MODE_STORE, is_patch ? 400 : 4);
        rig_run(r, i * (is_patch ? 0.002 : 0.0002));
        cut_power(r, 0.1, false);
        rig_await(r, VK_DEVICE_MEASURING, 3);
        assert_int_equal(r->device->session.id, 2);
        const double origin_s = (double)r->device->session.origin_us * 1e-6;
        rig_await(r, VK_DEVICE_IDLE, 401);
        assert_near(rig_download(r)->start_s, RIG_CLOCK_S + origin_s, 0.001);
        assert_fact(r, "ended", "done");
        assert_fact(r, "times_uncertain_from_s", "(none)");
        assert_false(isnan(is_patch ? rig_value(r, "temperature", 360) : rig_value(r, "II", 3.5)));
    }
}

static bool has_claimed_memory(const vk_board *board) { return board->device->session.id != 0; }

static void one_that_is_stopped_as_it_begins_does_not_come_back(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    assert_int_equal(vk_device_start(r->device, VK_MODE_STORE, 0), VK_OK);
    assert_true(vk_board_run_until(&r->board, has_claimed_memory, 5 * VK_US_PER_S));
    assert_int_equal(vk_device_stop(r->device, VK_END_PEER), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 2);
    cut_power(r, 1, false);
    rig_run(r, 3);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE);
}

static void a_memory_that_answers_late_only_delays_it(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_start(r, VK_MODE_STORE, 20);
    rig_run(r, 5);
    r->board.chips.card.model.fault = VK_FAULT_SILENT;
    cut_power(r, 1, false);
    rig_run(r, 3);
    r->board.chips.card.model.fault = VK_FAULT_NONE;
    rig_await(r, VK_DEVICE_MEASURING, 5);
    rig_await(r, VK_DEVICE_IDLE, 15);
    assert_near(rig_download(r)->duration_s, 20, 0.05);
    assert_fact(r, "ended", "done");
}

static void the_count_of_a_converter_s_frames_wraps_unnoticed(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    const double origin_s = rig_start(r, VK_MODE_STORE, 8);
    vk_converter *converter = (vk_converter *)vk_device_find(r->device, &vk_ads129x_type);
    converter->written -= 4 * VK_CONVERTER_FRAMES;
    converter->taken -= 4 * VK_CONVERTER_FRAMES;
    rig_await(r, VK_DEVICE_IDLE, 9);
    rig_download(r);
    assert_near(rig_missing_s(r, "II"), 0, 0);
    rig_check_beats(r, origin_s, 0.3, 7.7, 0.005);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_resumes_by_itself_and_has_lost_at_most_5_s),
        cmocka_unit_test(if_the_clock_stopped_too_the_later_times_are_uncertain),
        cmocka_unit_test(setting_the_clock_back_moves_no_sample_even_across_a_loss_of_power),
        cmocka_unit_test(a_recording_whose_time_ran_out_ends_where_it_was_cut),
        cmocka_unit_test(the_watchdog_s_reset_is_logged_and_the_recording_goes_on),
        cmocka_unit_test(times_hold_where_32_bits_of_microseconds_wrap_and_after_2038),
        cmocka_unit_test(without_a_clock_the_start_is_unknown),
        cmocka_unit_test(a_running_recording_refuses_what_would_spoil_it),
        cmocka_unit_test(no_order_of_events_leaves_it_stuck),
        cmocka_unit_test(it_goes_on_however_early_it_is_cut),
        cmocka_unit_test(one_that_is_stopped_as_it_begins_does_not_come_back),
        cmocka_unit_test(a_memory_that_answers_late_only_delays_it),
        cmocka_unit_test(the_count_of_a_converter_s_frames_wraps_unnoticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
