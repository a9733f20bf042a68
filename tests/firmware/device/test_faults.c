#include <string.h>

#include "tests/support/rig.h"

static const struct {
    const char *profile, *channel, *other;
    vk_hardware hardware;
    vk_progress failure;
} sensors[] = {
    {"holter", "II", "ay", VK_HARDWARE_ADS129X, VK_PROGRESS_ECG_FAILED},
    {"holter", "ay", "II", VK_HARDWARE_MPU9250, VK_PROGRESS_MOTION_FAILED},
    {"band", "ir", "I", VK_HARDWARE_MAX30102, VK_PROGRESS_PPG_FAILED},
    {"watch", "ir", "I", VK_HARDWARE_MAXM86161, VK_PROGRESS_PPG_FAILED},
    {"sixlead", "I", NULL, VK_HARDWARE_MCP356X, VK_PROGRESS_ECG_FAILED},
    {"kit", "temperature", "ir", VK_HARDWARE_TMP117, VK_PROGRESS_THERMOMETER_FAILED},
};

static vk_status test_result(const rig *r, vk_hardware wanted) {
    vk_hardware hardware = VK_HARDWARE_NONE;
    vk_status result = VK_OK;
    for (size_t i = 0; hardware != wanted; i++) assert_true(vk_device_test_result(r->device, i, &hardware, &result));
    return result;
}

static void a_failed_sensor_is_reported_and_retried_and_leaves_a_gap(void **state) {
    (void)state;
    for (size_t i = 0; i < 2 * sizeof sensors / sizeof sensors[0]; i++) {
        rig *r = rig_new(sensors[i / 2].profile, NULL);
        const char *channel = sensors[i / 2].channel, *other = sensors[i / 2].other;
        vk_model *model = r->board.chips.models[sensors[i / 2].hardware];
        const double origin_s = rig_start(r, VK_MODE_STORE, 16);
        rig_run(r, origin_s + 3 - rig_now_s(r));
        model->fault = i % 2 ? VK_FAULT_SILENT : VK_FAULT_ALL_ONES;
        rig_run(r, 4);
        vk_store_error error;
        assert_int_equal(r->announced[sensors[i / 2].failure], 1);
        assert_true(vk_device_logged_error(r->device, 0, &error));
        assert_int_equal(error.code, sensors[i / 2].hardware);
        assert_near((double)error.time_s, RIG_CLOCK_S + origin_s + 3.5, 2);
        assert_false(vk_device_logged_error(r->device, 1, &error));
        model->fault = VK_FAULT_NONE;
        rig_await(r, VK_DEVICE_IDLE, 10);

        assert_near(rig_download(r)->duration_s, 16, 0.05);
        assert_false(isnan(rig_value(r, channel, 2)) || isnan(rig_value(r, channel, 14)));
        for (int second = 4; second <= 5; second++) assert_true(isnan(rig_value(r, channel, second)));
        assert_near(rig_missing_s(r, channel), 5.5, 2.6);
        if (other) assert_near(rig_missing_s(r, other), 0, 0);
        rig_check_beats(r, origin_s, 12.5, 15.7, 0.015);
    }
}

static void a_sensor_that_is_dead_from_the_start_does_not_stop_the_others(void **state) {
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        rig *r = rig_new(sensors[i].profile, NULL);
        r->board.chips.models[sensors[i].hardware]->fault = VK_FAULT_WRONG_ID;
        rig_record(r, 4);
        assert_int_equal(rig_logged(r, sensors[i].hardware, VK_ERR_IDENTITY), 1);
        rig_download(r);
        assert_true(isnan(rig_value(r, sensors[i].channel, 2)));
        assert_near(rig_missing_s(r, sensors[i].other), 0, 0);
    }
}

static void nothing_is_stored_if_no_sensor_works(void **state) {
    (void)state;
    rig *r = rig_new("sixlead", &(rig_options){.absent = 1u << VK_HARDWARE_MCP356X});
    vk_store_info memory;
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 3);
    assert_int_equal(r->device->session.end, VK_END_FAULT);
    vk_device_describe_memory(r->device, &memory);
    assert_int_equal(memory.count, 0);
}

/* As when a Bluetooth stack holds the processor: the ring and the FIFOs overflow. */
static void a_stalled_processor_leaves_gaps_and_shifts_nothing(void **state) {
    (void)state;
    static const char *const cases[][3] = {{"holter", "II", "ay"}, {"band", "I", "ir"}};
    for (int i = 0; i < 2; i++) {
        rig *r = rig_new(cases[i][0], NULL);
        const double origin_s = rig_start(r, VK_MODE_STORE, 14);
        rig_run(r, 5);
        for (int waits = 0; waits < 30000; waits++) r->board.port.bus.wait_us(r->board.port.bus.user, 100);
        rig_await(r, VK_DEVICE_IDLE, 9);
        rig_download(r);
        for (int k = 1; k < 3; k++) {
            const vk_channel *channel = rig_channel(r, cases[i][k]);
            assert_near(rig_missing_s(r, channel->name), 2.1, 0.9);
            assert_near((double)channel->count / vk_channel_true_rate(channel), 14, 0.05);
            assert_near(vk_channel_true_rate(channel) / channel->rate_hz, 1, 0.007);
        }
        rig_check_beats(r, origin_s, 10, 13.7, 0.008);
    }
}

static void failed_gauges_and_thermometers_give_no_old_value(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    r->board.chips.max17048.model.fault = r->board.chips.hdc2010.model.fault = VK_FAULT_SILENT;
    rig_run(r, 31);
    assert_true(isnan(rig_vital(r, VK_VITAL_BATTERY)) && isnan(rig_vital(r, VK_VITAL_TEMPERATURE)));
    assert_int_equal(r->announced[VK_PROGRESS_GAUGE_FAILED], 1);
    assert_int_equal(r->announced[VK_PROGRESS_THERMOMETER_FAILED], 1);
    rig_record(r, 2);
    r->board.chips.max17048.model.fault = r->board.chips.hdc2010.model.fault = VK_FAULT_NONE;
    rig_run(r, 11);
    assert_false(isnan(rig_vital(r, VK_VITAL_BATTERY)) || isnan(rig_vital(r, VK_VITAL_TEMPERATURE)));
}

static void the_self_test_finds_each_failed_part(void **state) {
    (void)state;
    for (size_t p = 0; vk_profile_at(p); p++) {
        for (vk_hardware broken = 0; broken < VK_HARDWARE_COUNT; broken++) {
            rig *r = rig_of(vk_profile_at(p), NULL);
            if (broken != VK_HARDWARE_NONE && !r->board.chips.models[broken]) continue;
            if (broken != VK_HARDWARE_NONE) r->board.chips.models[broken]->fault = VK_FAULT_SILENT;
            assert_int_equal(vk_device_test(r->device), VK_OK);
            rig_await(r, VK_DEVICE_IDLE, 4);
            for (vk_hardware hardware = 0; hardware < VK_HARDWARE_COUNT; hardware++)
                if (r->board.chips.models[hardware] && (test_result(r, hardware) != VK_OK) != (hardware == broken))
                    fail_msg("%s with a broken %s: %s", r->profile.name, vk_hardware_name(broken),
                             vk_hardware_name(hardware));
        }
    }
}

static void the_self_test_sees_a_converter_that_measures_wrongly(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    r->board.chips.ads129x.noise_v = 0.05;
    assert_int_equal(vk_device_test(r->device), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 4);
    assert_int_equal(test_result(r, VK_HARDWARE_ADS129X), VK_ERR_DAMAGED);
}

static void a_card_that_fails_for_a_moment_loses_nothing(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_start(r, VK_MODE_STORE, 12);
    rig_run(r, 3);
    r->board.chips.card.model.fault = VK_FAULT_SILENT;
    rig_run(r, 2.5);
    r->board.chips.card.model.fault = VK_FAULT_NONE;
    rig_await(r, VK_DEVICE_IDLE, 9);
    assert_int_equal(r->announced[VK_PROGRESS_MEMORY_FAILED], 1);
    assert_int_equal(rig_download(r)->warnings.count, 0);
    assert_near(rig_missing_s(r, "II"), 0, 0);
}

static void a_card_that_stays_dead_ends_the_recording(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_start(r, VK_MODE_STORE, 0);
    rig_run(r, 5);
    r->board.chips.card.worn_out = true;
    rig_await(r, VK_DEVICE_IDLE, 40);
    assert_int_equal(r->device->session.end, VK_END_FAULT);
    assert_false(r->board.pins[VK_PIN_ECG_SUPPLY]);
    r->board.chips.card.worn_out = false;
    rig_run(r, 10);
    assert_true(rig_download(r)->duration_s > 5);
    assert_false(isnan(rig_value(r, "II", 4)));
}

static void a_full_card_ends_the_recording_whole(void **state) {
    (void)state;
    rig *r = rig_new("holter", &(rig_options){.card_size = 512 << 10});
    rig_set(r, "ecg_rate_hz", "2000");
    rig_start(r, VK_MODE_STORE, 0);
    rig_await(r, VK_DEVICE_IDLE, 120);
    assert_int_equal(rig_download(r)->warnings.count, 0);
    assert_fact(r, "ended", "full");
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 3);
    assert_int_equal(r->device->session.end, VK_END_FULL);
}

static bool is_erased(const vk_board *board) {
    vk_store_info memory;
    return vk_device_describe_memory(board->device, &memory) == VK_OK && !memory.erasing;
}

static void format(rig *r) {
    vk_status status = VK_BUSY;
    for (int i = 0; i < 1000 && status == VK_BUSY; i++, rig_run(r, 0.01)) status = vk_device_format(r->device);
    assert_int_equal(status, VK_OK);
    assert_true(vk_board_run_until(&r->board, is_erased, vk_board_now_us(&r->board) + 60 * VK_US_PER_S));
}

static void a_card_that_holds_something_else_is_formatted_only_when_asked(void **state) {
    (void)state;
    enum { FOREIGN_BYTES = 1 << 16 };
    rig *r = rig_new("holter", NULL);
    rig_set(r, "subject", "kept");
    rig_await(r, VK_DEVICE_ASLEEP, 31);
    memset(r->cells, 'x', FOREIGN_BYTES);
    rig_press(r, 3.1);
    rig_run(r, 5);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE);
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_FOREIGN);
    assert_int_equal(vk_device_erase(r->device), VK_ERR_FOREIGN);
    for (size_t i = 0; i < FOREIGN_BYTES; i++) assert_int_equal(r->cells[i], 'x');

    format(r);
    rig_record(r, 1);
    rig_download(r);
    assert_fact(r, "subject", "kept");
}

static void a_card_that_is_swapped_in_a_recording_is_not_written_to(void **state) {
    (void)state;
    enum { CARD_BYTES = 512 << 10 };
    rig *r = rig_new("holter", &(rig_options){.card_size = CARD_BYTES});
    rig_start(r, VK_MODE_STORE, 0);
    rig_run(r, 5);
    r->board.chips.card.model.fault = VK_FAULT_SILENT;
    rig_run(r, 5);
    memset(r->cells, 'x', CARD_BYTES);
    r->board.chips.card.model.fault = VK_FAULT_NONE;
    rig_await(r, VK_DEVICE_IDLE, 35);
    rig_run(r, 10);
    assert_int_equal(vk_device_start(r->device, 0, 0), VK_ERR_FOREIGN);
    for (size_t i = 0; i < CARD_BYTES; i++) assert_int_equal(r->cells[i], 'x');
}

static void a_fault_that_comes_and_goes_does_not_flood_the_log(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    for (int i = 0; i < 20; i++) {
        r->board.chips.mpu9250.model.fault = i % 2 ? VK_FAULT_NONE : VK_FAULT_SILENT;
        rig_run(r, 3);
    }
    vk_board_cut_power(&r->board, true);
    vk_board_restore_power(&r->board);
    rig_await(r, VK_DEVICE_IDLE, 2);
    assert_int_equal(rig_logged(r, VK_HARDWARE_MPU9250, VK_ERR_IO), 1);
}

enum { FAT_CARD_BYTES = 36 << 20 };

static void formatting_leaves_no_sector_as_it_was(void **state) {
    (void)state;
    rig *r = rig_new("holter", &(rig_options){.card_size = FAT_CARD_BYTES});
    rig_await(r, VK_DEVICE_ASLEEP, 31);
    memset(r->cells, 'x', FAT_CARD_BYTES);
    format(r);
    for (size_t at = 0; at < FAT_CARD_BYTES; at += 512)
        if (memcmp(r->cells + at, "xxxx", 4) == 0) fail_msg("sector %zu is left", at / 512);
}

static void a_recording_straight_after_a_second_format_is_kept(void **state) {
    (void)state;
    rig *r = rig_new("holter", &(rig_options){.card_size = FAT_CARD_BYTES});
    format(r);
    for (char subject[] = "a"; *subject < 'g'; ++*subject, rig_run(r, 1)) rig_set(r, "subject", subject);
    format(r);
    rig_record(r, 2);
    vk_board_cut_power(&r->board, false);
    vk_board_restore_power(&r->board);
    rig_await(r, VK_DEVICE_IDLE, 3);
    assert_near(rig_download(r)->duration_s, 2, 0.05);
    assert_fact(r, "subject", "f");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_sensor_is_reported_and_retried_and_leaves_a_gap),
        cmocka_unit_test(a_sensor_that_is_dead_from_the_start_does_not_stop_the_others),
        cmocka_unit_test(nothing_is_stored_if_no_sensor_works),
        cmocka_unit_test(a_stalled_processor_leaves_gaps_and_shifts_nothing),
        cmocka_unit_test(failed_gauges_and_thermometers_give_no_old_value),
        cmocka_unit_test(the_self_test_finds_each_failed_part),
        cmocka_unit_test(the_self_test_sees_a_converter_that_measures_wrongly),
        cmocka_unit_test(a_card_that_fails_for_a_moment_loses_nothing),
        cmocka_unit_test(a_card_that_stays_dead_ends_the_recording),
        cmocka_unit_test(a_full_card_ends_the_recording_whole),
        cmocka_unit_test(a_card_that_holds_something_else_is_formatted_only_when_asked),
        cmocka_unit_test(a_card_that_is_swapped_in_a_recording_is_not_written_to),
        cmocka_unit_test(a_fault_that_comes_and_goes_does_not_flood_the_log),
        cmocka_unit_test(formatting_leaves_no_sector_as_it_was),
        cmocka_unit_test(a_recording_straight_after_a_second_format_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
