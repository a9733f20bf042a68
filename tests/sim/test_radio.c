/* The simulated radio is as hard on a device as it is told to be. */
#include "tests/support/phone.h"

static const uint8_t bytes[VK_SIM_RADIO_PACKET_BYTES + 1];

/* Keeps its queue full for a time, and returns how many packets arrived. */
static size_t flood(phone *p, size_t size, double seconds) {
    const vk_radio *port = &p->rig->board.port.radio;
    const double until_s = rig_now_s(p->rig) + seconds;
    for (p->value_count = 0; rig_now_s(p->rig) < until_s; rig_run(p->rig, 0.005))
        while (port->send(port->user, VK_GATT_HEART_RATE, bytes, size) == VK_OK) continue;
    return p->value_count;
}

static phone *connected(phone_options options, uint32_t interval_us) {
    phone *p = phone_new(rig_new("band", NULL), options);
    p->central.interval_us = interval_us;
    phone_connect(p);
    return p;
}

static void an_event_carries_so_many_packets_as_the_phone_and_the_air_allow(void **state) {
    (void)state;
    assert_near((double)flood(connected((phone_options){.mtu = 23}, 30000), 20, 1.5), 50 * 6, 6);
    assert_near((double)flood(connected((phone_options){.mtu = 247}, 7500), 244, 0.75), 100 * 3, 6);
    assert_int_equal(flood(connected((phone_options){.mtu = 23}, 30000), 21, 0.2), 0);
}

static void it_loses_the_share_that_it_is_given(void **state) {
    (void)state;
    phone *p = connected((phone_options){.mtu = 23, .loss = 0.2}, 30000);
    assert_near((double)flood(p, 20, 3) / (double)p->rig->board.radio.packets, 0.8, 0.05);
}

static void out_of_range_nothing_passes_and_after_4_s_the_connection_is_over(void **state) {
    (void)state;
    phone *p = connected((phone_options){.mtu = 23}, 30000);
    p->central.out_of_range = true;
    assert_int_equal(flood(p, 20, 3.8), 0);
    assert_true(p->rig->board.radio.peer.connected);
    rig_run(p->rig, 0.4);
    assert_false(p->rig->board.radio.peer.connected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_event_carries_so_many_packets_as_the_phone_and_the_air_allow),
        cmocka_unit_test(it_loses_the_share_that_it_is_given),
        cmocka_unit_test(out_of_range_nothing_passes_and_after_4_s_the_connection_is_over)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
