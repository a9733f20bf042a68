#include <vitalkit/af.h>

#include <stdlib.h>

#include "host/base/memory.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { MOST_BEATS = 2000, MOST_EVENTS = 64 };

typedef struct {
    vk_af_beat beats[MOST_BEATS];
    size_t beat_count, pushed;
    vk_af_event events[MOST_EVENTS];
    size_t pushed_by[MOST_EVENTS], event_count;
    vk_af_state last;
} run;

static void keep(void *user, const vk_af_event *event) {
    run *made = user;
    assert_true(made->event_count < MOST_EVENTS);
    made->pushed_by[made->event_count] = made->pushed;
    made->events[made->event_count++] = *event;
}

static void fill(run *made, const vk_patient_phase *phases, size_t phase_count, uint64_t seed, double seconds) {
    static vk_patient_beat beats[MOST_BEATS];
    vk_patient *patient = patient_new(&(vk_patient_config){.seed = seed, .phases = phases, .phase_count = phase_count});
    *made = (run){.beat_count = vk_patient_beats(patient, 0, seconds, beats, MOST_BEATS)};
    assert_true(made->beat_count <= MOST_BEATS);
    for (size_t i = 0; i < made->beat_count; i++) made->beats[i].time_us = llround(beats[i].time_s * 1e6);
    free(patient);
}

/* Returns the seconds of AF. */
static double detect(run *made) {
    vk_af af;
    made->event_count = 0;
    assert_int_equal(vk_af_init(&af, &(vk_af_config){.sink = keep, .user = made}), VK_OK);
    for (made->pushed = 0; made->pushed < made->beat_count; made->pushed++) vk_af_push(&af, &made->beats[made->pushed]);
    made->last = vk_af_flush(&af);
    assert_int_equal(vk_af_current(&af), VK_AF_UNKNOWN);
    double af_s = 0;
    for (size_t i = 1; i < made->event_count; i++) {
        const vk_af_event *before = &made->events[i - 1], *event = &made->events[i];
        assert_true(event->time_us > before->time_us && event->state != before->state);
        if (before->state == VK_AF_PRESENT) af_s += (double)(event->time_us - before->time_us) / 1e6;
    }
    return af_s;
}

static const vk_patient_phase SINUS = {0}, AF = {.rhythm = VK_PATIENT_AF};
static run made;

static void a_paroxysm_is_dated_back_to_its_onset_and_end(void **state) {
    (void)state;
    const vk_patient_phase script[] = {
        {.seconds = 120}, {.seconds = 90, .rhythm = VK_PATIENT_AF}, {.rhythm = VK_PATIENT_SINUS}};
    for (uint64_t seed = 0; seed < 5; seed++) {
        fill(&made, script, VK_COUNT(script), seed, 330);
        detect(&made);
        assert_int_equal(made.event_count, 4);
        assert_int_equal(made.events[0].time_us, made.beats[0].time_us);
        assert_int_equal(made.events[1].state, VK_AF_PRESENT);
        assert_near((double)made.events[1].time_us / 1e6, 120, 4);
        assert_near((double)made.events[2].time_us / 1e6, 210, 4);
        assert_near((double)made.beats[made.pushed_by[1]].time_us / 1e6, 135, 15);
        assert_int_equal(made.events[3].time_us, made.beats[made.beat_count - 1].time_us);
    }
}

static void ectopic_beats_are_not_af(void **state) {
    (void)state;
    static const vk_patient_phase scripts[] = {
        {.ectopy = "V", .ectopy_every = 1},    {.ectopy = "S", .ectopy_every = 1}, {.ectopy = "V", .ectopy_every = 2},
        {.ectopy = "S", .ectopy_every = 4},    {.ectopy = "V", .ectopy_every = 5}, {.ectopy = "VV", .ectopy_every = 6},
        {.ectopy = "SSSS", .ectopy_every = 9}, {.ectopy = "-", .ectopy_every = 10}};
    for (size_t i = 0; i < VK_COUNT(scripts); i++) {
        fill(&made, &scripts[i], 1, i, 600);
        assert_near(detect(&made), 0, 0);
    }
}

static void deep_sinus_arrhythmia_is_not_af(void **state) {
    (void)state;
    made = (run){.beat_count = 500};
    for (size_t i = 1; i < made.beat_count; i++) {
        const double breaths = (double)made.beats[i - 1].time_us / 5.3e6;
        made.beats[i].time_us = made.beats[i - 1].time_us + llround(950000 + 170000 * sin(2 * M_PI * breaths));
    }
    assert_near(detect(&made), 0, 0);
}

static void missed_beats_neither_make_af_nor_hide_it(void **state) {
    (void)state;
    for (int fibrillating = 0; fibrillating <= 1; fibrillating++) {
        fill(&made, fibrillating ? &AF : &SINUS, 1, 1, 600);
        vk_random random = {1};
        size_t kept = 0;
        for (size_t i = 0; i < made.beat_count; i++) {
            if (vk_random_below(&random, 12) > 0) made.beats[kept++] = made.beats[i];
        }
        made.beat_count = kept;
        assert_near(detect(&made), fibrillating ? 600 : 0, 5);
    }
}

static void a_strip_is_answered_on_the_flush(void **state) {
    (void)state;
    int found_in_ten_s = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        fill(&made, &SINUS, 1, seed, 10);
        detect(&made);
        assert_int_equal(made.last, VK_AF_ABSENT);
        fill(&made, &AF, 1, seed, 30);
        detect(&made);
        assert_int_equal(made.last, VK_AF_PRESENT);
        fill(&made, &AF, 1, seed, 10);
        detect(&made);
        found_in_ten_s += made.last == VK_AF_PRESENT;
    }
    assert_in_range(found_in_ten_s, 18, 20);
}

static void too_few_beats_give_no_answer(void **state) {
    (void)state;
    fill(&made, &AF, 1, 1, 30);
    made.beat_count = VK_AF_FEWEST_INTERVALS;
    detect(&made);
    assert_int_equal(made.last, VK_AF_UNKNOWN);
    assert_int_equal(made.event_count, 0);
}

static void p_waves_overrule_the_intervals_but_their_absence_does_not(void **state) {
    (void)state;
    for (int fibrillating = 0; fibrillating <= 1; fibrillating++) {
        fill(&made, fibrillating ? &AF : &SINUS, 1, 1, 300);
        for (size_t i = 0; i < made.beat_count; i++) made.beats[i].p_wave = fibrillating ? 100 : -100;
        assert_near(detect(&made), 0, 0);
    }
}

static void an_episode_lasts_through_a_short_gap_but_not_a_long_one(void **state) {
    (void)state;
    for (int64_t gap_s = 20; gap_s <= 100; gap_s += 80) {
        fill(&made, &AF, 1, 1, 200);
        for (size_t i = made.beat_count / 2; i < made.beat_count; i++) made.beats[i].time_us += gap_s * 1000000;
        assert_near(detect(&made), gap_s < 60 ? 200 + gap_s : 200, 4);
        assert_int_equal(made.event_count, gap_s < 60 ? 2 : 4);
    }
}

static void nonsense_times_overflow_nothing(void **state) {
    (void)state;
    vk_af af;
    vk_random random = {1};
    assert_int_equal(vk_af_init(&af, NULL), VK_ERR_ARGUMENT);
    assert_int_equal(vk_af_init(&af, &(vk_af_config){0}), VK_OK);
    vk_af_beat beat = {.time_us = INT64_C(1) << 50};
    for (int i = 0; i < 20000; i++) {
        beat.time_us += vk_random_below(&random, 1u << vk_random_below(&random, 25));
        beat.p_wave = (int8_t)vk_random_bits(&random);
        beat.ventricular = i % 7 == 0;
        vk_af_push(&af, &beat);
    }
    assert_in_range(vk_af_flush(&af), VK_AF_UNKNOWN, VK_AF_PRESENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_paroxysm_is_dated_back_to_its_onset_and_end),
        cmocka_unit_test(ectopic_beats_are_not_af),
        cmocka_unit_test(deep_sinus_arrhythmia_is_not_af),
        cmocka_unit_test(missed_beats_neither_make_af_nor_hide_it),
        cmocka_unit_test(a_strip_is_answered_on_the_flush),
        cmocka_unit_test(too_few_beats_give_no_answer),
        cmocka_unit_test(p_waves_overrule_the_intervals_but_their_absence_does_not),
        cmocka_unit_test(an_episode_lasts_through_a_short_gap_but_not_a_long_one),
        cmocka_unit_test(nonsense_times_overflow_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
