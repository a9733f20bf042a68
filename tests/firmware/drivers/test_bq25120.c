#include <vitalkit/drivers/bq25120.h>

#include "sim/chips/bq25120_model.h"
#include "tests/support/testbed.h"

static vk_bq25120 charger;
static vk_bq25120_model chip;
static vk_bq25120_reading reading;

static void wire(void) {
    vk_bq25120_model_init(&chip);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    assert_int_equal(vk_bq25120_init(&charger, &(vk_bq25120_config){&testbed.wiring.bus, 100, 4200, 200}), VK_OK);
}

static void measure(void) { assert_ends(vk_bq25120_measure(&charger, &reading), charger, VK_OK); }

static void the_voltage_is_right_to_half_a_step_or_unknown(void **state) {
    (void)state;
    wire();
    for (int millivolts = 2600; millivolts <= 4200; millivolts += 25) {
        chip.cell_v = millivolts / 1000.0;
        measure();
        assert_true(reading.has_millivolts);
        assert_near(reading.millivolts, millivolts, 42);
    }
    chip.cell_v = 4.0;
    measure();
    assert_int_equal(testbed_read(&chip.model, 0x0A, 1), 0x6C);
    chip.cell_v = 2.4;
    measure();
    assert_false(reading.has_millivolts);
    assert_int_equal(reading.faults, 1 << 1);
}

static void measuring_restores_what_the_watchdog_forgot(void **state) {
    (void)state;
    wire();
    chip.input = true;
    chip.cd = false;
    chip.cell_v = 3.7;
    measure();
    assert_int_equal(reading.state, VK_BQ25120_CHARGING);
    assert_int_equal(testbed_read(&chip.model, 0x03, 1), 0x98);
    testbed_wait_ms(51000);
    assert_near(vk_bq25120_model_charging_ma(&chip, testbed.wiring.now_ns), 10, 0);
    measure();
    assert_near(vk_bq25120_model_charging_ma(&chip, testbed.wiring.now_ns), 100, 0);
    chip.cell_v = 4.2;
    measure();
    assert_int_equal(reading.state, VK_BQ25120_FULL);
}

static void ship_mode_waits_for_the_cable_to_go(void **state) {
    (void)state;
    wire();
    chip.input = true;
    assert_int_equal(vk_bq25120_ship(&charger), VK_OK);
    assert_false(vk_bq25120_model_is_shipping(&chip));
    chip.input = false;
    assert_true(vk_bq25120_model_is_shipping(&chip));
}

static void faults_and_a_low_cd_pin_are_reported(void **state) {
    (void)state;
    wire();
    assert_survives_faults(vk_bq25120_measure(&charger, &reading), charger, chip.model, VK_ERR_IO, VK_OK,
                           VK_ERR_IDENTITY);
    chip.cd = false;
    assert_ends(vk_bq25120_measure(&charger, &reading), charger, VK_ERR_IO);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(the_voltage_is_right_to_half_a_step_or_unknown),
        testbed_test(measuring_restores_what_the_watchdog_forgot),
        testbed_test(ship_mode_waits_for_the_cable_to_go),
        testbed_test(faults_and_a_low_cd_pin_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
