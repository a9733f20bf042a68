#include <stdlib.h>

#include "host/recording/cache.h"
#include "sim/random.h"
#include "tests/support/testing.h"

enum { LENGTH = 1200000, CHANNELS = 3, LONGEST_READ = 20000 }; /* More than a spool holds in memory. */

static int32_t sample_of(int source, int64_t number) { return (int32_t)(number * CHANNELS + source); }

static void read_counting(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    *(size_t *)recording->reader.state += count;
    assert_true(first + (int64_t)count <= recording->channels[source].count);
    for (size_t i = 0; i < count; i++) samples[i] = sample_of(source, first + (int64_t)i);
}

static void close_nothing(void *state) { (void)state; }

/* Returns how many samples were decoded. */
static size_t read_all_over(size_t most_mib) {
    static int32_t samples[LONGEST_READ];
    size_t decoded = 0;
    vk_random random = {5};
    vk_recording recording = {.reader = {read_counting, close_nothing, &decoded}};
    for (int i = 0; i < CHANNELS; i++)
        vk_recording_add_channel(&recording, "", "", VK_KIND_ECG)->count = LENGTH - i / 2;
    vk_recording_cache(&recording, most_mib);
    for (int round = 0; round < 900; round++) {
        const vk_channel *channel = &recording.channels[vk_random_below(&random, CHANNELS)];
        const int64_t first = round % 50 ? vk_random_below(&random, LENGTH) : LENGTH - 9;
        const size_t count = 1 + vk_random_below(&random, LONGEST_READ);
        vk_recording_read(&recording, channel, first, count, samples);
        for (int64_t n = first; n < first + (int64_t)count; n++)
            if (samples[n - first] != (n < channel->count ? sample_of(channel->source, n) : VK_MISSING)) fail();
    }
    vk_recording_close(&recording);
    return decoded;
}

static void within_the_limit_no_sample_is_decoded_twice(void **state) {
    (void)state;
    assert_in_range(read_all_over(16), LENGTH, CHANNELS * LENGTH);
    assert_true(read_all_over(4) > CHANNELS * LENGTH);
}

static void without_a_temporary_file_the_samples_are_the_same(void **state) {
    (void)state;
    setenv("TMPDIR", scratch_path("absent"), 1);
    assert_true(read_all_over(16) > CHANNELS * LENGTH);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(within_the_limit_no_sample_is_decoded_twice),
                                       cmocka_unit_test(without_a_temporary_file_the_samples_are_the_same)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
