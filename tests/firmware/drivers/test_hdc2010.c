#include <vitalkit/drivers/hdc2010.h>

#include "sim/chips/hdc2010_model.h"
#include "tests/support/testbed.h"

static vk_hdc2010 sensor;
static vk_hdc2010_model chip;
static vk_hdc2010_reading reading;

static void wire(int16_t offset_centikelvin, int16_t offset_centipercent) {
    const vk_hdc2010_config config = {&testbed.wiring.bus, VK_HDC2010_ADDRESS, offset_centikelvin, offset_centipercent};
    assert_int_equal(vk_hdc2010_init(&sensor, &config), VK_OK);
    vk_hdc2010_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    testbed.level[VK_BODY_TEMPERATURE] = 33.3;
    testbed.level[VK_BODY_HUMIDITY] = 55;
}

static void offsets_are_added_and_humidity_stays_in_range(void **state) {
    (void)state;
    wire(-50, 200);
    assert_ends(vk_hdc2010_measure(&sensor, &reading), sensor, VK_OK);
    assert_near(reading.centicelsius, 3280, 5);
    assert_near(reading.centipercent, 5700, 5);
    testbed.level[VK_BODY_HUMIDITY] = 99.5;
    assert_ends(vk_hdc2010_measure(&sensor, &reading), sensor, VK_OK);
    assert_int_equal(reading.centipercent, 10000);
}

static void faults_are_reported_and_zeros_are_no_temperature(void **state) {
    (void)state;
    wire(0, 0);
    assert_survives_faults(vk_hdc2010_measure(&sensor, &reading), sensor, chip.model, VK_ERR_IO, VK_ERR_IDENTITY,
                           VK_ERR_IDENTITY);
    testbed.level[VK_BODY_TEMPERATURE] = -50;
    assert_ends(vk_hdc2010_measure(&sensor, &reading), sensor, VK_ERR_DAMAGED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(offsets_are_added_and_humidity_stays_in_range),
        testbed_test(faults_are_reported_and_zeros_are_no_temperature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
