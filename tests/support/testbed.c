#include "tests/support/testbed.h"

#include <string.h>

chip_testbed testbed;

static double sense(void *self, vk_body_signal signal, double time_s) {
    (void)self;
    return testbed.level[signal] + testbed.slope[signal] * time_s;
}

int testbed_reset(void **state) {
    (void)state;
    memset(&testbed, 0, sizeof testbed);
    vk_wiring_init(&testbed.wiring);
    testbed.body.sense = sense;
    return 0;
}

void testbed_wait_ms(double ms) { testbed.wiring.now_ns += (int64_t)(ms * 1e6); }

void testbed_sleep_until_retry(const vk_chip *chip) {
    assert_true(testbed.wiring.now_ns < 3600 * VK_NS_PER_S);
    if (chip->retry_us * VK_NS_PER_US > testbed.wiring.now_ns) testbed.wiring.now_ns = chip->retry_us * VK_NS_PER_US;
}

int64_t testbed_await_us(vk_model *model) {
    const int64_t time_ns = vk_model_next_interrupt_ns(model, testbed.wiring.now_ns);
    assert_true(time_ns > testbed.wiring.now_ns && time_ns != VK_NEVER_NS);
    testbed.wiring.now_ns = time_ns;
    assert_true(vk_model_interrupting(model, time_ns));
    return time_ns / VK_NS_PER_US;
}

void testbed_sink(void *user, const int32_t *values, uint32_t lost) {
    (void)user;
    assert_true(testbed.count + lost < TESTBED_FRAMES);
    for (uint32_t i = 0; i < lost; i++, testbed.count++) {
        for (size_t column = 0; column < testbed.width; column++) testbed.frames[testbed.count][column] = VK_MISSING;
    }
    testbed.lost += lost;
    memcpy(testbed.frames[testbed.count++], values, testbed.width * sizeof *values);
}

void assert_no_shift(size_t column, double counts_a_frame, double tolerance_frames) {
    assert_true(testbed.count > 1 && testbed.frames[0][column] != VK_MISSING);
    for (size_t i = 1; i < testbed.count; i++) {
        if (testbed.frames[i][column] == VK_MISSING) continue;
        assert_near((testbed.frames[i][column] - testbed.frames[0][column]) / counts_a_frame, (double)i,
                    tolerance_frames);
    }
}

double testbed_current_ua(vk_model *model, double ms) {
    const double before_uc = vk_model_charge_uc(model, testbed.wiring.now_ns);
    testbed_wait_ms(ms);
    return (vk_model_charge_uc(model, testbed.wiring.now_ns) - before_uc) / ms * 1000;
}

static uint32_t big_endian(const uint8_t *bytes, size_t size) {
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++) value = value << 8 | bytes[i];
    return value;
}

bool testbed_write(const vk_model *model, const uint8_t *bytes, size_t size) {
    return testbed.wiring.bus.i2c(&testbed.wiring, model->address, bytes, size, NULL, 0) == VK_OK;
}

uint32_t testbed_read(const vk_model *model, uint8_t reg, size_t size) {
    uint8_t bytes[4] = {0};
    assert_int_equal(testbed.wiring.bus.i2c(&testbed.wiring, model->address, &reg, 1, bytes, size), VK_OK);
    return big_endian(bytes, size);
}

uint32_t testbed_spi(const vk_model *model, uint8_t mode, uint32_t hz, uint8_t *bytes, size_t size) {
    const vk_bus *bus = &testbed.wiring.bus;
    bus->spi_select(bus->user, model->address, mode, hz, true);
    bus->spi_exchange(bus->user, model->address, bytes, bytes, size);
    bus->spi_select(bus->user, model->address, mode, hz, false);
    return big_endian(bytes, size);
}
