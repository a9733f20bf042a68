#include <vitalkit/variability.h>

#include "tests/support/testing.h"

typedef struct {
    vk_variability variability;
    int64_t time_us;
} heart;

static bool beat_after(heart *h, int interval_ms, bool follows_gap, bool abnormal) {
    h->time_us += 1000 * (int64_t)interval_ms;
    return vk_variability_push(&h->variability, &(vk_variability_beat){h->time_us, follows_gap, abnormal});
}

static bool beat(heart *h, int interval_ms) { return beat_after(h, interval_ms, false, false); }

static void alternate(heart *h, int pairs) {
    for (int i = 0; i < 2 * pairs; i++) assert_true(beat(h, i % 2 ? 830 : 770));
}

static heart begun(int pairs) {
    heart h = {.time_us = 0};
    vk_variability_init(&h.variability);
    assert_false(beat(&h, 0));
    alternate(&h, pairs);
    return h;
}

static void assert_alternation(const heart *h, unsigned excluded) {
    const vk_variability_figures figures = vk_variability_read(&h->variability);
    assert_true(figures.has_sdnn);
    assert_int_equal(figures.excluded, excluded);
    assert_near(figures.mean_ms, 800, 0.02);
    assert_near(figures.sdnn_ms, 30, 0.2);
    assert_near(figures.rmssd_ms, 60, 0.02);
    assert_near(figures.pnn50_pct, 100, 0);
}

static void figures_come_when_there_is_enough_for_each(void **state) {
    (void)state;
    heart h = begun(12);
    assert_false(vk_variability_read(&h.variability).has_rmssd);
    alternate(&h, 1);
    assert_true(vk_variability_read(&h.variability).has_rmssd);
    assert_false(vk_variability_read(&h.variability).has_sdnn);
    alternate(&h, 40);
    assert_alternation(&h, 0);
    vk_variability_restart(&h.variability);
    assert_false(vk_variability_read(&h.variability).has_rmssd);
    assert_false(beat(&h, 1600));
}

static void early_missed_and_false_beats_are_left_out_without_labels(void **state) {
    (void)state;
    static const int faults_ms[][2] = {{480, 1120}, {1600, 1600}, {100, 700}, {390, 410}};
    heart h = begun(20);
    for (int i = 0; i < 4; i++) {
        assert_false(beat(&h, faults_ms[i][0]));
        assert_false(beat(&h, faults_ms[i][1]));
        alternate(&h, 20);
    }
    assert_alternation(&h, 8);
}

static void a_label_costs_two_intervals_and_a_gap_one(void **state) {
    (void)state;
    heart h = begun(30);
    assert_false(beat_after(&h, 790, false, true));
    assert_false(beat(&h, 810));
    alternate(&h, 30);
    assert_false(beat_after(&h, 800, true, false));
    alternate(&h, 30);
    assert_alternation(&h, 3);
}

static void deep_breathing_is_kept_and_a_new_rate_is_followed(void **state) {
    (void)state;
    heart h = begun(0);
    for (int i = 0; i < 300; i++) assert_true(beat(&h, 1000 + (int)(250 * sin(i * 0.63))));
    for (int i = 0; i < 8; i++) beat(&h, 450);
    assert_true(beat(&h, 450));
}

static void a_month_loses_no_precision(void **state) {
    (void)state;
    const heart h = begun(30 * 54000);
    assert_alternation(&h, 0);
    assert_true(sizeof h.variability <= 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figures_come_when_there_is_enough_for_each),
        cmocka_unit_test(early_missed_and_false_beats_are_left_out_without_labels),
        cmocka_unit_test(a_label_costs_two_intervals_and_a_gap_one),
        cmocka_unit_test(deep_breathing_is_kept_and_a_new_rate_is_followed),
        cmocka_unit_test(a_month_loses_no_precision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
