#include "host/report/words.h"

#include "tests/support/testing.h"

static void numbers_and_shares(void **state) {
    (void)state;
    assert_string_equal(vk_say_number(-123456.78, 1).text, "-123,456.8");
    assert_string_equal(vk_say_number(999, 0).text, "999");
    assert_string_equal(vk_say_count(1, "run").text, "1 run");
    assert_string_equal(vk_say_count(1000, "run").text, "1,000 runs");
    assert_string_equal(vk_say_share(0).text, "0 %");
    assert_string_equal(vk_say_share(0.01).text, "under 0.1 %");
    assert_string_equal(vk_say_share(99.99).text, "over 99.9 %");
}

static void durations_round_into_the_next_unit(void **state) {
    (void)state;
    assert_string_equal(vk_say_duration(2.44).text, "2.4 s");
    assert_string_equal(vk_say_duration(59.7).text, "1 min");
    assert_string_equal(vk_say_duration(310).text, "5 min 10 s");
    assert_string_equal(vk_say_duration(3599.8).text, "1 h");
    assert_string_equal(vk_say_duration(76 * 3600).text, "3 days 4 h");
}

static void times_follow_the_clock_where_there_is_one(void **state) {
    (void)state;
    vk_recording recording = {.duration_s = 30};
    assert_string_equal(vk_say_time(&recording, 12.5).text, "12.5 s");
    recording.duration_s = 30000;
    assert_string_equal(vk_say_time(&recording, 7325).text, "2:02:05");
    recording.has_start = true;
    recording.start_s = vk_date_seconds(&(vk_date){2025, 3, 3, 23, 0, 0});
    assert_string_equal(vk_say_start(&recording).text, "3 March 2025, 23:00");
    assert_string_equal(vk_say_time(&recording, 7325).text, "01:02:05");
    recording.duration_s = 100000;
    assert_string_equal(vk_say_time(&recording, 7325).text, "01:02:05 on day 2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_and_shares),
        cmocka_unit_test(durations_round_into_the_next_unit),
        cmocka_unit_test(times_follow_the_clock_where_there_is_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
