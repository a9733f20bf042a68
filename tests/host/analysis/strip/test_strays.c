#include "host/analysis/heart_rate.h"
#include "host/analysis/strip/strays.h"
#include "tests/support/testing.h"

static void only_a_beat_that_acts_ventricular_stays_so(void **state) {
    (void)state;
    /* One between two beats, one in its turn, and one that comes early and is made up for. */
    const double times_s[] = {0, 1, 1.4, 2, 3, 4, 5, 5.6, 7, 8, 9, 10};
    const char given[] = "NNVNNVNVNNNN", expected[] = "NNQNNQNVNNNN";
    vk_recording recording = {.duration_s = 11};
    vk_results results;
    vk_results_init(&results, &recording, 1);
    for (size_t i = 0; given[i]; i++) vk_results_add_beat(&results, times_s[i], given[i], i == 0);
    vk_doubt_strays(&results);
    for (size_t i = 0; given[i]; i++) assert_int_equal(results.beats[i].label, expected[i]);
    assert_near(vk_mean_heart_rate(&results), 60, 1e-9);
    vk_results_free(&results);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_a_beat_that_acts_ventricular_stays_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
