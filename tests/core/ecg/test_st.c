#include <vitalkit/st.h>

#include <stdlib.h>

#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { RATE_HZ = 250, MOST_BEATS = 1200, MOST_EVENTS = 100, OFFSET_UV = 300000 };

typedef struct {
    vk_st_event levels[MOST_EVENTS], shifts[MOST_EVENTS];
    size_t level_count, shift_count;
} events;

static void keep(void *user, const vk_st_event *event) {
    events *kept = user;
    if (event->kind == VK_ST_LEVEL)
        kept->levels[kept->level_count++] = *event;
    else
        kept->shifts[kept->shift_count++] = *event;
}

/* Lead II. Each beat is told of `late_s` after its peak. */
static events follow(const vk_patient_config *config, size_t seconds, size_t piece, double late_s) {
    static vk_patient_beat beats[MOST_BEATS];
    vk_patient *patient = patient_new(config);
    const size_t count = seconds * RATE_HZ,
                 beat_count = vk_patient_beats(patient, 0, (double)seconds, beats, MOST_BEATS);
    int32_t *samples = patient_samples(patient, VK_BODY_ECG_2, RATE_HZ, count);
    for (size_t n = 0; n < count; n++) samples[n] += samples[n] == VK_MISSING ? 0 : OFFSET_UV;
    events found = {0};
    vk_st st;
    assert_int_equal(vk_st_init(&st, &(vk_st_config){RATE_HZ * 1000, 1, keep, &found}), VK_OK);
    for (size_t n = 0, b = 0; n < count; n += piece) {
        for (; b < beat_count && beats[b].time_s + late_s <= (double)n / RATE_HZ; b++)
            vk_st_beat(&st, llround(beats[b].time_s * 1e6));
        vk_st_push(&st, samples + n, count - n < piece ? count - n : piece);
    }
    vk_st_flush(&st);
    free(samples);
    free(patient);
    return found;
}

static void a_sustained_shift_is_one_episode_of_its_size(void **state) {
    (void)state;
    for (int shift_uv = -200; shift_uv <= 200; shift_uv += 400) {
        const vk_patient_phase phases[] = {{.seconds = 90}, {.seconds = 120, .st_uv = (float)shift_uv}, {.seconds = 0}};
        const vk_patient_config config = {
            .seed = 1, VK_PATIENT_SCRIPT(phases), .noise = {.mains_uv = 200, .muscle_uv = 20, .wander_uv = 150}};
        const events found = follow(&config, 300, 50, 3);
        assert_int_equal(found.level_count, 30);
        assert_near(found.levels[5].level_uv, 0, 40);
        assert_near(found.levels[15].level_uv - found.levels[5].level_uv, shift_uv, 30);
        assert_int_equal(found.shift_count, 2);
        assert_int_equal(found.shifts[0].kind, VK_ST_SHIFT_BEGAN);
        assert_near(found.shifts[0].time_us / 1e6, 95, 10);
        assert_near(found.shifts[1].time_us / 1e6, 215, 10);
        assert_near(found.shifts[1].shift_uv, shift_uv, 40);
    }
}

static void brief_small_lifelong_and_recovering_shifts_are_no_episodes(void **state) {
    (void)state;
    const vk_patient_phase brief[] = {{.seconds = 60}, {.seconds = 40, .st_uv = -300}, {.seconds = 0}};
    const vk_patient_phase small[] = {{.seconds = 60}, {.st_uv = -70}};
    const vk_patient_phase recovering[] = {{.seconds = 100, .st_uv = -250}, {.st_uv = -50}};
    assert_int_equal(follow(&(vk_patient_config){VK_PATIENT_SCRIPT(brief)}, 200, 50, 1).shift_count, 0);
    assert_int_equal(follow(&(vk_patient_config){VK_PATIENT_SCRIPT(small)}, 200, 50, 1).shift_count, 0);
    assert_int_equal(follow(&(vk_patient_config){VK_PATIENT_SCRIPT(recovering)}, 220, 50, 1).shift_count, 0);
}

static void a_gap_has_no_level_and_ends_an_episode(void **state) {
    (void)state;
    const vk_patient_phase phases[] = {
        {.seconds = 50}, {.seconds = 100, .st_uv = 250}, {.st_uv = 250, .off = VK_PATIENT_ELECTRODES}};
    const events found = follow(&(vk_patient_config){VK_PATIENT_SCRIPT(phases)}, 220, 50, 1);
    assert_int_equal(found.level_count, 15);
    assert_int_equal(found.shift_count, 2);
    assert_near(found.shifts[1].time_us / 1e6, 150, 0);
}

static void pieces_and_the_beats_delay_do_not_matter(void **state) {
    (void)state;
    const vk_patient_config config = {.seed = 2, .noise = {.muscle_uv = 30, .wander_uv = 200}};
    const events early = follow(&config, 68, 1, 0), late = follow(&config, 68, 123, 6.4);
    for (size_t n = 0; n < 6; n++) {
        assert_int_equal(early.levels[n].time_us, 5000000 + n * 10000000);
        assert_int_equal(early.levels[n].level_uv, late.levels[n].level_uv);
    }
    assert_int_equal(follow(&config, 68, 10, 7.5).level_count, 0);
}

static void full_scale_noise_gives_no_level(void **state) {
    (void)state;
    events found = {0};
    vk_st st;
    vk_random random = {3};
    assert_true(sizeof st <= 1100);
    assert_int_equal(vk_st_init(&st, &(vk_st_config){49000, 1, keep, &found}), VK_ERR_RATE);
    assert_int_equal(vk_st_init(&st, &(vk_st_config){500000, 0, keep, &found}), VK_ERR_ARGUMENT);
    assert_int_equal(vk_st_init(&st, &(vk_st_config){500000, 0.05f, keep, &found}), VK_OK);
    for (int64_t n = 0; n < 500 * 100; n++) {
        vk_st_push(&st, &(int32_t){(int32_t)vk_random_bits(&random)}, 1);
        if (n % 400 == 0) vk_st_beat(&st, n * 2000);
    }
    vk_st_flush(&st);
    assert_int_equal(found.level_count + found.shift_count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_sustained_shift_is_one_episode_of_its_size),
                                       cmocka_unit_test(brief_small_lifelong_and_recovering_shifts_are_no_episodes),
                                       cmocka_unit_test(a_gap_has_no_level_and_ends_an_episode),
                                       cmocka_unit_test(pieces_and_the_beats_delay_do_not_matter),
                                       cmocka_unit_test(full_scale_noise_gives_no_level)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
