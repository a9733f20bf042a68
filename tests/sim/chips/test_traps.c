/* The models against raw bytes from the data sheets: a careless driver must fail here as it would on a board. */
#include <string.h>

#include "sim/chips/ads129x_model.h"
#include "sim/chips/cat24c128_model.h"
#include "sim/chips/hdc2010_model.h"
#include "sim/chips/max17048_model.h"
#include "sim/chips/max30102_model.h"
#include "sim/chips/mcp356x_model.h"
#include "sim/chips/mpu9250_model.h"
#include "sim/chips/sd_model.h"
#include "sim/chips/tmp117_model.h"
#include "tests/support/testbed.h"

static uint8_t content[1 << 19];

static uint8_t ads_id(const vk_ads129x_model *ads, uint8_t mode, uint32_t hz) {
    testbed_wait_ms(1);
    return (uint8_t)testbed_spi(&ads->model, mode, hz, TESTBED_BYTES(0x20, 0, 0));
}

static void the_ads_needs_time_sdatac_its_mode_and_a_slow_clock(void **state) {
    (void)state;
    vk_ads129x_model ads;
    vk_ads129x_model_init(&ads, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &ads.model);
    testbed_spi(&ads.model, 1, 1000000, TESTBED_BYTES(0x11));
    testbed_wait_ms(130);
    assert_int_not_equal(ads_id(&ads, 1, 1000000), 0xD1);
    testbed_spi(&ads.model, 1, 1000000, TESTBED_BYTES(0x11));
    assert_int_equal(ads_id(&ads, 1, 4000000), 0xD1);
    assert_int_not_equal(ads_id(&ads, 0, 4000000), 0xD1);
    assert_int_not_equal(ads_id(&ads, 1, 8000000), 0xD1);
}

static void a_neighbours_clock_clears_drdy(void **state) {
    (void)state;
    vk_ads129x_model ads;
    vk_sd_model card;
    const vk_cells cells = vk_cells_in_array(content);
    vk_ads129x_model_init(&ads, &testbed.body, 1);
    vk_sd_model_init(&card, &cells, sizeof content, 1);
    vk_wiring_attach(&testbed.wiring, &ads.model);
    vk_wiring_attach(&testbed.wiring, &card.model);
    testbed_wait_ms(130);
    testbed_spi(&ads.model, 1, 1000000, TESTBED_BYTES(0x11, 0x41, 0, 0x86, 0x08));
    const int64_t started_us = testbed.wiring.now_ns / 1000;
    assert_near((double)(testbed_await_us(&ads.model) - started_us), 9000, 50);
    for (int shared = 0; shared <= 1; shared++) {
        testbed.wiring.shared_spi = shared;
        testbed_spi(&card.model, 0, 400000, TESTBED_BYTES(0xFF));
        assert_int_equal(vk_model_interrupting(&ads.model, testbed.wiring.now_ns), !shared);
    }
}

/* R1, or 0xFF. */
static uint8_t sd_command(const vk_sd_model *card, uint32_t hz, const uint8_t *command, size_t size) {
    uint8_t bytes[16];
    memcpy(memset(bytes, 0xFF, sizeof bytes), command, size);
    testbed_spi(&card->model, 0, hz, bytes, sizeof bytes);
    const uint8_t *reply = bytes + size + 1;
    while (*reply == 0xFF && reply < bytes + sizeof bytes - 1) reply++;
    return *reply;
}

static void a_card_needs_its_clocks_a_slow_start_and_true_checksums(void **state) {
    (void)state;
    vk_sd_model card;
    const vk_cells cells = vk_cells_in_array(content);
    vk_sd_model_init(&card, &cells, sizeof content, 1);
    vk_wiring_attach(&testbed.wiring, &card.model);
    assert_int_not_equal(sd_command(&card, 400000, TESTBED_BYTES(0x40, 0, 0, 0, 0, 0x95)), 0x01);
    testbed.wiring.bus.spi_exchange(&testbed.wiring, card.model.address, NULL, NULL, 10);
    assert_int_equal(sd_command(&card, 8000000, TESTBED_BYTES(0x40, 0, 0, 0, 0, 0x95)), 0xFF);
    assert_int_equal(sd_command(&card, 400000, TESTBED_BYTES(0x40, 0, 0, 0, 0, 0x95)), 0x01);
    assert_int_equal(sd_command(&card, 400000, TESTBED_BYTES(0x48, 0, 0, 1, 0xAA, 0xFF)), 0x09);
    assert_int_equal(sd_command(&card, 400000, TESTBED_BYTES(0x48, 0, 0, 1, 0xAA, 0x87)), 0x01);
    assert_int_equal(sd_command(&card, 400000, TESTBED_BYTES(0x51, 0, 0, 3, 0xE8, 0xD1)), 0x05);
    for (int idle = 1; idle >= 0; idle--) {
        sd_command(&card, 400000, TESTBED_BYTES(0x77, 0, 0, 0, 0, 0x65));
        assert_int_equal(sd_command(&card, 400000, TESTBED_BYTES(0x69, 0x40, 0, 0, 0, 0x77)), idle);
        testbed_wait_ms(300);
    }
    memset(content, 0xFF, sizeof content);
    assert_int_equal(sd_command(&card, 400000, TESTBED_BYTES(0x51, 0, 0, 3, 0xE8, 0xD1)), 0x00);
    assert_int_equal(card.data[512] << 8 | card.data[513], 0x7FA1);
}

static void an_eeprom_write_wraps_in_its_page_and_makes_it_deaf(void **state) {
    (void)state;
    vk_cat24c128_model eeprom;
    const vk_cells cells = vk_cells_in_array(memset(content, 0xFF, sizeof content));
    vk_cat24c128_model_init(&eeprom, &cells, 1);
    vk_wiring_attach(&testbed.wiring, &eeprom.model);
    testbed_wait_ms(1);
    assert_true(testbed_write(&eeprom.model, TESTBED_BYTES(0x00, 0x3E, 0x11, 0x22, 0x33, 0x44)));
    assert_false(testbed_write(&eeprom.model, NULL, 0));
    testbed_wait_ms(5);
    assert_true(testbed_write(&eeprom.model, NULL, 0));
    assert_memory_equal(content, "\x33\x44\xFF", 3);
    assert_memory_equal(content + 0x3E, "\x11\x22\xFF", 3);
}

static void the_max30102_fills_up_to_equal_pointers(void **state) {
    (void)state;
    vk_max30102_model ppg;
    vk_max30102_model_init(&ppg, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &ppg.model);
    assert_int_equal(testbed_read(&ppg.model, 0x00, 1), 0x01);
    assert_int_equal(testbed_read(&ppg.model, 0x00, 1), 0x00);
    testbed.level[VK_BODY_RED] = 1562.5;
    testbed_write(&ppg.model, TESTBED_BYTES(0x09, 0x03, 0x23, 0x00, 5, 5));
    testbed_wait_ms(72 * 3600e3);
    assert_int_equal(testbed_read(&ppg.model, 0x04, 3), 0x001F00);
    assert_near(testbed_read(&ppg.model, 0x07, 3), 0x0186A0, 40);
    assert_int_equal(testbed_read(&ppg.model, 0x04, 3), 0x000001);
}

static void the_mpu_overwrites_bytes_rather_than_frames(void **state) {
    (void)state;
    vk_mpu9250_model mpu;
    vk_mpu9250_model_init(&mpu, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &mpu.model);
    assert_false(testbed_write(&mpu.model, NULL, 0));
    testbed_wait_ms(100);
    testbed.level[VK_BODY_ACCELERATION_Z] = -1;
    testbed_write(&mpu.model, TESTBED_BYTES(0x23, 0x78));
    testbed_write(&mpu.model, TESTBED_BYTES(0x6A, 0x40));
    testbed_wait_ms(10); /* Without a filter it runs at 8 kHz. */
    assert_int_equal(testbed_read(&mpu.model, 0x72, 2), 512);
    assert_near(testbed_read(&mpu.model, 0x74, 2), 0xC000, 120);
    assert_int_equal(testbed_read(&mpu.model, 0x3A, 1) & 0x10, 0x10);
}

static void the_tmp117_shows_its_flag_once(void **state) {
    (void)state;
    vk_tmp117_model sensor;
    vk_tmp117_model_init(&sensor, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &sensor.model);
    testbed.level[VK_BODY_TEMPERATURE] = 37;
    testbed_wait_ms(2);
    assert_int_equal(testbed_read(&sensor.model, 0x00, 2), 0x8000);
    testbed_wait_ms(200);
    assert_int_equal(testbed_read(&sensor.model, 0x01, 2), 0x2220);
    assert_int_equal(testbed_read(&sensor.model, 0x01, 2), 0x0220);
    assert_near(testbed_read(&sensor.model, 0x00, 2), 0x1280, 3);
}

static void the_hdc2010_gives_zeros_until_it_is_triggered(void **state) {
    (void)state;
    vk_hdc2010_model sensor;
    vk_hdc2010_model_init(&sensor, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &sensor.model);
    testbed_wait_ms(1000);
    assert_int_equal(testbed_read(&sensor.model, 0xFC, 4), 0x4954D007);
    assert_int_equal(testbed_read(&sensor.model, 0x00, 4), 0);
}

static void the_gauge_does_not_acknowledge_its_reset(void **state) {
    (void)state;
    vk_max17048_model gauge;
    vk_max17048_model_init(&gauge);
    vk_wiring_attach(&testbed.wiring, &gauge.model);
    assert_true(testbed_write(&gauge.model, TESTBED_BYTES(0x1A, 0, 0)));
    assert_false(testbed_write(&gauge.model, TESTBED_BYTES(0xFE, 0x54, 0x00)));
    assert_int_equal(testbed_read(&gauge.model, 0x1A, 2), 0x0100);
}

static void the_mcp_scans_downwards_with_flags_that_are_active_low(void **state) {
    (void)state;
    vk_mcp356x_model adc;
    vk_mcp356x_model_init(&adc, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &adc.model);
    assert_int_equal(testbed_spi(&adc.model, 0, 8000000, TESTBED_BYTES(0x81)), 0xFF);
    assert_int_equal(testbed_spi(&adc.model, 0, 8000000, TESTBED_BYTES(0x41)), 0x16);
    assert_int_equal(testbed_spi(&adc.model, 3, 8000000, TESTBED_BYTES(0x41)), 0x17);
    testbed_spi(&adc.model, 0, 8000000, TESTBED_BYTES(0x46, 0xC3, 0x0C, 0x8B, 0xF0, 0x06, 0x01, 0x00, 0x03, 0x00));
    testbed_await_us(&adc.model);
    assert_int_equal(testbed_spi(&adc.model, 0, 8000000, TESTBED_BYTES(0x41, 0)), 0x139F);
    testbed_await_us(&adc.model);
    assert_int_equal(testbed_spi(&adc.model, 0, 8000000, TESTBED_BYTES(0x41, 0)), 0x138F);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(the_ads_needs_time_sdatac_its_mode_and_a_slow_clock),
        testbed_test(a_neighbours_clock_clears_drdy),
        testbed_test(a_card_needs_its_clocks_a_slow_start_and_true_checksums),
        testbed_test(an_eeprom_write_wraps_in_its_page_and_makes_it_deaf),
        testbed_test(the_max30102_fills_up_to_equal_pointers),
        testbed_test(the_mpu_overwrites_bytes_rather_than_frames),
        testbed_test(the_tmp117_shows_its_flag_once),
        testbed_test(the_hdc2010_gives_zeros_until_it_is_triggered),
        testbed_test(the_gauge_does_not_acknowledge_its_reset),
        testbed_test(the_mcp_scans_downwards_with_flags_that_are_active_low),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
