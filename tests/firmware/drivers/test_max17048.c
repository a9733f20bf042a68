#include <vitalkit/drivers/max17048.h>

#include "sim/chips/max17048_model.h"
#include "tests/support/testbed.h"

static vk_max17048 gauge;
static vk_max17048_model chip;
static vk_max17048_reading reading;

static void wire(void) {
    vk_max17048_init(&gauge, &testbed.wiring.bus);
    vk_max17048_model_init(&chip);
    vk_wiring_attach(&testbed.wiring, &chip.model);
}

static void it_reads_the_cell_and_never_above_full(void **state) {
    (void)state;
    wire();
    chip.cell_v = 3.8;
    chip.cell_pct = 75.5;
    assert_int_equal(vk_max17048_read(&gauge, &reading), VK_ERR_STATE);
    assert_ends(vk_max17048_start(&gauge), gauge, VK_OK);
    assert_int_equal(vk_max17048_read(&gauge, &reading), VK_OK);
    assert_int_equal(reading.vcell, 0xBE00);
    assert_int_equal(reading.soc, 0x4B80);
    assert_int_equal(reading.millivolts, 3800);
    assert_int_equal(reading.percent, 76);
    chip.cell_pct = 103;
    assert_int_equal(vk_max17048_read(&gauge, &reading), VK_OK);
    assert_int_equal(reading.percent, 100);
}

static void faults_are_reported_and_sleep_keeps_the_compensation(void **state) {
    (void)state;
    wire();
    assert_survives_faults(vk_max17048_start(&gauge), gauge, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IDENTITY);
    assert_int_equal(vk_max17048_stop(&gauge), VK_OK);
    assert_true(testbed_current_ua(&chip.model, 1000) < 1);
    assert_int_equal(testbed_read(&chip.model, 0x0C, 2), 0x979C);
    chip.model.fault = VK_FAULT_ALL_ONES;
    assert_int_equal(vk_max17048_read(&gauge, &reading), VK_ERR_DAMAGED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(it_reads_the_cell_and_never_above_full),
        testbed_test(faults_are_reported_and_sleep_keeps_the_compensation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
