/* What a phone sees that knows nothing of the protocol: advertisements, the standard services, and 0xBABE. */
#include <string.h>

#include "host/base/memory.h"
#include "tests/support/phone.h"

static phone *subscriber(rig *r, uint16_t mtu, vk_gatt_characteristic which) {
    phone *p = phone_new(r, (phone_options){.mtu = mtu});
    phone_pair(p);
    assert_int_equal(vk_gatt_subscribe(r->device, which, true), VK_OK);
    return p;
}

static void assert_reads(rig *r, vk_gatt_characteristic which, const char *expected, size_t expected_size) {
    uint8_t value[VK_GATT_MOST_BYTES];
    size_t size = 0;
    assert_int_equal(vk_gatt_read(r->device, which, value, &size), VK_OK);
    assert_int_equal(size, expected_size);
    assert_memory_equal(value, expected, size);
}

static unsigned word_at(const phone_value *value, size_t at) { return (unsigned)vk_le(value->bytes + at, 2); }

static void each_profile_offers_the_services_of_its_sensors(void **state) {
    static const struct {
        const char *profile, *uuids;
    } expected[] = {{"holter", "2 3 2A29 2A24 2A25 2A27 2A26 2A19 2A37 2A38 "},
                    {"band", "2 3 2A29 2A24 2A25 2A27 2A26 2A19 2A37 2A38 2A5E 2A5F 2A60 2A1C "},
                    {"watch", "2 3 2A29 2A24 2A25 2A27 2A26 2A19 2A37 2A38 2A5E 2A5F 2A60 ECDA ECEC ECBA "},
                    {"sixlead", "2 3 2A29 2A24 2A25 2A27 2A26 2A19 2A37 2A38 "},
                    {"patch", ""}};
    (void)state;
    for (size_t i = 0; i < VK_COUNT(expected); i++) {
        const rig *r = rig_new(expected[i].profile, NULL);
        char uuids[128] = "";
        vk_gatt_attribute attribute;
        for (vk_gatt_characteristic which = 0; which < VK_GATT_CHARACTERISTICS; which++)
            if (vk_gatt_describe(r->device, which, &attribute)) sprintf(uuids + strlen(uuids), "%X ", attribute.uuid);
        assert_string_equal(uuids, expected[i].uuids);
    }
}

static void the_holter_advertises_its_name_maker_and_serial_number_for_30_s(void **state) {
    static const char data[] = "\x02\x01\x06\x11\x06\x9E\xCA\xDC\x24\x0E\xE5\xA9\xE0\x93\xF3\xA3\xB5\x01\x00\x40\x6E"
                               "\x03\x02\x0D\x18";
    static const char response[] = "\x07\x09holter\x0D\xFF\xFF\xFFvkSIM-0001";
    (void)state;
    rig *r = rig_new("holter", NULL);
    const vk_sim_radio *radio = &r->board.radio;
    rig_run(r, 40);
    const uint64_t before = radio->advertisements;
    assert_int_equal(radio->advertising_ms, 0);
    rig_press(r, 0.2);
    assert_int_equal(radio->advertisement_size[0], sizeof data - 1);
    assert_memory_equal(radio->advertisement[0], data, sizeof data - 1);
    assert_int_equal(radio->advertisement_size[1], sizeof response - 1);
    assert_memory_equal(radio->advertisement[1], response, sizeof response - 1);
    rig_set(r, "name", "a name of 24 characters.");
    rig_run(r, 60);
    assert_memory_equal(radio->advertisement[1],
                        "\x19\x09"
                        "a name of 24 characters.",
                        26);
    assert_int_equal(radio->advertisement_size[1], 26);
    assert_near((double)(radio->advertisements - before), 30 / 0.040, 15);
}

static void information_and_battery_can_be_read(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    r->board.cell.charge_pct = 75.2;
    rig_run(r, 31);
    phone *p = subscriber(r, 23, VK_GATT_BATTERY_LEVEL);
    assert_reads(r, VK_GATT_MAKER, "vitalkit", 8);
    assert_reads(r, VK_GATT_MODEL, "band", 4);
    assert_reads(r, VK_GATT_SERIAL, "SIM-0001", 8);
    assert_reads(r, VK_GATT_HARDWARE, "simulator", 9);
    assert_reads(r, VK_GATT_FIRMWARE, VK_VERSION, strlen(VK_VERSION));
    assert_reads(r, VK_GATT_BODY_LOCATION, "\x02", 1);
    assert_reads(r, VK_GATT_OXIMETER_FEATURES, "\x48\x00", 2);
    assert_reads(r, VK_GATT_BATTERY_LEVEL, "\x4B", 1);
    r->board.cell.charge_pct = 60.2;
    rig_run(r, 100);
    assert_int_equal(p->value_count, 1);
    assert_int_equal(p->values[0].bytes[0], 60);
}

static void heart_rate_comes_each_second_with_every_interval(void **state) {
    vk_patient_beat beats[64];
    (void)state;
    rig *r = rig_new("holter", NULL);
    phone *p = subscriber(r, 23, VK_GATT_HEART_RATE);
    const double from_s = rig_start(r, VK_MODE_CHECK, 0);
    rig_run(r, 30);
    const size_t beat_count = vk_patient_beats(&r->patient, from_s, from_s + 30, beats, VK_COUNT(beats));
    double intervals_s[64], error_s = INFINITY;
    size_t count = 0;
    assert_in_range(p->value_count, 22, 30);
    for (const phone_value *value = p->values; value < p->values + p->value_count; value++) {
        assert_int_equal(value->bytes[0], value->size > 2 ? 0x16 : 0x06);
        assert_near(value->bytes[1], 60 * (double)beat_count / 30, 8);
        for (size_t at = 2; at < value->size; at += 2) intervals_s[count++] = word_at(value, at) / 1024.0;
    }
    assert_in_range(count, beat_count - 8, beat_count - 1);
    for (size_t first = 0; first + count < beat_count; first++) {
        double worst_s = 0;
        for (size_t i = 0; i < count; i++)
            worst_s = fmax(worst_s, fabs(intervals_s[i] - (beats[first + i + 1].time_s - beats[first + i].time_s)));
        error_s = fmin(error_s, worst_s);
    }
    assert_near(error_s, 0, 0.004);
}

static void heart_rate_says_when_the_electrodes_are_off(void **state) {
    static const vk_patient_phase script[] = {{.seconds = 12}, {.off = VK_PATIENT_ELECTRODES}};
    (void)state;
    rig *r = rig_new("holter", &(rig_options){.patient = &(vk_patient_config){.seed = 1, VK_PATIENT_SCRIPT(script)}});
    phone *p = subscriber(r, 23, VK_GATT_HEART_RATE);
    rig_start(r, VK_MODE_CHECK, 0);
    rig_run(r, 20);
    assert_int_equal(p->values[p->value_count - 1].size, 2);
    assert_memory_equal(p->values[p->value_count - 1].bytes, "\x04\x00", 2);
}

static void the_thermometer_indicates_each_reading(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    phone *p = subscriber(r, 23, VK_GATT_TEMPERATURE);
    rig_run(r, 35);
    assert_in_range(p->value_count, 4, 37);
    const phone_value *last = &p->values[p->value_count - 1];
    assert_int_equal(last->size, 6);
    assert_true(last->bytes[0] == 0x04 && last->bytes[4] == 0xFE && last->bytes[5] == 2);
    assert_near((double)vk_le(last->bytes + 1, 3) / 100, r->body.sense(r->body.self, VK_BODY_TEMPERATURE, rig_now_s(r)),
                0.1);
}

static void the_oximeter_gives_its_readings_and_then_a_spot_check(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    phone *p = subscriber(r, 23, VK_GATT_OXIMETER_CONTINUOUS);
    assert_int_equal(vk_gatt_subscribe(r->device, VK_GATT_OXIMETER_SPOT, true), VK_OK);
    rig_set(r, "zone_min", "90");
    rig_set(r, "optical", "off"); /* The readings are given, so that their bytes are known. */
    rig_start(r, VK_MODE_BOTH, 10);
    rig_run(r, 1.5);
    vk_device_report(r->device, VK_VITAL_SPO2, 97500);
    vk_device_report(r->device, VK_VITAL_PULSE_RATE, 72000);
    vk_device_report(r->device, VK_VITAL_PERFUSION, 2350);
    rig_run(r, 1);
    vk_device_conclude(r->device, VK_VITAL_PULSE_RATE, 72000);
    vk_device_conclude(r->device, VK_VITAL_SPO2, 97500);
    rig_run(r, 0.3);
    assert_int_equal(p->value_count, 4);
    assert_memory_equal(p->values[1].bytes, "\x00\xFF\x07\xFF\x07", 5);
    assert_memory_equal(p->values[2].bytes, "\x10\xCF\xF3\x48\x00\xEB\xE0", 7);
    assert_true(p->values[3].which == VK_GATT_OXIMETER_SPOT && p->values[3].size == 12);
    assert_memory_equal(p->values[3].bytes, "\x01\x62\x00\x48\x00\xEA\x07\x01\x01\x01\x1E", 11);
}

static void the_watchs_own_app_gets_every_sample(void **state) {
    (void)state;
    rig *r = rig_new("watch", NULL);
    phone *p = subscriber(r, 247, VK_GATT_BABE_ECG);
    assert_int_equal(vk_gatt_write(r->device, VK_GATT_BABE_START, &(uint8_t){1}, 1), VK_OK);
    rig_await(r, VK_DEVICE_MEASURING, 5);
    assert_int_equal(r->device->session.mode, VK_MODE_STREAM);
    rig_run(r, 3.5);
    assert_true(p->value_count >= 9);
    assert_int_equal(vk_gatt_write(r->device, VK_GATT_BABE_START, &(uint8_t){0}, 1), VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 1);
    rig_run(r, 1);

    p->value_count = 0;
    rig_record(r, 4);
    vk_recording *recording = rig_download(r);
    int32_t stored[1900];
    vk_recording_read(recording, rig_channel(r, "I"), 0, VK_COUNT(stored), stored);
    assert_in_range(p->value_count, 19, 20);
    for (size_t i = 0; i < VK_COUNT(stored); i++) {
        assert_int_equal(p->values[i / 100].size, 200);
        assert_int_equal(word_at(&p->values[i / 100], i % 100 * 2), stored[i]);
    }
}

static void the_watchs_own_app_gets_the_gauges_registers_every_30_s(void **state) {
    (void)state;
    rig *r = rig_new("watch", NULL);
    r->board.cell.charge_pct = 50;
    phone *p = subscriber(r, 23, VK_GATT_BABE_BATTERY);
    rig_run(r, 95);
    assert_in_range(p->value_count, 3, 4);
    assert_int_equal(p->values[2].size, 4);
    assert_near(word_at(&p->values[2], 0) * 78.125e-6, vk_cell_volts(&r->board.cell), 0.002);
    assert_near(word_at(&p->values[2], 2) / 256.0, r->board.cell.charge_pct, 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_profile_offers_the_services_of_its_sensors),
        cmocka_unit_test(the_holter_advertises_its_name_maker_and_serial_number_for_30_s),
        cmocka_unit_test(information_and_battery_can_be_read),
        cmocka_unit_test(heart_rate_comes_each_second_with_every_interval),
        cmocka_unit_test(heart_rate_says_when_the_electrodes_are_off),
        cmocka_unit_test(the_thermometer_indicates_each_reading),
        cmocka_unit_test(the_oximeter_gives_its_readings_and_then_a_spot_check),
        cmocka_unit_test(the_watchs_own_app_gets_every_sample),
        cmocka_unit_test(the_watchs_own_app_gets_the_gauges_registers_every_30_s)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
