#include "tests/support/rig.h"

static double same_on_both_leads(void *self, vk_body_signal signal, double time_s) {
    (void)self, (void)signal;
    return 0.002 * sin(2 * M_PI * 10 * time_s);
}

static void the_button_wakes_it_and_a_second_request_stops_it(void **state) {
    (void)state;
    rig *r = rig_new("sixlead", NULL);
    rig_await(r, VK_DEVICE_ASLEEP, 31);
    rig_press(r, 0.1);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE);
    assert_int_equal(r->board.active_ns[VK_PIN_ECG_SUPPLY] + r->board.active_ns[VK_PIN_ECG_CLOCK], 0);

    const double origin_s = rig_start(r, 0, 20);
    rig_run(r, 6);
    assert_true(r->streamed > 10000);
    assert_int_equal(vk_device_stop(r->device, VK_END_PEER), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 1);
    assert_false(r->board.pins[VK_PIN_ECG_SUPPLY] || r->board.pins[VK_PIN_ECG_CLOCK]);
    assert_near(rig_download(r)->duration_s, 5, 0.01);
    assert_fact(r, "ended", "peer");
    assert_near(vk_channel_true_rate(rig_channel(r, "II")), 1302.1, 0.1);
    assert_near(rig_missing_s(r, "I") + rig_missing_s(r, "II"), 0, 0);
    rig_check_beats(r, origin_s, 0.3, 4.7, 0.012); /* The front end's low-pass delays them by 8 ms. */
}

/* Converted in turn, they would differ by up to 48 uV. */
static void the_two_leads_are_aligned(void **state) {
    (void)state;
    rig *r = rig_new("sixlead", NULL);
    r->body.sense = same_on_both_leads;
    rig_record(r, 1);
    rig_download(r);
    double highest_mv = 0;
    for (int ms = 0; ms < 1000; ms++) {
        highest_mv = fmax(highest_mv, rig_value(r, "I", ms / 1000.0));
        assert_near(rig_value(r, "I", ms / 1000.0), rig_value(r, "II", ms / 1000.0), 0.012);
    }
    assert_near(highest_mv, 2 * 0.957, 0.03); /* The front end's gain at 10 Hz. */
}

static void the_battery_is_read_every_minute(void **state) {
    (void)state;
    rig *r = rig_new("sixlead", NULL);
    r->board.cell.charge_pct = 50;
    rig_run(r, 25);
    rig_press(r, 0.1);
    rig_run(r, 25);
    rig_press(r, 0.1);
    assert_near(rig_vital(r, VK_VITAL_BATTERY), 100, 1);
    rig_run(r, 11);
    assert_near(rig_vital(r, VK_VITAL_BATTERY), 50, 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_button_wakes_it_and_a_second_request_stops_it),
        cmocka_unit_test(the_two_leads_are_aligned),
        cmocka_unit_test(the_battery_is_read_every_minute),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
