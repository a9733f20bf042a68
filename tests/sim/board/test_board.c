#include "tests/support/rig.h"

static void the_serial_line_carries_bytes_at_its_rate(void **state) {
    (void)state;
    static vk_line line;
    int64_t now_ns = 0;
    uint8_t bytes[1000] = {0};
    vk_line_init(&line, &now_ns, 4800);
    const vk_serial serial = vk_line_port(&line);
    for (size_t sent = 0; sent < sizeof bytes;) {
        sent += serial.write(serial.user, bytes + sent, sizeof bytes - sent);
        if (sent < sizeof bytes) now_ns = line.wake_ns;
    }
    assert_near((double)line.free_ns * 1e-9, 1000 / 480.0, 0.001);
    assert_int_equal(vk_line_receive(&line, bytes, sizeof bytes), sizeof bytes);
}

static void the_battery_loses_what_the_board_draws_and_a_flat_one_cuts_the_power(void **state) {
    (void)state;
    rig *r = rig_new("kit", NULL); /* It has no gauge to warn it. */
    r->board.cell.capacity_mah = 0.05;
    r->board.cell.charge_pct = 100;
    const double before_uc = vk_board_charge_uc(&r->board);
    rig_run(r, 120);
    assert_null(r->board.device);
    assert_near((vk_board_charge_uc(&r->board) - before_uc) / 3.6e6, 0.05, 0.005);
    assert_int_equal(vk_board_next_us(&r->board), VK_NEVER_US);

    vk_board_set_pin(&r->board, VK_PIN_CABLE, true);
    rig_await(r, VK_DEVICE_IDLE, 3);
    assert_true(rig_download(r)->duration_s > 5);
}

static void how_a_run_is_cut_into_pieces_changes_no_sample(void **state) {
    (void)state;
    double values[2][100];
    for (int pieces = 0; pieces < 2; pieces++) {
        rig *r = rig_new("holter", NULL);
        rig_start(r, VK_MODE_STORE, 2);
        for (int i = 0; pieces && i < 300; i++) rig_run(r, 0.0071);
        rig_await(r, VK_DEVICE_IDLE, 4);
        rig_download(r);
        for (int i = 0; i < 100; i++) values[pieces][i] = rig_value(r, "II", 0.01 + 0.016 * i);
    }
    assert_memory_equal(values[0], values[1], sizeof values[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_serial_line_carries_bytes_at_its_rate),
        cmocka_unit_test(the_battery_loses_what_the_board_draws_and_a_flat_one_cuts_the_power),
        cmocka_unit_test(how_a_run_is_cut_into_pieces_changes_no_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
