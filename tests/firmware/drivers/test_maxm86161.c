#include <vitalkit/drivers/maxm86161.h>

#include "sim/chips/maxm86161_model.h"
#include "tests/support/testbed.h"

/* 32 counts a nanoampere; 12400 and 6200 uA are whole steps. */
#define RED_COUNTS (500 * 12.4 * 32)
#define INFRARED_COUNTS (700 * 6.2 * 32)

static vk_maxm86161 ppg;
static vk_maxm86161_model chip;

static void wire(uint16_t pulse_rate_hz) {
    testbed.level[VK_BODY_INFRARED] = 700;
    testbed.level[VK_BODY_RED] = 500;
    testbed.width = 2;
    vk_maxm86161_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    const vk_maxm86161_config config = {&testbed.wiring.bus,   pulse_rate_hz, 1, 117, 16384, 12400, 6200,
                                        .interrupt_frames = 25};
    assert_int_equal(vk_maxm86161_init(&ppg, &config), VK_OK);
}

static void drain_after(double ms, vk_status expected) {
    testbed_wait_ms(ms);
    assert_int_equal(vk_maxm86161_read(&ppg, testbed_sink, NULL), expected);
}

static void assert_colours_are_apart(void) {
    for (size_t i = 0; i < testbed.count; i++) {
        if (testbed.frames[i][0] != VK_MISSING) assert_near(testbed.frames[i][0], RED_COUNTS, 20);
        if (testbed.frames[i][1] != VK_MISSING) assert_near(testbed.frames[i][1], INFRARED_COUNTS, 20);
    }
}

static void a_hundred_hertz_is_not_a_hundred(void **state) {
    (void)state;
    wire(100);
    assert_int_equal(ppg.pace.rate_millihertz, 99902);
    assert_ends(vk_maxm86161_start(&ppg), ppg, VK_OK);
    testbed_await_us(&chip.model);
    drain_after(0, VK_OK);
    assert_int_equal(testbed.count, 25);
    assert_near(testbed.frames[0][0], RED_COUNTS, 20);
    assert_colours_are_apart();
}

static void it_finds_its_place_after_half_a_frame_and_after_ones(void **state) {
    (void)state;
    wire(100);
    assert_ends(vk_maxm86161_start(&ppg), ppg, VK_OK);
    testbed_wait_ms(100);
    testbed_read(&chip.model, 0x08, 3);
    drain_after(0, VK_OK);
    assert_int_equal(testbed.frames[0][1], VK_MISSING);
    chip.fifo.garbled_bytes = 9;
    drain_after(100, VK_OK);
    assert_near((double)testbed.count, 19, 1);
    assert_near(testbed.frames[testbed.count - 1][1], INFRARED_COUNTS, 20);
    assert_colours_are_apart();
}

static void overflows_become_gaps(void **state) {
    (void)state;
    wire(100);
    testbed.slope[VK_BODY_INFRARED] = 50;
    assert_ends(vk_maxm86161_start(&ppg), ppg, VK_OK);
    const double counts_a_frame = 50 * 6.2 * 32 / (99.902 * 1.002);
    for (int i = 0; i < 30; i++) drain_after(i == 5 ? 900 : 400, VK_OK);
    assert_near((double)testbed.lost, 26, 2);
    assert_no_shift(1, counts_a_frame, 0.4);
    drain_after(5000, VK_OK);
    drain_after(100, VK_OK);
    assert_no_shift(1, counts_a_frame, 1.4);
}

static void a_silently_lowered_rate_is_noticed(void **state) {
    (void)state;
    wire(1024);
    assert_ends(vk_maxm86161_start(&ppg), ppg, VK_ERR_RATE);
}

static void faults_are_reported_and_it_shuts_down(void **state) {
    (void)state;
    wire(50);
    assert_survives_faults(vk_maxm86161_start(&ppg), ppg, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IDENTITY);
    chip.model.fault = VK_FAULT_ALL_ONES;
    drain_after(10, VK_ERR_DAMAGED);
    chip.model.fault = VK_FAULT_NONE;
    assert_int_equal(vk_maxm86161_stop(&ppg), VK_OK);
    assert_true(testbed_current_ua(&chip.model, 1000) < 2);
    drain_after(0, VK_ERR_TIMEOUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(a_hundred_hertz_is_not_a_hundred),
        testbed_test(it_finds_its_place_after_half_a_frame_and_after_ones),
        testbed_test(overflows_become_gaps),
        testbed_test(a_silently_lowered_rate_is_noticed),
        testbed_test(faults_are_reported_and_it_shuts_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
