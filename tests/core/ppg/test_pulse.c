#include <vitalkit/pulse.h>

#include <stdlib.h>
#include <string.h>

#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { RATE_HZ = 50, MOST = 1200, FULL_SCALE = 262143 };

typedef struct {
    int rate_hz;
    size_t count, pushed;
    int32_t *infrared, *red;
    vk_patient *patient;
    vk_pulse_config config;
    vk_pulse_event pulses[MOST];
    vk_pulse_reading readings[MOST];
    size_t pulse_count, reading_count;
    int64_t longest_delay_us;
} trial;

static void take_pulse(void *user, const vk_pulse_event *pulse) {
    trial *t = user;
    const int64_t delay_us = (int64_t)t->pushed * 1000000 / t->rate_hz - pulse->time_us;
    if (pulse->time_us > 4000000 && delay_us > t->longest_delay_us) t->longest_delay_us = delay_us;
    t->pulses[t->pulse_count++] = *pulse;
}

static void take_reading(void *user, const vk_pulse_reading *reading) {
    trial *t = user;
    assert_int_equal(reading->start_us, t->reading_count ? t->readings[t->reading_count - 1].end_us : 0);
    t->readings[t->reading_count++] = *reading;
}

static trial *start(vk_patient_phase phase, float perfusion_pct, int rate_hz, double seconds) {
    trial *t = calloc(1, sizeof *t);
    t->patient = patient_new(&(vk_patient_config){
        .seed = 3, .steady = true, .phases = &phase, .phase_count = 1, .perfusion_pct = perfusion_pct});
    t->rate_hz = rate_hz;
    t->count = (size_t)(seconds * rate_hz);
    t->infrared = patient_samples(t->patient, VK_BODY_INFRARED, rate_hz, t->count);
    t->red = patient_samples(t->patient, VK_BODY_RED, rate_hz, t->count);
    t->config =
        (vk_pulse_config){(uint32_t)rate_hz * 1000, true, 5000, FULL_SCALE, {0, 0, 0}, take_pulse, take_reading, t};
    free(t->patient);
    return t;
}

static trial *at_rest(double seconds) { return start((vk_patient_phase){.seconds = 0}, 2, RATE_HZ, seconds); }

/* Returns the last reading. */
static vk_pulse_reading run_in_pieces(trial *t, size_t piece) {
    vk_pulse pulse;
    t->pulse_count = t->reading_count = 0;
    assert_int_equal(vk_pulse_init(&pulse, &t->config), VK_OK);
    for (size_t at = 0; at < t->count; at = t->pushed) {
        t->pushed = t->count - at < piece ? t->count : at + piece;
        vk_pulse_push(&pulse, t->infrared + at, t->red ? t->red + at : NULL, t->pushed - at);
    }
    vk_pulse_flush(&pulse);
    return t->readings[t->reading_count - 1];
}

static vk_pulse_reading run(trial *t) { return run_in_pieces(t, t->count); }

static void end(trial *t) {
    free(t->infrared);
    free(t->red);
    free(t);
}

static vk_pulse_quality quality_at(const trial *t, int second) {
    const vk_pulse_reading *reading = t->readings;
    while (reading->end_us <= second * INT64_C(1000000)) reading++;
    return reading->quality;
}

/* Each pulse lies half-way up a true one's rise. Returns the share of the true ones that was found. */
static double share_found(const trial *t, vk_patient_phase phase) {
    static vk_patient_beat beats[MOST];
    vk_patient *patient =
        patient_new(&(vk_patient_config){.seed = 3, .steady = true, .phases = &phase, .phase_count = 1});
    const size_t count = vk_patient_beats(patient, 0, (double)t->count / t->rate_hz - 0.4, beats, MOST);
    size_t found = 0;
    for (size_t p = 0, b = 0; p < t->pulse_count; p++) {
        const double foot_s = (double)t->pulses[p].time_us / 1e6 - 0.07;
        if (foot_s < beats[0].pulse_s - 0.1 || foot_s > beats[count - 1].pulse_s + 0.1) continue;
        while (b + 1 < count && beats[b].pulse_s < foot_s - 0.1) b++;
        assert_near(foot_s, beats[b++].pulse_s, 0.02);
        found++;
    }
    free(patient);
    return (double)found / (double)count;
}

static void every_pulse_is_found_once_at_any_rate_and_either_way_up(void **state) {
    (void)state;
    static const int rates_hz[] = {25, 50, 64, 300, 1000};
    static const float hearts_bpm[] = {70, 36, 200, 130, 50};
    for (size_t i = 0; i < 10; i++) {
        const vk_patient_phase phase = {.heart_rate_bpm = hearts_bpm[i / 2]};
        trial *t = start(phase, 2, rates_hz[i / 2], 30);
        for (size_t at = 0; at < t->count && i % 2 && phase.heart_rate_bpm < 200; at++)
            t->infrared[at] = 140000 - t->infrared[at];
        const vk_pulse_reading last = run(t);
        assert_int_equal(last.quality, VK_PULSE_GOOD);
        assert_near(last.rate_bpm / phase.heart_rate_bpm, 1, 0.03);
        assert_near(last.autocorrelation_bpm / last.rate_bpm, 1, 0.03);
        assert_near(share_found(t, phase), 1, 0.06);
        end(t);
    }
}

static void fibrillation_is_read_without_invented_pulses(void **state) {
    (void)state;
    const vk_patient_phase phase = {.rhythm = VK_PATIENT_AF};
    trial *t = start(phase, 2, RATE_HZ, 60);
    run(t);
    assert_near(share_found(t, phase), 1, 0.3);
    end(t);
}

static void pieces_change_nothing_and_the_delay_holds(void **state) {
    (void)state;
    trial *t = at_rest(30);
    run(t);
    const trial whole = *t;
    t->longest_delay_us = 0;
    run_in_pieces(t, 1);
    assert_in_range(t->longest_delay_us, 1, VK_PULSE_DELAY_MS * 1000);
    assert_int_equal(t->pulse_count, whole.pulse_count);
    assert_int_equal(t->reading_count, whole.reading_count);
    for (size_t i = 0; i < t->pulse_count; i++) assert_int_equal(t->pulses[i].time_us, whole.pulses[i].time_us);
    for (size_t i = 0; i < t->reading_count; i++) assert_near(t->readings[i].ratio, whole.readings[i].ratio, 0);
    end(t);
}

static void three_beats_give_a_spot_value(void **state) {
    (void)state;
    for (int spo2_pct = 70; spo2_pct < 100; spo2_pct += 7) {
        trial *t = start((vk_patient_phase){.spo2_pct = (float)spo2_pct}, 2, RATE_HZ, 2.8);
        const vk_pulse_reading spot = run(t);
        assert_int_equal(spot.oxygen_quality, VK_PULSE_GOOD);
        assert_near(spot.spo2_pct, spo2_pct, 1);
        assert_near(spot.perfusion_pct, 2, 0.3);
        t->count = RATE_HZ * 3 / 2;
        assert_int_equal(run(t).oxygen_quality, VK_PULSE_TOO_SHORT);
        end(t);
    }
}

static void a_device_has_its_own_curve_which_stops_at_100(void **state) {
    (void)state;
    trial *t = at_rest(10);
    t->config.curve = (vk_spo2_curve){0, -17, 104};
    const vk_pulse_reading spot = run(t);
    assert_near(spot.spo2_pct, 104 - 17 * spot.ratio, 1e-3);
    t->config.curve.c = 130;
    assert_near(run(t).spo2_pct, 100, 0);
    t->config.curve.c = 40;
    assert_int_equal(run(t).oxygen_quality, VK_PULSE_OFF_CURVE);
    end(t);
}

static void spo2_is_refused_with_its_reason(void **state) {
    (void)state;
    trial *t = start((vk_patient_phase){.seconds = 0}, 0.07f, RATE_HZ, 10);
    assert_int_equal(run(t).oxygen_quality, VK_PULSE_LOW_PERFUSION);
    end(t);
    t = at_rest(10);
    t->config.full_scale = 69900;
    assert_int_equal(run(t).oxygen_quality, VK_PULSE_CLIPPED);
    t->config.full_scale = 0;
    for (size_t at = 0; at < t->count; at++) t->infrared[at] = t->infrared[at] > 69600 ? 69600 : t->infrared[at];
    assert_int_equal(run(t).oxygen_quality, VK_PULSE_CLIPPED);
    end(t);
    t = at_rest(10);
    free(t->red);
    t->red = NULL;
    assert_int_equal(run(t).oxygen_quality, VK_PULSE_NO_RED);
    assert_true(t->readings[0].has_perfusion);
    end(t);
}

static void movement_never_gives_a_wrong_spo2(void **state) {
    (void)state;
    static const float movements_pct[] = {0.15f, 0.3f, 0.5f, 1, 3};
    for (size_t i = 0; i < 5; i++) {
        trial *t = start((vk_patient_phase){.noise.light_motion_pct = movements_pct[i]}, 2, RATE_HZ, 120);
        run(t);
        for (const vk_pulse_reading *reading = t->readings; reading < t->readings + t->reading_count; reading++)
            if (reading->oxygen_quality == VK_PULSE_GOOD) assert_near(reading->spo2_pct, 97, 3);
        end(t);
    }
}

static void noted_motion_refuses_the_readings_that_rest_on_it(void **state) {
    (void)state;
    trial *t = at_rest(30);
    vk_pulse pulse;
    vk_pulse_init(&pulse, &t->config);
    vk_pulse_push(&pulse, t->infrared, t->red, t->count / 2);
    vk_pulse_note_motion(&pulse);
    vk_pulse_push(&pulse, t->infrared + t->count / 2, t->red + t->count / 2, t->count / 2);
    for (int second = 0; second < 25; second++)
        assert_int_equal(quality_at(t, second), second >= 12 && second <= 17 ? VK_PULSE_MOTION : VK_PULSE_GOOD);
    end(t);
}

static void gaps_and_darkness_are_named_and_nothing_is_held(void **state) {
    (void)state;
    trial *t = at_rest(60);
    for (size_t at = 500; at < 1000; at++) t->infrared[at] = VK_MISSING, t->infrared[at + 1000] = 300;
    t->red[2500] = t->red[2501] = VK_MISSING;
    run(t);
    static const vk_pulse_quality expected[] = {VK_PULSE_GOOD,      VK_PULSE_MISSING, VK_PULSE_GOOD,
                                                VK_PULSE_NO_FINGER, VK_PULSE_GOOD,    VK_PULSE_GOOD};
    for (int second = 0; second < 60; second++)
        if (second % 10) assert_int_equal(quality_at(t, second), expected[second / 10]);
    size_t gaps = 0;
    for (size_t i = 0; i < t->pulse_count; i++) gaps += t->pulses[i].follows_gap;
    assert_int_equal(gaps, 3);
    end(t);
}

static void noise_drift_and_full_scale_give_nothing(void **state) {
    (void)state;
    trial *t = at_rest(1);
    t->count = (size_t)600 * RATE_HZ;
    t->config.finger = t->config.full_scale = 0;
    int32_t *colours[] = {t->infrared = realloc(t->infrared, 4 * t->count), t->red = realloc(t->red, 4 * t->count)};
    uint32_t random = 1;
    for (int kind = 0; kind < 4; kind++) {
        for (size_t i = 0; i < 2 * t->count; i++) {
            int32_t *sample = &colours[i % 2][i / 2];
            const int32_t noise = (int32_t)(random = random * 1664525 + 1013904223);
            const int32_t kinds[] = {90000, 90000 + noise / 9000000,
                                     i < 2 || kind != 2 ? 90000 : sample[-1] + noise / 90000000, noise};
            *sample = kinds[kind];
        }
        run(t);
        assert_int_equal(t->pulse_count, 0);
        for (size_t i = 0; i < t->reading_count; i++) assert_int_not_equal(t->readings[i].quality, VK_PULSE_GOOD);
    }
    end(t);
}

static void a_bad_config_is_refused(void **state) {
    (void)state;
    vk_pulse pulse;
    assert_int_equal(vk_pulse_init(&pulse, &(vk_pulse_config){19000, .sink = take_pulse}), VK_ERR_RATE);
    assert_int_equal(vk_pulse_init(&pulse, &(vk_pulse_config){50000, .sink = NULL}), VK_ERR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pulse_is_found_once_at_any_rate_and_either_way_up),
        cmocka_unit_test(fibrillation_is_read_without_invented_pulses),
        cmocka_unit_test(pieces_change_nothing_and_the_delay_holds),
        cmocka_unit_test(three_beats_give_a_spot_value),
        cmocka_unit_test(a_device_has_its_own_curve_which_stops_at_100),
        cmocka_unit_test(spo2_is_refused_with_its_reason),
        cmocka_unit_test(movement_never_gives_a_wrong_spo2),
        cmocka_unit_test(noted_motion_refuses_the_readings_that_rest_on_it),
        cmocka_unit_test(gaps_and_darkness_are_named_and_nothing_is_held),
        cmocka_unit_test(noise_drift_and_full_scale_give_nothing),
        cmocka_unit_test(a_bad_config_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
