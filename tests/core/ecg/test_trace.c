#include <vitalkit/trace.h>

#include <stdlib.h>
#include <string.h>

#include "sim/random.h"
#include "tests/support/testing.h"

enum { SECONDS = 24, MOST = 2000 * SECONDS, OFFSET_UV = 300000 };

static int32_t clean[MOST], filtered[MOST + 10000], waiting[10000];

static double bump(double time_s, double width_s) { return exp(-time_s * time_s / (2 * width_s * width_s)); }

/* The R peak is 0.2 s into each beat, the T peak 0.42 s. */
static double ecg_uv(double time_s, double interval_s) {
    const double t = fmod(time_s, interval_s) - 0.2;
    return 120 * bump(t + 0.14, 0.02) + 1500 * bump(t, 0.009) - 400 * bump(t - 0.025, 0.007) +
           400 * bump(t - 0.22, 0.035);
}

/* From clean to filtered, with the delay taken out. Returns the frequency found. */
static double filter(int rate_hz, size_t piece) {
    const size_t count = (size_t)rate_hz * SECONDS, delay = vk_baseline_delay((uint32_t)rate_hz * 1000);
    vk_mains mains;
    vk_baseline baseline;
    assert_int_equal(vk_mains_init(&mains, (uint32_t)rate_hz * 1000), VK_OK);
    assert_int_equal(vk_baseline_init(&baseline, (uint32_t)rate_hz * 1000, waiting, delay), VK_OK);
    memcpy(filtered, clean, count * sizeof *clean);
    for (size_t n = 0; n < count; n += piece) {
        vk_mains_filter(&mains, filtered + n, count - n < piece ? count - n : piece);
        vk_baseline_filter(&baseline, filtered + n, count - n < piece ? count - n : piece);
    }
    for (size_t n = 0; n < delay; n++) filtered[count + n] = VK_MISSING;
    vk_baseline_filter(&baseline, filtered + count, delay);
    memmove(filtered, filtered + delay, count * sizeof *filtered);
    return vk_mains_frequency_hz(&mains);
}

/* From the fourth second to the fourth before the end. */
static double peak_to_peak(const int32_t *samples, int rate_hz) {
    double low = INFINITY, high = -INFINITY;
    for (int n = 4 * rate_hz; n < (SECONDS - 4) * rate_hz; n++) {
        low = fmin(low, samples[n]);
        high = fmax(high, samples[n]);
    }
    return high - low;
}

static void hum_is_found_and_followed_as_it_drifts(void **state) {
    (void)state;
    static const int rates_hz[] = {128, 250, 360, 500, 1302, 2000};
    static const double starts_hz[] = {49.0, 49.68, 50.4, 59.3, 60.0, 60.6};
    for (size_t i = 0; i < 36; i++) {
        const int rate_hz = rates_hz[i / 6];
        const double start_hz = starts_hz[i % 6], hz_per_s = 0.01;
        vk_random random = {i};
        for (int n = 0; n < rate_hz * SECONDS; n++) {
            const double t = (double)n / rate_hz, hum = 500 * sin(2 * M_PI * (start_hz + hz_per_s * t / 2) * t);
            clean[n] = (int32_t)lround(OFFSET_UV + ecg_uv(t, 0.8) + hum + 2 * vk_random_normal(&random));
        }
        assert_near(filter(rate_hz, 100), start_hz + hz_per_s * SECONDS, 0.03);
        for (int n = 0; n < rate_hz * SECONDS; n++) filtered[n] -= (int32_t)lround(ecg_uv((double)n / rate_hz, 0.8));
        /* Of 1000 uV, noise included. Just below half the rate, the fit is poorer. */
        assert_near(peak_to_peak(filtered, rate_hz), 0, start_hz > 0.45 * rate_hz ? 200 : 70);
    }
}

static void an_ecg_without_hum_passes_the_mains_filter_unchanged(void **state) {
    (void)state;
    vk_random random = {1};
    for (int n = 0; n < 500 * SECONDS; n++)
        clean[n] = filtered[n] = (int32_t)(ecg_uv(n / 500.0, 0.73) + 10 * vk_random_normal(&random));
    vk_mains mains;
    vk_mains_init(&mains, 500000);
    vk_mains_filter(&mains, filtered, 500 * SECONDS);
    assert_memory_equal(clean, filtered, 500 * SECONDS * sizeof *clean);
}

static void qrs_and_t_keep_their_heights_under_hum_and_wander(void **state) {
    (void)state;
    static const double intervals_s[] = {1.5, 1.0, 0.8, 0.54};
    for (size_t i = 0; i < 4; i++) {
        const double interval_s = intervals_s[i];
        for (int n = 0; n < 500 * SECONDS; n++) {
            const double t = n / 500.0;
            clean[n] = (int32_t)(OFFSET_UV + ecg_uv(t, interval_s) + 200 * sin(2 * M_PI * 49.68 * t) +
                                 200 * sin(2 * M_PI * 0.05 * t));
        }
        filter(500, 64);
        for (int beat = (int)(5 / interval_s); beat < (SECONDS - 5) / interval_s; beat++) {
            const int32_t *r = filtered + lround((beat * interval_s + 0.2) * 500), level = r[-30];
            assert_near((r[0] - level) / ecg_uv(0.2, interval_s), 1, 0.02);
            assert_near((r[110] - level) / ecg_uv(0.42, interval_s), 1, 0.02);
        }
    }
}

static double gain_at(double frequency_hz, int rate_hz) {
    for (int n = 0; n < rate_hz * SECONDS; n++) clean[n] = (int32_t)(1000 * sin(2 * M_PI * frequency_hz * n / rate_hz));
    filter(rate_hz, 1000);
    return peak_to_peak(filtered, rate_hz) / peak_to_peak(clean, rate_hz);
}

/* IEC 60601-2-47 allows 3 dB. */
static void the_band_from_0_67_to_40_hz_is_flat_and_wander_is_stopped(void **state) {
    (void)state;
    static const double band_hz[] = {0.67, 1, 2, 5, 10, 20, 24.7, 30, 38.7, 39.5, 40};
    static const int rates_hz[] = {128, 250, 1000};
    for (size_t r = 0; r < 3; r++) {
        for (size_t i = 0; i < 11; i++) assert_near(gain_at(band_hz[i], rates_hz[r]), 1, 0.04);
        assert_near(gain_at(0.1, rates_hz[r]), 0, 0.02);
        assert_near(gain_at(0.2, rates_hz[r]), 0, 0.15);
    }
}

/* IEC 60601-2-47: 3 mV for 100 ms may leave 0.1 mV and 0.3 mV/s. */
static void an_impulse_leaves_no_offset_and_no_slope(void **state) {
    (void)state;
    for (int start = 5000; start < 5020; start += 3) {
        for (int n = 0; n < 500 * SECONDS; n++) clean[n] = OFFSET_UV + (n >= start && n < start + 50 ? 3000 : 0);
        filter(500, 77);
        for (int n = 0; n < 500 * SECONDS; n++) assert_near(filtered[n], clean[n] - OFFSET_UV, 1);
    }
}

static void gaps_stay_and_a_new_offset_after_one_does_not_ring(void **state) {
    (void)state;
    for (int n = 0; n < 250 * SECONDS; n++) clean[n] = n < 2003 ? OFFSET_UV : n < 2107 || n == 4000 ? VK_MISSING : -5;
    filter(250, 31);
    for (int n = 0; n < 250 * SECONDS; n++) assert_true(filtered[n] == (clean[n] == VK_MISSING ? VK_MISSING : 0));
}

static void pieces_do_not_matter_and_full_scale_noise_does_not_overflow(void **state) {
    (void)state;
    static int32_t whole[360 * SECONDS];
    vk_random random = {2};
    for (int n = 0; n < 360 * SECONDS; n++)
        clean[n] = n < 3000   ? (int32_t)vk_random_bits(&random)
                   : n < 4000 ? (vk_random_below(&random, 9) ? VK_MISSING : INT32_MAX)
                              : (int32_t)(2e9 * sin(n * 2 * M_PI / 6));
    filter(360, MOST);
    memcpy(whole, filtered, sizeof whole);
    filter(360, 1);
    assert_memory_equal(whole, filtered, sizeof whole);
}

static void wrong_rates_and_too_little_room_are_refused(void **state) {
    (void)state;
    vk_mains mains;
    vk_baseline baseline;
    assert_int_equal(vk_mains_init(&mains, 49999), VK_ERR_RATE);
    assert_int_equal(vk_baseline_init(&baseline, 0, waiting, 10000), VK_ERR_RATE);
    assert_int_equal(vk_baseline_init(&baseline, 250000, waiting, 100), VK_ERR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(hum_is_found_and_followed_as_it_drifts),
                                       cmocka_unit_test(an_ecg_without_hum_passes_the_mains_filter_unchanged),
                                       cmocka_unit_test(qrs_and_t_keep_their_heights_under_hum_and_wander),
                                       cmocka_unit_test(the_band_from_0_67_to_40_hz_is_flat_and_wander_is_stopped),
                                       cmocka_unit_test(an_impulse_leaves_no_offset_and_no_slope),
                                       cmocka_unit_test(gaps_stay_and_a_new_offset_after_one_does_not_ring),
                                       cmocka_unit_test(pieces_do_not_matter_and_full_scale_noise_does_not_overflow),
                                       cmocka_unit_test(wrong_rates_and_too_little_room_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
