#include <vitalkit/signal.h>

#include "core/dsp/resample.h"
#include "sim/random.h"
#include "tests/support/testing.h"

enum { TO_HZ = 125, MOST = 16000 };
static const uint32_t rates_millihertz[] = {50000, 100000, 124999, 125000, 128000, 360000, 512340, 8000000};
#define EACH_RATE for (const uint32_t *rate = rates_millihertz; rate < rates_millihertz + 8; rate++)

static int32_t inputs[MOST], outputs[3 * MOST];

static size_t resample_all(uint32_t rate_millihertz, size_t count) {
    vk_resampler resampler;
    vk_resampler_init(&resampler, rate_millihertz, TO_HZ * 1000);
    return vk_resample(&resampler, inputs, count, 1, outputs);
}

static void a_slow_sine_keeps_its_size_and_time(void **state) {
    (void)state;
    EACH_RATE {
        for (size_t i = 0; i < MOST; i++) inputs[i] = (int32_t)lrint(1e5 * sin(2 * M_PI * (double)i * 1000 / *rate));
        const size_t count = resample_all(*rate, MOST);
        assert_near((double)count, (double)MOST * TO_HZ * 1000 / *rate, 2.5);
        for (size_t i = 1; i < count; i++)
            assert_near((double)outputs[i] / VK_RESAMPLE_GAIN, 1e5 * sin(2 * M_PI * (double)i / TO_HZ), 220);
    }
}

static void a_constant_stays_constant_even_beyond_the_limit(void **state) {
    (void)state;
    static const int32_t values[] = {0, -7, 8388607, INT32_MAX, -INT32_MAX};
    EACH_RATE for (size_t v = 0; v < sizeof values / sizeof *values; v++) {
        for (size_t i = 0; i < 1000; i++) inputs[i] = values[v];
        const size_t count = resample_all(*rate, 1000);
        assert_near(outputs[0], VK_RESAMPLE_GAIN * fmax(fmin(values[v], VK_RESAMPLE_LIMIT), -VK_RESAMPLE_LIMIT), 1);
        for (size_t i = 1; i < count; i++) assert_int_equal(outputs[i], outputs[0]);
    }
}

static void a_lost_sample_is_averaged_around_and_a_gap_stays_a_gap(void **state) {
    (void)state;
    for (size_t i = 0; i < 1000; i++) inputs[i] = i == 100 || (i >= 400 && i < 800) ? VK_MISSING : 50;
    const size_t count = resample_all(1000000, 1000);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(outputs[i], i >= 50 && i < 100 ? VK_MISSING : 50 * VK_RESAMPLE_GAIN);
}

static void pieces_of_the_needed_size_give_the_same_outputs(void **state) {
    (void)state;
    vk_random random = {1};
    for (size_t i = 0; i < MOST; i++)
        inputs[i] = vk_random_below(&random, 300) ? (int32_t)vk_random_below(&random, 9999) : VK_MISSING;
    EACH_RATE {
        resample_all(*rate, MOST);
        vk_resampler resampler;
        vk_resampler_init(&resampler, *rate, TO_HZ * 1000);
        for (size_t taken = 0, made = 0; taken < MOST - 1000;) {
            int32_t piece[12];
            const size_t wanted = 1 + vk_random_below(&random, 9), needed = vk_resampler_needs(&resampler, wanted);
            const size_t early = vk_resample(&resampler, inputs + taken, needed - 1, 1, piece);
            const size_t count = early + vk_resample(&resampler, inputs + taken + needed - 1, 1, 1, piece + early);
            assert_true(early < wanted && count >= wanted && count <= wanted + 2);
            assert_memory_equal(piece, outputs + made, count * sizeof *piece);
            taken += needed;
            made += count;
        }
    }
}

/* Samples that lie apart take the portable path. */
static void every_path_gives_the_same_bits(void **state) {
    (void)state;
    static int32_t apart[2 * MOST], others[3 * MOST];
    vk_random random = {2};
    EACH_RATE for (uint32_t range = 1 << 10; range <= 1 << 26; range <<= 1) {
        for (size_t i = 0; i < MOST; i++)
            apart[2 * i] = inputs[i] = (int32_t)vk_random_below(&random, range) - (int32_t)(i / 900 % 2 * range);
        vk_resampler one, other;
        vk_resampler_init(&one, *rate, TO_HZ * 1000);
        other = one;
        for (size_t taken = 0, count; taken < MOST - 700; taken += count) {
            count = vk_random_below(&random, vk_random_below(&random, 4) ? 700 : 3);
            const size_t made = vk_resample(&one, inputs + taken, count, 1, outputs);
            assert_int_equal(vk_resample(&other, apart + 2 * taken, count, 2, others), made);
            assert_memory_equal(outputs, others, made * sizeof *outputs);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_sine_keeps_its_size_and_time),
        cmocka_unit_test(a_constant_stays_constant_even_beyond_the_limit),
        cmocka_unit_test(a_lost_sample_is_averaged_around_and_a_gap_stays_a_gap),
        cmocka_unit_test(every_path_gives_the_same_bits),
        cmocka_unit_test(pieces_of_the_needed_size_give_the_same_outputs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
