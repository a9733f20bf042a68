#include <vitalkit/drivers/mcp356x.h>

#include "sim/chips/mcp356x_model.h"
#include "tests/support/testbed.h"

#define COUNTS_A_VOLT (8388608 / 2.5)

static vk_mcp356x adc;
static vk_mcp356x_model chip;

static void wire(uint8_t pairs) {
    testbed.width = 2;
    vk_mcp356x_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    const vk_mcp356x_config config = {
        .bus = &testbed.wiring.bus, .clock_hz = 8000000, .oversampling = 256, .pairs = pairs};
    assert_int_equal(vk_mcp356x_init(&adc, &config), VK_OK);
}

static vk_status convert(void) { return vk_mcp356x_read(&adc, testbed_await_us(&chip.model), testbed_sink, NULL); }

static void pairs_come_in_rising_order_and_over_range_is_not_negative(void **state) {
    (void)state;
    testbed.level[VK_BODY_ECG_1] = 1.25 + 2.6;
    testbed.level[VK_BODY_ECG_2] = 1.25 - 0.4;
    wire(0x3);
    assert_int_equal(adc.rate_millihertz, 1302083);
    assert_ends(vk_mcp356x_start(&adc), adc, VK_OK);
    for (int i = 0; i < 2; i++) assert_int_equal(convert(), VK_OK);
    assert_int_equal(testbed.count, 1);
    assert_near(testbed.frames[0][0] / COUNTS_A_VOLT, 2.6, 1e-4);
    assert_near(testbed.frames[0][1] / COUNTS_A_VOLT, -0.4, 1e-4);
    assert_int_equal(vk_mcp356x_read(&adc, 0, testbed_sink, NULL), VK_BUSY);
}

static void missed_conversions_shift_neither_lead(void **state) {
    (void)state;
    testbed.slope[VK_BODY_ECG_1] = testbed.slope[VK_BODY_ECG_2] = 1;
    wire(0x3);
    assert_ends(vk_mcp356x_start(&adc), adc, VK_OK);
    for (int missed = 1; missed <= 12; missed++) {
        for (int i = 0; i < 50 + missed / 2; i++) assert_int_equal(convert(), VK_OK);
        testbed_wait_ms(0.384 * missed);
    }
    assert_true(testbed.lost > 20);
    const double counts_a_frame = COUNTS_A_VOLT / 1302.083;
    assert_no_shift(0, counts_a_frame, 0.1);
    assert_no_shift(1, counts_a_frame, 0.1);
    assert_near((testbed.frames[0][0] - testbed.frames[0][1]) / counts_a_frame, 0.5, 0.1);
}

static void the_third_pair_needs_the_larger_part(void **state) {
    (void)state;
    wire(0x5);
    assert_ends(vk_mcp356x_start(&adc), adc, VK_ERR_UNSUPPORTED);
    chip.id = 0x0F;
    assert_ends(vk_mcp356x_start(&adc), adc, VK_OK);
    for (int i = 0; i < 6; i++) assert_int_equal(convert(), VK_OK);
    assert_int_equal(testbed.count, 3);
}

static void faults_and_a_brown_out_are_reported(void **state) {
    (void)state;
    wire(0x3);
    assert_survives_faults(vk_mcp356x_start(&adc), adc, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IO);
    chip.model.fault = VK_FAULT_ALL_ONES;
    assert_int_equal(convert(), VK_ERR_DAMAGED);
    chip.model.fault = VK_FAULT_NONE;
    vk_model_power(&chip.model, testbed.wiring.now_ns, false);
    vk_model_power(&chip.model, testbed.wiring.now_ns, true);
    assert_int_equal(vk_mcp356x_read(&adc, 0, testbed_sink, NULL), VK_ERR_STATE);
    assert_ends(vk_mcp356x_start(&adc), adc, VK_OK);
    vk_mcp356x_stop(&adc);
    assert_true(testbed_current_ua(&chip.model, 100) < 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(pairs_come_in_rising_order_and_over_range_is_not_negative),
        testbed_test(missed_conversions_shift_neither_lead),
        testbed_test(the_third_pair_needs_the_larger_part),
        testbed_test(faults_and_a_brown_out_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
