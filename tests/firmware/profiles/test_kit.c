#include "firmware/device/parts.h"
#include "tests/support/rig.h"

static const struct {
    vk_hardware hardware;
    size_t channels;
} sensors[] = {{VK_HARDWARE_ADC, 1}, {VK_HARDWARE_MAX30102, 2}, {VK_HARDWARE_MPU9250, 3}, {VK_HARDWARE_TMP117, 1}};

static void it_records_by_itself_with_any_subset_of_its_sensors(void **state) {
    (void)state;
    for (unsigned subset = 1; subset < 16; subset++) {
        rig_options options = {0};
        size_t channels = 0;
        for (unsigned i = 0; i < 4; i++) {
            channels += subset >> i & 1 ? sensors[i].channels : 0;
            options.absent |= subset >> i & 1 ? 0 : 1u << sensors[i].hardware;
        }
        rig *r = rig_new("kit", &options);
        rig_await(r, VK_DEVICE_MEASURING, 7);
        rig_run(r, 2);
        vk_device_stop(r->device, VK_END_PEER);
        rig_await(r, VK_DEVICE_IDLE, 2);
        assert_int_equal(rig_download(r)->channel_count, channels);
        assert_false(vk_device_logged_error(r->device, 0, &(vk_store_error){0}));
    }
}

static void without_a_card_it_only_streams(void **state) {
    (void)state;
    rig *r = rig_new("kit", &(rig_options){.absent = 1u << VK_HARDWARE_CARD});
    rig_run(r, 10);
    assert_int_equal(r->device->state, VK_DEVICE_IDLE);
    rig_start(r, VK_MODE_BOTH, 0);
    assert_int_equal(r->device->session.mode, VK_MODE_STREAM);
    rig_run(r, 10);
    assert_near(rig_vital(r, VK_VITAL_HEART_RATE), 70, 8);
    assert_true(r->streamed > 1000);
}

static void the_lead_off_pins_are_marked_and_an_mpu_6500_will_do(void **state) {
    (void)state;
    rig *r = rig_new("kit", NULL);
    r->board.chips.mpu9250.id = 0x70;
    const double origin_s = rig_start(r, VK_MODE_STORE, 6);
    vk_patient_take_off(&r->patient, VK_PATIENT_LEAD_1, origin_s + 3);
    rig_await(r, VK_DEVICE_IDLE, 8);
    rig_download(r);
    assert_near(rig_mark(r, VK_MARK_LEAD_OFF, "")->start_s, 3, 0.11);
    assert_near(rig_value(r, "ay", 1), 1, 0.05);
}

/* The example of docs/devices.md. */
#define PARTS(PART)                                                                                                    \
    PART(max30102, VK_FEED_ROOM(2, 512))                                                                               \
    PART(tmp117, VK_FEED_ROOM(1, 64), .every_s = 10, .address = 0x49)                                                  \
    PART(flash, 256 + 1024)                                                                                            \
    PART(button, 0)                                                                                                    \
    PART(link, 0)

VK_PROFILE(ring, PARTS, .description = "pulse and temperature", .has_button = true, .awake_s = 30, .battery_mah = 20,
           .flash_kib = 256, .serial_bit_s = 115200);

static void a_new_device_takes_only_a_profile(void **state) {
    (void)state;
    rig *r = rig_of(&vk_ring_profile, NULL);
    rig_press(r, 3.1);
    rig_run(r, 30);
    rig_press(r, 3.1);
    assert_int_equal(rig_download(r)->channel_count, 3);
    assert_fact(r, "device", "ring");
    assert_near(rig_value(r, "temperature", 20), vk_patient_truth_at(&r->patient, 24).temperature_c, 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_records_by_itself_with_any_subset_of_its_sensors),
        cmocka_unit_test(without_a_card_it_only_streams),
        cmocka_unit_test(the_lead_off_pins_are_marked_and_an_mpu_6500_will_do),
        cmocka_unit_test(a_new_device_takes_only_a_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
