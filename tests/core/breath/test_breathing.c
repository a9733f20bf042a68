#include <stdlib.h>

#include <vitalkit/breathing.h>

#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { SECONDS = 300, MOST_EVENTS = 400, KINDS = VK_BREATHING_LOST + 1 };

typedef struct {
    vk_breathing_event events[MOST_EVENTS];
    int count, of_kind[KINDS], rates;
} outcome;

static void keep(void *user, const vk_breathing_event *event) {
    outcome *out = user;
    assert_true(out->count < MOST_EVENTS);
    assert_true(out->count == 0 || event->time_us >= out->events[out->count - 1].time_us);
    out->events[out->count++] = *event;
    out->of_kind[event->kind]++;
    out->rates += event->has_rate;
}

static outcome analyse(const int32_t *samples, size_t rate_hz, size_t piece) {
    outcome out = {0};
    vk_breathing breathing;
    assert_int_equal(vk_breathing_init(&breathing, &(vk_breathing_config){(uint32_t)rate_hz * 1000, keep, &out}),
                     VK_OK);
    for (size_t at = 0, count = SECONDS * rate_hz; at < count; at += piece)
        vk_breathing_push(&breathing, samples + at, count - at < piece ? count - at : piece);
    vk_breathing_flush(&breathing);
    return out;
}

/* With a ripple of the heartbeat, a tenth of a breath high. Leaves the true tops in tops_s. */
static int32_t *chest(vk_patient_phase phase, size_t rate_hz, double *tops_s, size_t *top_count) {
    vk_patient *patient = patient_new(&(vk_patient_config){.seed = 5, .phases = &phase, .phase_count = 1});
    int32_t *samples = patient_samples(patient, VK_BODY_IMPEDANCE, (double)rate_hz, SECONDS * rate_hz);
    for (size_t i = 0; i < SECONDS * rate_hz; i++) samples[i] += (int32_t)(50 * sin(7.5 * (double)i / (double)rate_hz));
    *top_count = vk_patient_breaths(patient, 0, SECONDS, tops_s, MOST_EVENTS);
    free(patient);
    return samples;
}

static void finds_each_breath_from_4_to_60_a_minute(void **state) {
    (void)state;
    static const struct {
        float bpm;
        size_t rate_hz;
    } cases[] = {{4, 25}, {8, 4}, {15, 250}, {30, 10}, {60, 50}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        double tops_s[MOST_EVENTS];
        size_t tops;
        int32_t *samples = chest((vk_patient_phase){.breath_rate_bpm = cases[c].bpm}, cases[c].rate_hz, tops_s, &tops);
        const outcome out = analyse(samples, cases[c].rate_hz, 100);
        assert_near(out.of_kind[VK_BREATHING_BREATH], (double)tops, 2);
        assert_int_equal(out.of_kind[VK_BREATHING_PAUSE], 0);
        assert_int_equal(out.of_kind[VK_BREATHING_LOST], 1);
        for (int i = 4; i < out.count - 1; i++) {
            double off_s = INFINITY;
            for (size_t t = 0; t < tops; t++)
                off_s = fmin(off_s, fabs(tops_s[t] - (double)out.events[i].time_us / 1e6));
            assert_near(off_s, 0, 0.1 + 3 / cases[c].bpm);
            assert_true(out.events[i].has_rate);
            assert_near(out.events[i].rate_bpm, cases[c].bpm, 0.06 * cases[c].bpm);
        }
        free(samples);
    }
}

static void finds_pauses_whatever_the_pieces(void **state) {
    (void)state;
    double tops_s[MOST_EVENTS];
    size_t tops;
    int32_t *samples = chest((vk_patient_phase){.apnea = true}, 50, tops_s, &tops);
    const outcome one = analyse(samples, 50, 1), many = analyse(samples, 50, 1013);
    assert_int_equal(one.count, many.count);
    assert_int_equal(one.of_kind[VK_BREATHING_PAUSE], 4); /* The first comes before there is a rhythm. */
    for (int i = 0; i < one.count; i++) {
        assert_int_equal(one.events[i].time_us, many.events[i].time_us);
        if (one.events[i].kind == VK_BREATHING_PAUSE)
            assert_near((double)(one.events[i + 1].onset_us - one.events[i].time_us) / 1e6, 26, 9);
    }
    free(samples);
}

static void a_gap_or_a_stuck_converter_is_no_pause(void **state) {
    (void)state;
    double tops_s[MOST_EVENTS];
    size_t tops;
    int32_t *samples = chest((vk_patient_phase){0}, 50, tops_s, &tops);
    for (size_t i = 0; i < 30 * 50; i++) samples[60 * 50 + i] = VK_MISSING, samples[180 * 50 + i] = 8388607;
    samples[140 * 50] = VK_MISSING;
    const outcome out = analyse(samples, 50, 64);
    assert_int_equal(out.of_kind[VK_BREATHING_PAUSE], 0);
    assert_int_equal(out.of_kind[VK_BREATHING_LOST], 3);
    assert_near(out.of_kind[VK_BREATHING_BREATH], (double)tops - 15, 3);
    for (int i = 1; i < out.count; i++)
        assert_int_equal(out.events[i].follows_gap, out.events[i - 1].kind == VK_BREATHING_LOST);
    free(samples);
}

static void noise_of_any_size_has_no_breaths(void **state) {
    (void)state;
    static int32_t samples[SECONDS * 50];
    uint32_t chance = 1;
    for (int shift = 0; shift < 32; shift += 5) {
        for (size_t i = 0; i < SECONDS * 50; i++)
            samples[i] = (int32_t)(chance = chance * 1664525 + 1013904223) >> shift;
        assert_int_equal(analyse(samples, 50, 64).count, 0);
    }
}

static void refuses_what_it_cannot_use(void **state) {
    (void)state;
    vk_breathing breathing;
    assert_int_equal(vk_breathing_init(&breathing, &(vk_breathing_config){3999, keep, NULL}), VK_ERR_RATE);
    assert_int_equal(vk_breathing_init(&breathing, &(vk_breathing_config){50000, NULL, NULL}), VK_ERR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_each_breath_from_4_to_60_a_minute),
        cmocka_unit_test(finds_pauses_whatever_the_pieces),
        cmocka_unit_test(a_gap_or_a_stuck_converter_is_no_pause),
        cmocka_unit_test(noise_of_any_size_has_no_breaths),
        cmocka_unit_test(refuses_what_it_cannot_use),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
