#include <vitalkit/drivers/max30102.h>

#include "sim/chips/max30102_model.h"
#include "tests/support/testbed.h"

static vk_max30102 ppg;
static vk_max30102_model chip;

static const vk_max30102_config BAND = {&testbed.wiring.bus, 400, 8, 411, 16384, 10000, 5000, .interrupt_frames = 20};

static void wire(vk_max30102_config config) {
    testbed.width = 2;
    testbed.level[VK_BODY_RED] = 500;
    testbed.level[VK_BODY_INFRARED] = 700;
    vk_max30102_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    assert_int_equal(vk_max30102_init(&ppg, &config), VK_OK);
}

static void start(vk_max30102_config config) {
    wire(config);
    assert_ends(vk_max30102_start(&ppg), ppg, VK_OK);
}

static vk_status drain(double after_ms) {
    testbed_wait_ms(after_ms);
    return vk_max30102_read(&ppg, testbed_sink, NULL);
}

static void red_comes_first_also_from_a_clone(void **state) {
    (void)state;
    for (int clone = 0; clone <= 1; clone++) {
        testbed_reset(NULL);
        vk_max30102_config config = BAND;
        config.swapped = clone;
        start(config);
        chip.swapped = clone;
        testbed_await_us(&chip.model);
        assert_int_equal(drain(0), VK_OK);
        assert_int_equal(testbed.count, 20);
        assert_near(testbed.frames[19][0], 5000 * 16, 10);
        assert_near(testbed.frames[19][1], 3500 * 16, 10);
        assert_false(vk_model_interrupting(&chip.model, testbed.wiring.now_ns));
    }
}

static void equal_pointers_are_told_apart(void **state) {
    (void)state;
    start(BAND);
    assert_int_equal(drain(1), VK_OK);
    assert_int_equal(testbed.count, 0);
    assert_int_equal(drain(650), VK_OK);
    assert_int_equal(testbed.count, 32);
    assert_int_equal(testbed.lost, 0);
}

static void overflows_become_gaps(void **state) {
    (void)state;
    start(BAND);
    testbed.slope[VK_BODY_RED] = 20;
    for (int i = 0; i < 30; i++) assert_int_equal(drain(i == 5 ? 900 : 400), VK_OK);
    assert_near((double)testbed.lost, 13, 1);
    assert_no_shift(0, 20 * 10 * 16 / 49.9, 0.3);
    assert_int_equal(drain(10000), VK_OK); /* The chip's own count stops at 31. */
    assert_int_equal(drain(400), VK_OK);
    assert_no_shift(0, 20 * 10 * 16 / 49.9, 1.3);
}

static void runs_of_ones_are_kept_out(void **state) {
    (void)state;
    start(BAND);
    chip.fifo.garbled_bytes = 13;
    assert_int_equal(drain(410), VK_OK);
    for (int i = 0; i < 3; i++) assert_true(testbed.frames[i][0] == VK_MISSING && testbed.frames[i][1] == VK_MISSING);
    assert_near(testbed.frames[3][0], 80000, 10);
}

static void saturation_is_a_value_and_dim_light_saves_current(void **state) {
    (void)state;
    start(BAND);
    assert_int_equal(vk_max30102_set_light(&ppg, 51000, 51000), VK_OK);
    assert_int_equal(drain(100), VK_OK);
    assert_int_equal(testbed.frames[2][0], 0x3FFFF);
    assert_int_equal(vk_max30102_set_light(&ppg, 0, 1000), VK_OK);
    assert_near(testbed_current_ua(&chip.model, 100), 600 + 1000 * 411e-6 * 400, 1);
    assert_int_equal(vk_max30102_stop(&ppg), VK_OK);
    assert_true(testbed_current_ua(&chip.model, 72 * 3600e3) < 1);
}

static void a_silently_lowered_rate_is_noticed(void **state) {
    (void)state;
    vk_max30102_config config = BAND;
    config.pulse_rate_hz = 800;
    wire(config);
    assert_ends(vk_max30102_start(&ppg), ppg, VK_ERR_RATE);
}

static void faults_and_a_brown_out_are_reported(void **state) {
    (void)state;
    wire(BAND);
    assert_survives_faults(vk_max30102_start(&ppg), ppg, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IDENTITY);
    chip.model.fault = VK_FAULT_ALL_ONES;
    assert_int_equal(drain(400), VK_ERR_DAMAGED);
    chip.model.fault = VK_FAULT_NONE;
    vk_model_power(&chip.model, testbed.wiring.now_ns, false);
    vk_model_power(&chip.model, testbed.wiring.now_ns, true);
    assert_int_equal(drain(1), VK_ERR_STATE);
    assert_int_equal(testbed.count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(red_comes_first_also_from_a_clone),
        testbed_test(equal_pointers_are_told_apart),
        testbed_test(overflows_become_gaps),
        testbed_test(runs_of_ones_are_kept_out),
        testbed_test(saturation_is_a_value_and_dim_light_saves_current),
        testbed_test(a_silently_lowered_rate_is_noticed),
        testbed_test(faults_and_a_brown_out_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
