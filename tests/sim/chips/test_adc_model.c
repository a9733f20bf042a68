#include "sim/chips/adc_model.h"

#include "tests/support/testbed.h"

static void sixteen_conversions_give_fourteen_bits_on_a_fast_clock(void **state) {
    (void)state;
    static uint16_t samples[6000];
    vk_adc_model adc;
    vk_adc_model_init(&adc, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &adc.model);
    testbed.level[VK_BODY_ECG_1] = 1.65;
    testbed.slope[VK_BODY_ECG_1] = 0.2;
    vk_adc_model_run(&adc, 0, 500, 16);
    assert_int_equal(vk_adc_model_take(&adc, vk_adc_model_ready_ns(&adc, 100), samples, 6000), 100);
    assert_near(samples[0], 8194, 4);
    assert_int_equal(vk_adc_model_take(&adc, 10001 * VK_NS_PER_MS, samples, 6000), 5032 - 100);
    assert_int_equal(samples[4900], 16383);
    vk_adc_model_run(&adc, 11 * VK_NS_PER_S, 0, 1);
    assert_true(vk_adc_model_ready_ns(&adc, 1) == VK_NEVER_NS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(sixteen_conversions_give_fourteen_bits_on_a_fast_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
