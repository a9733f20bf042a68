#include <stdlib.h>
#include <string.h>

#include "host/analysis/beats.h"
#include "host/base/memory.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { SECONDS = 30 };

static vk_patient *patient;
static vk_recording recording;
static vk_results results;

static void record(const vk_patient_phase *phases, size_t phase_count, const patient_channel *channels, size_t count) {
    patient = patient_new(
        &(vk_patient_config){.seed = 1, .phases = phases, .phase_count = phase_count, .noise.muscle_uv = 10});
    recording = patient_recording(patient, SECONDS, channels, count);
}

static void record_lead_ii(double rate_hz) { record(NULL, 0, &(patient_channel){VK_BODY_ECG_2, rate_hz}, 1); }

static void analyse(void) {
    vk_results_init(&results, &recording, 1);
    vk_analyse_beats(&results);
}

static int clean_up(void **state) {
    (void)state;
    vk_results_free(&results);
    vk_recording_close(&recording);
    free(patient);
    return 0;
}

/* The results' clock runs `stretch` times as far as the patient's. */
static void assert_all_found(double stretch, double tolerance_s) {
    vk_patient_beat truth[100];
    const size_t count = vk_patient_beats(patient, 0.2, SECONDS - 0.2, truth, VK_COUNT(truth));
    const size_t first = vk_results_beat_from(&results, truth[0].time_s * stretch - 0.1);
    assert_true(first + count <= results.beat_count && results.beat_count <= count + 1);
    for (size_t i = 0; i < count; i++)
        assert_near(results.beats[first + i].time_s, truth[i].time_s * stretch, tolerance_s);
    assert_int_equal(results.episode_count, 0);
}

static void times_are_true_when_the_clock_is_off(void **state) {
    (void)state;
    record_lead_ii(250);
    vk_channel *lead = recording.channels;
    *VK_APPEND(lead->anchors, lead->anchor_count) = (vk_anchor){0, 0};
    *VK_APPEND(lead->anchors, lead->anchor_count) = (vk_anchor){lead->count, SECONDS * 1.01};
    recording.duration_s = SECONDS * 1.01;
    analyse();
    assert_all_found(1.01, 0.004);
    assert_ptr_equal(results.lead, lead);
    assert_true(results.beats[0].follows_gap && !results.beats[1].follows_gap && results.beats[1].label == 'N');
}

static void a_lead_off_mark_becomes_an_episode_without_beats(void **state) {
    (void)state;
    record_lead_ii(250);
    vk_recording_add_mark(&recording, VK_MARK_LEAD_OFF, 7, 2, 6, "");
    vk_recording_add_mark(&recording, VK_MARK_LEAD_OFF, VK_EVERY_CHANNEL, 10, 16, "");
    vk_recording_add_mark(&recording, VK_MARK_LEAD_OFF, 0, 12, 20, "");
    analyse();
    assert_int_equal(results.episode_count, 1);
    assert_string_equal(results.episodes[0].reason, "lead_off");
    assert_near(results.episodes[0].start_s, 10, 0.15);
    assert_near(results.episodes[0].end_s, 20, 0.15);
    const vk_found_beat *next = &results.beats[vk_results_beat_from(&results, 10)];
    assert_true(next->time_s > 20 && next->time_s < 21.2 && next->follows_gap);
}

static void a_sliver_at_either_end_is_no_episode(void **state) {
    (void)state;
    record_lead_ii(250);
    recording.duration_s = SECONDS + 0.05;
    analyse();
    assert_all_found(1, 0.004);
    vk_results_free(&results);
    recording.duration_s = SECONDS + 1;
    analyse();
    assert_int_equal(results.episode_count, 1);
    assert_string_equal(results.episodes[0].reason, "missing");
}

static void a_long_silence_is_flat_from_its_beginning(void **state) {
    (void)state;
    static const vk_patient_phase phases[] = {{.seconds = 5}, {.rhythm = VK_PATIENT_ASYSTOLE}};
    record(phases, 2, &(patient_channel){VK_BODY_ECG_2, 250}, 1);
    analyse();
    assert_int_equal(results.episode_count, 1);
    assert_string_equal(results.episodes[0].reason, "flat");
    assert_near(results.episodes[0].start_s, 5.5, 1);
    assert_near(results.episodes[0].end_s, SECONDS, 0.001);
}

static void leads_of_different_rates_stand_in_for_each_other(void **state) {
    (void)state;
    static const vk_patient_phase phases[] = {
        {.seconds = 6, .off = VK_PATIENT_LEAD_2}, {.seconds = 1}, {.off = VK_PATIENT_LEAD_1}};
    static const patient_channel channels[] = {{VK_BODY_ECG_1, 500}, {VK_BODY_ECG_2, 128}};
    record(phases, 3, channels, 2);
    analyse();
    assert_all_found(1, 0.02);
    assert_string_equal(results.lead->name, "II");
}

static void of_twelve_leads_the_one_that_works_is_found(void **state) {
    (void)state;
    patient_channel channels[12];
    for (size_t i = 0; i < 12; i++) channels[i] = (patient_channel){i == 10 ? VK_BODY_ECG_3 : VK_BODY_ECG_1, 125};
    static const vk_patient_phase phase = {.off = VK_PATIENT_LEAD_1};
    record(&phase, 1, channels, 12);
    analyse();
    assert_all_found(1, 0.05);
    assert_ptr_equal(results.lead, &recording.channels[10]);
}

static vk_reader plain_reader;

static void read_as_32_bits(vk_recording *from, int source, int64_t first, size_t count, int32_t *samples) {
    plain_reader.read(from, source, first, count, samples);
    for (size_t i = 0; i < count; i++) samples[i] = samples[i] * 200000 + 1000000000;
}

static void counts_of_32_bits_are_read(void **state) {
    (void)state;
    record_lead_ii(250);
    plain_reader = recording.reader;
    recording.reader.read = read_as_32_bits;
    analyse();
    assert_all_found(1, 0.004);
}

static void read_as_noise_with_two_beats(vk_recording *from, int source, int64_t first, size_t count,
                                         int32_t *samples) {
    plain_reader.read(from, source, first, count, samples);
    for (size_t i = 0; i < count; i++) {
        vk_random random = {(uint64_t)first + i};
        if (first + (int64_t)i > 2 * 250) samples[i] = (int32_t)(1500 * vk_random_normal(&random));
    }
}

static void a_few_beats_amid_nothing_but_noise_are_dropped(void **state) {
    (void)state;
    patient = patient_new(&(vk_patient_config){.seed = 1});
    recording = patient_recording(patient, 2 * SECONDS, &(patient_channel){VK_BODY_ECG_2, 250}, 1);
    plain_reader = recording.reader;
    recording.reader.read = read_as_noise_with_two_beats;
    analyse();
    assert_int_equal(results.beat_count, 0);
    assert_int_equal(results.episode_count, 1);
    assert_string_equal(results.episodes[0].reason, "noise");
    assert_near(results.episodes[0].end_s - results.episodes[0].start_s, 2 * SECONDS, 0.001);
}

static void too_low_a_rate_gives_a_reason(void **state) {
    (void)state;
    record_lead_ii(25);
    analyse();
    assert_int_equal(results.beat_count, 0);
    assert_null(results.lead);
    assert_non_null(strstr(vk_results_figure(&results, "ecg.heart_rate_bpm")->reason, "25 samples a second"));
    assert_int_equal(recording.warnings.count, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(times_are_true_when_the_clock_is_off, clean_up),
        cmocka_unit_test_teardown(a_lead_off_mark_becomes_an_episode_without_beats, clean_up),
        cmocka_unit_test_teardown(a_sliver_at_either_end_is_no_episode, clean_up),
        cmocka_unit_test_teardown(a_long_silence_is_flat_from_its_beginning, clean_up),
        cmocka_unit_test_teardown(leads_of_different_rates_stand_in_for_each_other, clean_up),
        cmocka_unit_test_teardown(of_twelve_leads_the_one_that_works_is_found, clean_up),
        cmocka_unit_test_teardown(counts_of_32_bits_are_read, clean_up),
        cmocka_unit_test_teardown(a_few_beats_amid_nothing_but_noise_are_dropped, clean_up),
        cmocka_unit_test_teardown(too_low_a_rate_gives_a_reason, clean_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
