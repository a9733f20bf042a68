#include <vitalkit/drivers/ads129x.h>

#include "sim/chips/ads129x_model.h"
#include "tests/support/testbed.h"

static vk_ads129x ads;
static vk_ads129x_model chip;

static const vk_ads129x_config HOLTER = {.bus = &testbed.wiring.bus,
                                         .rate_hz = 500,
                                         .gain = {4, 6, 6, 12},
                                         .respiration_khz = 32,
                                         .respiration_decidegrees = 675};

static void wire(const vk_ads129x_config *config) {
    testbed.width = 6;
    vk_ads129x_model_init(&chip, &testbed.body, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    assert_int_equal(vk_ads129x_init(&ads, config), VK_OK);
}

static void start(const vk_ads129x_config *config) {
    wire(config);
    assert_ends(vk_ads129x_start(&ads), ads, VK_OK);
}

static const int32_t *take(int frames) {
    while (frames--) assert_int_equal(vk_ads129x_read(&ads, testbed_await_us(&chip.model), testbed_sink, NULL), VK_OK);
    return testbed.frames[testbed.count - 1];
}

static void the_first_frame_is_already_calibrated(void **state) {
    (void)state;
    testbed.level[VK_BODY_IMPEDANCE] = 500;
    testbed.level[VK_BODY_ECG_1] = 1e-3;
    testbed.level[VK_BODY_ECG_2] = -1e-3;
    testbed.level[VK_BODY_ECG_3] = -0.3;
    start(&HOLTER);
    const int32_t *frame = take(1);
    assert_near(frame[0] / VK_ADS129X_COUNTS_PER_VOLT(4), 15e-3, 5e-6);
    assert_near(frame[1], 0x51EC, 100);
    assert_near(frame[2], -0x51EC, 100);
    assert_int_equal(frame[3], -0x800000);
    assert_int_equal(frame[4], 0);
    assert_int_equal(chip.registers[0x01], 0x05);
    assert_int_equal(chip.registers[0x16], 0xEA);
    assert_int_equal(chip.registers[0x17], 0x22);
}

static void every_rate_runs_on_the_chips_own_clock(void **state) {
    (void)state;
    for (uint16_t rate_hz = 250; rate_hz <= 8000; rate_hz *= 2) {
        testbed_reset(NULL);
        vk_ads129x_config config = HOLTER;
        config.rate_hz = rate_hz;
        config.high_resolution = rate_hz == 500 || rate_hz == 2000;
        start(&config);
        take(200);
        assert_int_equal(testbed.lost, 0);
        assert_near(199e6 / (double)(ads.pace.last_us - ads.pace.first_us), rate_hz * 1.003, rate_hz * 1e-4);
    }
}

static void a_long_gap_is_counted_exactly(void **state) {
    (void)state;
    testbed.slope[VK_BODY_ECG_1] = 0.02;
    start(&HOLTER);
    take(1000);
    testbed_wait_ms(8000); /* At the nominal rate this would be 12 samples off. */
    take(10);
    testbed_wait_ms(2.5);
    take(10);
    assert_int_equal(testbed.lost, 4012 + 1);
    assert_no_shift(1, 0.02 / 501.5 * VK_ADS129X_COUNTS_PER_VOLT(6), 0.3);
}

static void the_filter_is_one_and_a_half_periods_late(void **state) {
    (void)state;
    testbed.slope[VK_BODY_ECG_1] = 0.5;
    start(&HOLTER);
    const double shown_s = take(10)[1] / VK_ADS129X_COUNTS_PER_VOLT(6) / 0.5;
    assert_near((double)ads.pace.last_us * 1e-6 - shown_s, 1.5 / 501.5, 20e-6);
}

static void lead_off_names_the_channel(void **state) {
    (void)state;
    start(&HOLTER);
    take(3);
    assert_int_equal(ads.lead_off, 0);
    testbed.level[VK_BODY_ECG_2] = NAN;
    assert_int_equal(take(1)[2], 0x7FFFFF);
    assert_int_equal(ads.lead_off, 1 << 2);
    testbed.level[VK_BODY_ECG_2] = 0;
    take(3);
    assert_int_equal(ads.lead_off, 0);
}

static void the_test_signal_is_a_millivolt_each_way(void **state) {
    (void)state;
    start(&(vk_ads129x_config){.bus = &testbed.wiring.bus, .rate_hz = 250, .gain = {6}, .test_signal = true});
    int high = 0;
    for (int i = 0; i < 256; i++) {
        const int32_t counts = take(1)[0];
        assert_near(fabs((double)counts), 0x51EC, 100);
        high += counts > 0;
    }
    assert_near(high, 128, 2);
}

static void faults_are_reported_and_a_spoilt_frame_is_a_gap(void **state) {
    (void)state;
    wire(&HOLTER);
    assert_survives_faults(vk_ads129x_start(&ads), ads, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IO);
    take(5);
    chip.model.fault = VK_FAULT_ALL_ONES;
    assert_int_equal(vk_ads129x_read(&ads, testbed_await_us(&chip.model), testbed_sink, NULL), VK_ERR_DAMAGED);
    chip.model.fault = VK_FAULT_NONE;
    take(1);
    assert_int_equal(testbed.lost, 1);
}

static void impossible_settings_are_refused(void **state) {
    (void)state;
    vk_ads129x_config config = HOLTER;
    config.rate_hz = 360;
    assert_int_equal(vk_ads129x_init(&ads, &config), VK_ERR_RATE);
    config = HOLTER;
    config.gain[1] = 5;
    assert_int_equal(vk_ads129x_init(&ads, &config), VK_ERR_ARGUMENT);
    wire(&HOLTER);
    chip.id = 0x91; /* No respiration. */
    assert_ends(vk_ads129x_start(&ads), ads, VK_ERR_UNSUPPORTED);
}

static void it_starts_again_after_standby(void **state) {
    (void)state;
    start(&HOLTER);
    const double running_ua = testbed_current_ua(&chip.model, 100);
    vk_ads129x_stop(&ads);
    assert_true(testbed_current_ua(&chip.model, 100) < running_ua / 2);
    assert_true(vk_model_next_interrupt_ns(&chip.model, testbed.wiring.now_ns) == VK_NEVER_NS);
    assert_ends(vk_ads129x_start(&ads), ads, VK_OK);
    assert_near(take(2)[1], 0, 100);
    assert_int_equal(testbed.lost, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(the_first_frame_is_already_calibrated),
        testbed_test(every_rate_runs_on_the_chips_own_clock),
        testbed_test(a_long_gap_is_counted_exactly),
        testbed_test(the_filter_is_one_and_a_half_periods_late),
        testbed_test(lead_off_names_the_channel),
        testbed_test(the_test_signal_is_a_millivolt_each_way),
        testbed_test(faults_are_reported_and_a_spoilt_frame_is_a_gap),
        testbed_test(impossible_settings_are_refused),
        testbed_test(it_starts_again_after_standby),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
