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
#include "tests/support/rig.h"

static uint8_t content[1 << 19];

static uint8_t ads_id(const vk_ads129x_model *ads, uint8_t mode, uint32_t hz) {
    rig_wait_ms(1);
    return (uint8_t)rig_spi(&ads->model, mode, hz, RIG_BYTES(0x20, 0, 0));
}

static void the_ads_needs_time_sdatac_its_mode_and_a_slow_clock(void **state) {
    (void)state;
    vk_ads129x_model ads;
    vk_ads129x_model_init(&ads, &rig.body, 1);
    vk_wiring_attach(&rig.wiring, &ads.model);
    rig_spi(&ads.model, 1, 1000000, RIG_BYTES(0x11));
    rig_wait_ms(130);
    assert_int_not_equal(ads_id(&ads, 1, 1000000), 0xD1);
    rig_spi(&ads.model, 1, 1000000, RIG_BYTES(0x11));
    assert_int_equal(ads_id(&ads, 1, 4000000), 0xD1);
    assert_int_not_equal(ads_id(&ads, 0, 4000000), 0xD1);
    assert_int_not_equal(ads_id(&ads, 1, 8000000), 0xD1);
}

static void a_neighbours_clock_clears_drdy(void **state) {
    (void)state;
    vk_ads129x_model ads;
    vk_sd_model card;
    const vk_cells cells = vk_cells_in_array(content);
    vk_ads129x_model_init(&ads, &rig.body, 1);
    vk_sd_model_init(&card, &cells, sizeof content, 1);
    vk_wiring_attach(&rig.wiring, &ads.model);
    vk_wiring_attach(&rig.wiring, &card.model);
    rig_wait_ms(130);
    rig_spi(&ads.model, 1, 1000000, RIG_BYTES(0x11, 0x41, 0, 0x86, 0x08));
    const int64_t started_us = rig.wiring.now_ns / 1000;
    assert_near((double)(rig_await_us(&ads.model) - started_us), 9000, 50);
    for (int shared = 0; shared <= 1; shared++) {
        rig.wiring.shared_spi = shared;
        rig_spi(&card.model, 0, 400000, RIG_BYTES(0xFF));
        assert_int_equal(vk_model_interrupting(&ads.model, rig.wiring.now_ns), !shared);
    }
}

/* R1, or 0xFF. */
static uint8_t sd_command(const vk_sd_model *card, uint32_t hz, const uint8_t *command, size_t size) {
    uint8_t bytes[16];
    memcpy(memset(bytes, 0xFF, sizeof bytes), command, size);
    rig_spi(&card->model, 0, hz, bytes, sizeof bytes);
    const uint8_t *reply = bytes + size + 1;
    while (*reply == 0xFF && reply < bytes + sizeof bytes - 1) reply++;
    return *reply;
}

static void a_card_needs_its_clocks_a_slow_start_and_true_checksums(void **state) {
    (void)state;
    vk_sd_model card;
    const vk_cells cells = vk_cells_in_array(content);
    vk_sd_model_init(&card, &cells, sizeof content, 1);
    vk_wiring_attach(&rig.wiring, &card.model);
    assert_int_not_equal(sd_command(&card, 400000, RIG_BYTES(0x40, 0, 0, 0, 0, 0x95)), 0x01);
    rig.wiring.bus.spi_exchange(&rig.wiring, card.model.address, NULL, NULL, 10);
    assert_int_equal(sd_command(&card, 8000000, RIG_BYTES(0x40, 0, 0, 0, 0, 0x95)), 0xFF);
    assert_int_equal(sd_command(&card, 400000, RIG_BYTES(0x40, 0, 0, 0, 0, 0x95)), 0x01);
    assert_int_equal(sd_command(&card, 400000, RIG_BYTES(0x48, 0, 0, 1, 0xAA, 0xFF)), 0x09);
    assert_int_equal(sd_command(&card, 400000, RIG_BYTES(0x48, 0, 0, 1, 0xAA, 0x87)), 0x01);
    assert_int_equal(sd_command(&card, 400000, RIG_BYTES(0x51, 0, 0, 3, 0xE8, 0xD1)), 0x05);
    for (int idle = 1; idle >= 0; idle--) {
        sd_command(&card, 400000, RIG_BYTES(0x77, 0, 0, 0, 0, 0x65));
        assert_int_equal(sd_command(&card, 400000, RIG_BYTES(0x69, 0x40, 0, 0, 0, 0x77)), idle);
        rig_wait_ms(300);
    }
    memset(content, 0xFF, sizeof content);
    assert_int_equal(sd_command(&card, 400000, RIG_BYTES(0x51, 0, 0, 3, 0xE8, 0xD1)), 0x00);
    assert_int_equal(card.data[512] << 8 | card.data[513], 0x7FA1);
}

static void an_eeprom_write_wraps_in_its_page_and_makes_it_deaf(void **state) {
    (void)state;
    vk_cat24c128_model eeprom;
    const vk_cells cells = vk_cells_in_array(memset(content, 0xFF, sizeof content));
    vk_cat24c128_model_init(&eeprom, &cells, 1);
    vk_wiring_attach(&rig.wiring, &eeprom.model);
    rig_wait_ms(1);
    assert_true(rig_write(&eeprom.model, RIG_BYTES(0x00, 0x3E, 0x11, 0x22, 0x33, 0x44)));
    assert_false(rig_write(&eeprom.model, NULL, 0));
    rig_wait_ms(5);
    assert_true(rig_write(&eeprom.model, NULL, 0));
    assert_memory_equal(content, "\x33\x44\xFF", 3);
    assert_memory_equal(content + 0x3E, "\x11\x22\xFF", 3);
}

static void the_max30102_fills_up_to_equal_pointers(void **state) {
    (void)state;
    vk_max30102_model ppg;
    vk_max30102_model_init(&ppg, &rig.body, 1);
    vk_wiring_attach(&rig.wiring, &ppg.model);
    assert_int_equal(rig_read(&ppg.model, 0x00, 1), 0x01);
    assert_int_equal(rig_read(&ppg.model, 0x00, 1), 0x00);
    rig.level[VK_BODY_RED] = 1562.5;
    rig_write(&ppg.model, RIG_BYTES(0x09, 0x03, 0x23, 0x00, 5, 5));
    rig_wait_ms(72 * 3600e3);
    assert_int_equal(rig_read(&ppg.model, 0x04, 3), 0x001F00);
    assert_near(rig_read(&ppg.model, 0x07, 3), 0x0186A0, 40);
    assert_int_equal(rig_read(&ppg.model, 0x04, 3), 0x000001);
}

static void the_mpu_overwrites_bytes_rather_than_frames(void **state) {
    (void)state;
    vk_mpu9250_model mpu;
    vk_mpu9250_model_init(&mpu, &rig.body, 1);
    vk_wiring_attach(&rig.wiring, &mpu.model);
    assert_false(rig_write(&mpu.model, NULL, 0));
    rig_wait_ms(100);
    rig.level[VK_BODY_ACCELERATION_Z] = -1;
    rig_write(&mpu.model, RIG_BYTES(0x23, 0x78));
    rig_write(&mpu.model, RIG_BYTES(0x6A, 0x40));
    rig_wait_ms(10); /* Without a filter it runs at 8 kHz. */
    assert_int_equal(rig_read(&mpu.model, 0x72, 2), 512);
    assert_near(rig_read(&mpu.model, 0x74, 2), 0xC000, 120);
    assert_int_equal(rig_read(&mpu.model, 0x3A, 1) & 0x10, 0x10);
}

static void the_tmp117_shows_its_flag_once(void **state) {
    (void)state;
    vk_tmp117_model sensor;
    vk_tmp117_model_init(&sensor, &rig.body, 1);
    vk_wiring_attach(&rig.wiring, &sensor.model);
    rig.level[VK_BODY_TEMPERATURE] = 37;
    rig_wait_ms(2);
    assert_int_equal(rig_read(&sensor.model, 0x00, 2), 0x8000);
    rig_wait_ms(200);
    assert_int_equal(rig_read(&sensor.model, 0x01, 2), 0x2220);
    assert_int_equal(rig_read(&sensor.model, 0x01, 2), 0x0220);
    assert_near(rig_read(&sensor.model, 0x00, 2), 0x1280, 3);
}

static void the_hdc2010_gives_zeros_until_it_is_triggered(void **state) {
    (void)state;
    vk_hdc2010_model sensor;
    vk_hdc2010_model_init(&sensor, &rig.body, 1);
    vk_wiring_attach(&rig.wiring, &sensor.model);
    rig_wait_ms(1000);
    assert_int_equal(rig_read(&sensor.model, 0xFC, 4), 0x4954D007);
    assert_int_equal(rig_read(&sensor.model, 0x00, 4), 0);
}

static void the_gauge_does_not_acknowledge_its_reset(void **state) {
    (void)state;
    vk_max17048_model gauge;
    vk_max17048_model_init(&gauge);
    vk_wiring_attach(&rig.wiring, &gauge.model);
    assert_true(rig_write(&gauge.model, RIG_BYTES(0x1A, 0, 0)));
    assert_false(rig_write(&gauge.model, RIG_BYTES(0xFE, 0x54, 0x00)));
    assert_int_equal(rig_read(&gauge.model, 0x1A, 2), 0x0100);
}

static void the_mcp_scans_downwards_with_flags_that_are_active_low(void **state) {
    (void)state;
    vk_mcp356x_model adc;
    vk_mcp356x_model_init(&adc, &rig.body, 1);
    vk_wiring_attach(&rig.wiring, &adc.model);
    assert_int_equal(rig_spi(&adc.model, 0, 8000000, RIG_BYTES(0x81)), 0xFF);
    assert_int_equal(rig_spi(&adc.model, 0, 8000000, RIG_BYTES(0x41)), 0x16);
    assert_int_equal(rig_spi(&adc.model, 3, 8000000, RIG_BYTES(0x41)), 0x17);
    rig_spi(&adc.model, 0, 8000000, RIG_BYTES(0x46, 0xC3, 0x0C, 0x8B, 0xF0, 0x06, 0x01, 0x00, 0x03, 0x00));
    rig_await_us(&adc.model);
    assert_int_equal(rig_spi(&adc.model, 0, 8000000, RIG_BYTES(0x41, 0)), 0x139F);
    rig_await_us(&adc.model);
    assert_int_equal(rig_spi(&adc.model, 0, 8000000, RIG_BYTES(0x41, 0)), 0x138F);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        rig_test(the_ads_needs_time_sdatac_its_mode_and_a_slow_clock),
        rig_test(a_neighbours_clock_clears_drdy),
        rig_test(a_card_needs_its_clocks_a_slow_start_and_true_checksums),
        rig_test(an_eeprom_write_wraps_in_its_page_and_makes_it_deaf),
        rig_test(the_max30102_fills_up_to_equal_pointers),
        rig_test(the_mpu_overwrites_bytes_rather_than_frames),
        rig_test(the_tmp117_shows_its_flag_once),
        rig_test(the_hdc2010_gives_zeros_until_it_is_triggered),
        rig_test(the_gauge_does_not_acknowledge_its_reset),
        rig_test(the_mcp_scans_downwards_with_flags_that_are_active_low),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
