#include <vitalkit/drivers/tmp117.h>

#include "sim/chips/tmp117_model.h"
#include "tests/support/testbed.h"

static vk_tmp117 sensor;
static vk_tmp117_model chip;
static int32_t counts;

static void wire(void) {
    vk_tmp117_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    assert_int_equal(vk_tmp117_init(&sensor, &(vk_tmp117_config){&testbed.wiring.bus, VK_TMP117_ADDRESS, 8}), VK_OK);
}

static void it_measures_now_and_then_sleeps(void **state) {
    (void)state;
    wire();
    testbed.level[VK_BODY_TEMPERATURE] = 37;
    testbed_wait_ms(1500);
    vk_model_advance(&chip.model, testbed.wiring.now_ns); /* Leaves an old result, and its flag. */
    testbed.level[VK_BODY_TEMPERATURE] = -25;
    assert_ends(vk_tmp117_measure(&sensor, &counts), sensor, VK_OK);
    assert_near(counts, -25 * VK_TMP117_COUNTS_PER_KELVIN, 3);
    assert_near(testbed_current_ua(&chip.model, 180e3), 0.15, 0.001);
}

static void faults_are_reported(void **state) {
    (void)state;
    wire();
    assert_survives_faults(vk_tmp117_measure(&sensor, &counts), sensor, chip.model, VK_ERR_IO, VK_ERR_IDENTITY,
                           VK_ERR_IDENTITY);
    for (int step = 0; step < 2; step++) {
        assert_int_equal(vk_tmp117_measure(&sensor, &counts), VK_BUSY);
        testbed_sleep_until_retry(&sensor.chip);
    }
    chip.model.fault = VK_FAULT_ALL_ONES; /* In the middle of a conversion. */
    assert_ends(vk_tmp117_measure(&sensor, &counts), sensor, VK_ERR_DAMAGED);
}

static void stopping_ends_the_converting_from_power_up(void **state) {
    (void)state;
    wire();
    assert_near(testbed_current_ua(&chip.model, 5000), 17, 2);
    assert_int_equal(vk_tmp117_stop(&sensor), VK_OK);
    assert_true(testbed_current_ua(&chip.model, 5000) < 0.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(it_measures_now_and_then_sleeps),
        testbed_test(faults_are_reported),
        testbed_test(stopping_ends_the_converting_from_power_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
