/* A bench for one chip: a bus, a clock, a body whose signals tell the time, and a sink that keeps what it is given. */
#ifndef VK_TEST_TESTBED_H
#define VK_TEST_TESTBED_H

#include "sim/chips/wiring.h"
#include "tests/support/testing.h"

enum { TESTBED_FRAMES = 8192, TESTBED_VALUES = 6 };

typedef struct {
    vk_wiring wiring;
    vk_body body; /* Each signal is level + slope * time. */
    double level[VK_BODY_SIGNALS], slope[VK_BODY_SIGNALS];

    size_t width; /* Values in a frame; for the test to set. */
    size_t count; /* Frames so far, lost ones included: */
    size_t lost;  /* these, which are VK_MISSING. */
    int32_t frames[TESTBED_FRAMES][TESTBED_VALUES];
} chip_testbed;

extern chip_testbed testbed;

/* Clears the testbed; a cmocka setup. */
int testbed_reset(void **state);
#define testbed_test(function) cmocka_unit_test_setup(function, testbed_reset)

void testbed_wait_ms(double ms);
void testbed_sleep_until_retry(const vk_chip *chip);

/* Sleeps until the model's next interrupt, and returns that time. */
int64_t testbed_await_us(vk_model *model);

/* Repeats a call while it answers VK_BUSY, as an event loop would, and checks how it ends. */
#define assert_ends(call, driver, expected)                                                                            \
    do {                                                                                                               \
        vk_status status_;                                                                                             \
        while ((status_ = (call)) == VK_BUSY) testbed_sleep_until_retry(&(driver).chip);                               \
        assert_int_equal(status_, (expected));                                                                         \
    } while (0)

/* The call fails in each of the three ways with the given status, and works once the fault has gone. */
#define assert_survives_faults(call, driver, model, silent, wrong_id, all_ones)                                        \
    do {                                                                                                               \
        const vk_status expected_[] = {VK_OK, (silent), (wrong_id), (all_ones)};                                       \
        for (int fault_ = VK_FAULT_ALL_ONES; fault_ >= VK_FAULT_NONE; fault_--) {                                      \
            (model).fault = (vk_fault)fault_;                                                                          \
            assert_ends(call, driver, expected_[fault_]);                                                              \
        }                                                                                                              \
    } while (0)

void testbed_sink(void *user, const int32_t *values, uint32_t lost);

/* A ramp in this column lies on one line, within so many frames, whatever was lost on the way. */
void assert_no_shift(size_t column, double counts_a_frame, double tolerance_frames);

/* The mean current over the next stretch, with no traffic. */
double testbed_current_ua(vk_model *model, double ms);

/* Raw traffic, for the tests of the models. */
bool testbed_write(const vk_model *model, const uint8_t *bytes, size_t size);
uint32_t testbed_read(const vk_model *model, uint8_t reg, size_t size); /* Big-endian. */
#define TESTBED_BYTES(...) (uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__})

/* One SPI transaction; returns the last four bytes of the answer, big-endian. */
uint32_t testbed_spi(const vk_model *model, uint8_t mode, uint32_t hz, uint8_t *bytes, size_t size);

#endif
