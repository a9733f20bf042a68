#include <vitalkit/drivers/mpu9250.h>

#include "sim/chips/mpu9250_model.h"
#include "tests/support/testbed.h"

static vk_mpu9250 mpu;
static vk_mpu9250_model chip;

static void wire(uint8_t range_g, uint16_t range_dps) {
    testbed.width = range_g && range_dps ? 6 : 3;
    vk_mpu9250_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    const vk_mpu9250_config config = {&testbed.wiring.bus, VK_MPU9250_ADDRESS, .rate_hz = 100, .range_g = range_g,
                                      .range_dps = range_dps};
    assert_int_equal(vk_mpu9250_init(&mpu, &config), VK_OK);
}

static vk_status read_after(double ms) {
    testbed_wait_ms(ms);
    return vk_mpu9250_read(&mpu, testbed_sink, NULL);
}

static void an_mpu_6500_gives_all_six_axes(void **state) {
    (void)state;
    testbed.level[VK_BODY_ACCELERATION_Y] = -1;
    testbed.level[VK_BODY_ROTATION_Z] = 100;
    wire(4, 500);
    chip.id = 0x70;
    assert_ends(vk_mpu9250_start(&mpu), mpu, VK_OK);
    assert_int_equal(read_after(200), VK_OK);
    assert_near((double)testbed.count, 20, 1);
    const int32_t expected[] = {0, -8192, 0, 0, 0, 6554};
    for (int axis = 0; axis < 6; axis++) assert_near(testbed.frames[9][axis], expected[axis], 60);
}

static void an_overflow_shifts_neither_time_nor_axes(void **state) {
    (void)state;
    testbed.slope[VK_BODY_ACCELERATION_X] = 0.5;
    testbed.level[VK_BODY_ACCELERATION_Z] = 1;
    wire(16, 250);
    assert_ends(vk_mpu9250_start(&mpu), mpu, VK_OK);
    for (int i = 0; i < 40; i++) assert_int_equal(read_after(i == 30 ? 12000 : 300), VK_OK);
    assert_near((double)testbed.lost, 1153, 3);
    assert_no_shift(0, 0.5 / 99.6 * 2048, 3);
    assert_near(testbed.frames[testbed.count - 1][2], 2048, 20);
}

static void what_is_off_draws_nothing(void **state) {
    (void)state;
    wire(2, 0);
    assert_ends(vk_mpu9250_start(&mpu), mpu, VK_OK);
    assert_near(testbed_current_ua(&chip.model, 800), 450, 1);
    assert_int_equal(read_after(0), VK_OK);
    assert_near((double)testbed.count, 80, 1);
    assert_int_equal(vk_mpu9250_stop(&mpu), VK_OK);
    assert_near(testbed_current_ua(&chip.model, 1000), 8, 0.1);
}

static void faults_and_a_brown_out_are_reported(void **state) {
    (void)state;
    wire(2, 250);
    assert_survives_faults(vk_mpu9250_start(&mpu), mpu, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IDENTITY);
    chip.model.fault = VK_FAULT_ALL_ONES;
    assert_int_equal(read_after(100), VK_ERR_DAMAGED);
    chip.model.fault = VK_FAULT_NONE;
    vk_model_power(&chip.model, testbed.wiring.now_ns, false);
    vk_model_power(&chip.model, testbed.wiring.now_ns, true);
    assert_int_equal(read_after(300), VK_ERR_TIMEOUT);
    assert_int_equal(testbed.count, 0);
}

static void a_rate_that_the_divider_cannot_make_is_refused(void **state) {
    (void)state;
    const vk_mpu9250_config config = {.bus = &testbed.wiring.bus, .rate_hz = 30, .range_g = 2};
    assert_int_equal(vk_mpu9250_init(&mpu, &config), VK_ERR_RATE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(an_mpu_6500_gives_all_six_axes),
        testbed_test(an_overflow_shifts_neither_time_nor_axes),
        testbed_test(what_is_off_draws_nothing),
        testbed_test(faults_and_a_brown_out_are_reported),
        testbed_test(a_rate_that_the_divider_cannot_make_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
