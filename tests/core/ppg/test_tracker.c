#include "core/ppg/tracker.h"

#include <stdlib.h>

#include "tests/support/testing.h"

enum { RATE_HZ = 50, SECONDS = 160, EVENTS = (SECONDS - 8) / VK_TRACKER_STEP_S + 1 };
static const double TURN = 6.283185307179586, STEPS_HZ = 2.75;

static double true_bpm(double time_s) { return 90 + 0.6 * time_s; } /* It crosses the steps' rate. */

static void take(void *user, const vk_tracker_event *event) {
    vk_tracker_event *events = user;
    events[(event->time_us / 1000000 - 4) / VK_TRACKER_STEP_S] = *event;
}

/* The arm's swing and the steps move the light five times as much as the pulse does. */
static void track(vk_tracker_event events[EVENTS], double pulse_until_s) {
    vk_tracker *tracker = malloc(sizeof *tracker);
    assert_int_equal(vk_tracker_init(tracker, &(vk_tracker_config){RATE_HZ * 1000, take, events}), VK_OK);
    double turns = 0;
    uint32_t random = 7;
    for (int i = 0; i < SECONDS * RATE_HZ; i++) {
        const double time_s = (double)i / RATE_HZ, swing = TURN * STEPS_HZ / 2 * time_s;
        turns += true_bpm(time_s) / 60 / RATE_HZ;
        random = random * 1664525 + 1013904223;
        const double pulse = time_s < pulse_until_s ? 200 * sin(TURN * turns) : 0;
        const double light = 50000 + pulse + 1000 * sin(swing + 1) + 1000 * sin(2 * swing + 2) + (random >> 23);
        const int32_t frame[] = {i % 997 ? (int32_t)light : VK_MISSING, (int32_t)(800 * sin(swing)),
                                 (int32_t)(1000 + 900 * sin(2 * swing)), 0};
        vk_tracker_push(tracker, frame, 1);
    }
    vk_tracker_flush(tracker);
    free(tracker);
}

static void the_rate_is_followed_through_the_steps_own(void **state) {
    (void)state;
    vk_tracker_event events[EVENTS] = {{0}};
    track(events, SECONDS);
    int known = 0;
    for (int i = 0; i < EVENTS; i++) {
        const double expected_bpm = true_bpm((double)events[i].time_us / 1e6);
        if (events[i].has_rate)
            assert_near(events[i].rate_bpm, expected_bpm, fabs(expected_bpm - 60 * STEPS_HZ) < 10 ? 8 : 2);
        known += events[i].has_rate;
    }
    assert_in_range(known, EVENTS * 9 / 10, EVENTS);
}

static void no_rate_is_held_once_the_pulse_is_gone(void **state) {
    (void)state;
    vk_tracker_event events[EVENTS] = {{0}};
    track(events, 60);
    assert_true(events[10].has_rate);
    for (int i = 31; i < EVENTS; i++) assert_false(events[i].has_rate);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_rate_is_followed_through_the_steps_own),
        cmocka_unit_test(no_rate_is_held_once_the_pulse_is_gone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
