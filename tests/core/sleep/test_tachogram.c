#include "core/sleep/tachogram.h"

#include "tests/support/testing.h"

typedef struct {
    int values, bridged;
} tally;

static void expect_800_ms(void *user, float log_interval, bool measured) {
    tally *seen = user;
    assert_near(exp(log_interval), 0.8, 0.001);
    seen->values++;
    seen->bridged += !measured;
}

static void early_invented_and_missed_beats_leave_no_trace(void **state) {
    (void)state;
    tally seen = {0};
    vk_tachogram tachogram = {.sink = expect_800_ms, .user = &seen};
    for (int64_t beat = 0; beat <= 200; beat++) {
        const bool missed = beat == 40 || (beat >= 60 && beat < 90 && beat % 3 != 0) || (beat > 120 && beat < 145);
        if (!missed) vk_tachogram_push(&tachogram, beat * 800000 - (beat == 20 ? 300000 : 0));
        if (beat == 30) vk_tachogram_push(&tachogram, beat * 800000 + 350000);
    }
    assert_near(seen.values, 2 * 158, 1);       /* 160 s, less the lag. */
    assert_near(seen.bridged, 2 * (2 + 21), 2); /* Before the first value, and across the long gap. */
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(early_invented_and_missed_beats_leave_no_trace)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
