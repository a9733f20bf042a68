#include <stdlib.h>
#include <string.h>

#include <vitalkit/classes.h>

#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { MOST_BEATS = 400 };

typedef struct {
    int32_t *samples;
    size_t count;
    double rate_hz;
    vk_patient_beat beats[MOST_BEATS];
    size_t beat_count;
} strip;

typedef struct {
    char labels[MOST_BEATS + 1];
    uint16_t families[MOST_BEATS];
    int64_t times_us[MOST_BEATS];
    size_t count;
} findings;

static void keep(void *user, const vk_classes_event *event) {
    findings *found = user;
    assert_true(found->count < MOST_BEATS);
    found->labels[found->count] = event->label;
    found->families[found->count] = event->family;
    found->times_us[found->count++] = event->time_us;
}

static strip record(const vk_patient_phase *phases, size_t phase_count, double seconds, double rate_hz) {
    vk_patient *patient = patient_new(&(vk_patient_config){
        .seed = 3, .phases = phases, .phase_count = phase_count, .noise = {.muscle_uv = 10, .wander_uv = 50}});
    strip made = {.count = (size_t)(seconds * rate_hz), .rate_hz = rate_hz};
    made.samples = patient_samples(patient, VK_BODY_ECG_2, rate_hz, made.count);
    made.beat_count = vk_patient_beats(patient, 0, seconds - 0.1, made.beats, MOST_BEATS);
    free(patient);
    return made;
}

/* Each beat is added once the piece that holds the moment `late_s` after it has been pushed. */
static void feed(vk_classes *classes, const strip *signal, size_t piece, double late_s) {
    size_t beat = 0;
    for (size_t at = 0; at < signal->count; at += piece) {
        const size_t end = at + piece < signal->count ? at + piece : signal->count;
        vk_classes_push(classes, signal->samples + at, end - at);
        const double until_s = end == signal->count ? INFINITY : (double)end / signal->rate_hz - late_s;
        for (; beat < signal->beat_count && signal->beats[beat].time_s < until_s; beat++)
            vk_classes_add_beat(classes, llround(signal->beats[beat].time_s * 1e6), false);
    }
    vk_classes_flush(classes);
}

static void start(vk_classes *classes, double rate_hz, findings *found) {
    assert_int_equal(vk_classes_init(classes, &(vk_classes_config){(uint32_t)(rate_hz * 1000), keep, found}), VK_OK);
}

static findings classify(const strip *signal, size_t piece, double late_s) {
    findings found = {0};
    vk_classes classes;
    start(&classes, signal->rate_hz, &found);
    feed(&classes, signal, piece, late_s);
    assert_int_equal(found.count, signal->beat_count);
    return found;
}

static size_t wrong_labels(const strip *signal, const findings *found) {
    size_t wrong = 0;
    for (size_t i = 0; i < found->count; i++) wrong += found->labels[i] != signal->beats[i].label;
    return wrong;
}

static const vk_patient_phase mixed[] = {{.seconds = 20},
                                         {.seconds = 30, .ectopy = "V", .ectopy_every = 5},
                                         {.seconds = 30, .ectopy = "S", .ectopy_every = 5},
                                         {.seconds = 20, .ectopy = "W", .ectopy_every = 1},
                                         {.seconds = 10, .ectopy = "-"},
                                         {.seconds = 20, .ectopy = "VVVV"}};

static void ectopic_beats_are_told_apart_at_any_rate(void **state) {
    (void)state;
    static const double rates_hz[] = {100, 128, 360, 1000};
    for (size_t i = 0; i < 4; i++) {
        strip signal = record(mixed, 6, 130, rates_hz[i]);
        const findings found = classify(&signal, 64, 1);
        assert_in_range(wrong_labels(&signal, &found), 0, 1);
        free(signal.samples);
    }
}

static void each_shape_has_its_family(void **state) {
    (void)state;
    strip signal = record(mixed, 6, 100, 250);
    const findings found = classify(&signal, 64, 1);
    for (size_t i = 0; i < found.count; i++) {
        for (size_t k = 0; k < i; k++) {
            const char a = signal.beats[i].shape, b = signal.beats[k].shape;
            const bool alike = a == b || (strchr("NS", a) && strchr("NS", b));
            assert_int_equal(found.families[i] == found.families[k], alike);
        }
    }
    free(signal.samples);
}

static void pieces_and_the_detectors_delay_change_nothing(void **state) {
    (void)state;
    strip signal = record(mixed, 6, 130, 250);
    const findings prompt = classify(&signal, 1, 0), late = classify(&signal, 250, 3.5);
    assert_string_equal(prompt.labels, late.labels);
    assert_memory_equal(prompt.families, late.families, sizeof late.families);
    free(signal.samples);
}

static void polarity_scale_and_offset_change_nothing(void **state) {
    (void)state;
    strip signal = record(mixed, 6, 130, 250);
    const findings plain = classify(&signal, 64, 1);
    for (size_t i = 0; i < signal.count; i++) signal.samples[i] = 20000000 - 300 * signal.samples[i];
    const findings turned = classify(&signal, 64, 1);
    assert_string_equal(plain.labels, turned.labels);
    free(signal.samples);
}

static void a_short_strip_is_right_from_its_first_beat_the_second_time(void **state) {
    (void)state;
    strip signal = record(&(vk_patient_phase){.ectopy = "V", .ectopy_every = 1}, 1, 10, 300);
    findings found = {0};
    vk_classes classes;
    start(&classes, signal.rate_hz, &found);
    feed(&classes, &signal, 100, 1);
    vk_classes_rewind(&classes);
    found.count = 0;
    feed(&classes, &signal, 100, 1);
    assert_non_null(strchr(found.labels, 'V'));
    assert_int_equal(wrong_labels(&signal, &found), 0);
    free(signal.samples);
}

static void beats_in_af_are_mostly_normal(void **state) {
    (void)state;
    strip signal = record(&(vk_patient_phase){.rhythm = VK_PATIENT_AF}, 1, 180, 250);
    const findings found = classify(&signal, 64, 1);
    assert_in_range(wrong_labels(&signal, &found), 0, found.count / 10);
    free(signal.samples);
}

static void a_beat_without_its_signal_is_q_and_has_no_family(void **state) {
    (void)state;
    strip signal = record(mixed, 1, 20, 250);
    for (int i = -5; i < 5; i++) signal.samples[lround(signal.beats[10].time_s * 250) + i] = VK_MISSING;
    const findings found = classify(&signal, 64, 1);
    assert_int_equal(found.labels[10], 'Q');
    assert_int_equal(found.families[10], 0);
    assert_int_equal(wrong_labels(&signal, &found), 1);
    free(signal.samples);
}

static void the_last_beats_before_a_standstill_come_within_the_delay(void **state) {
    (void)state;
    static const int32_t silence[VK_CLASSES_DELAY_MS / 8];
    findings found = {0};
    vk_classes classes;
    start(&classes, 125, &found);
    vk_classes_push(&classes, silence, 250);
    vk_classes_add_beat(&classes, 1000000, true);
    vk_classes_add_beat(&classes, 1900000, false);
    vk_classes_push(&classes, silence, VK_CLASSES_DELAY_MS / 8 - 125);
    assert_int_equal(found.count, 2);
    assert_int_equal(found.times_us[1], 1900000);
}

static void full_scale_noise_and_crowded_beats_each_get_a_label(void **state) {
    (void)state;
    strip signal = record(mixed, 1, 30, 250);
    for (uint32_t i = 0; i < signal.count; i++) signal.samples[i] = (int32_t)(i * i * 2654435761u);
    signal.beat_count = MOST_BEATS;
    for (size_t i = 0; i < MOST_BEATS; i++) signal.beats[i].time_s = 0.07 * (double)(i - i % 3);
    const findings found = classify(&signal, 7, 0);
    assert_int_equal(strspn(found.labels, "NSVFQ"), MOST_BEATS);
    free(signal.samples);
}

static void a_bad_config_is_refused(void **state) {
    (void)state;
    vk_classes classes;
    assert_int_equal(vk_classes_init(&classes, &(vk_classes_config){.rate_millihertz = 250000}), VK_ERR_ARGUMENT);
    assert_int_equal(vk_classes_init(&classes, &(vk_classes_config){49999, keep, NULL}), VK_ERR_RATE);
    assert_int_equal(vk_classes_init(&classes, &(vk_classes_config){8000001, keep, NULL}), VK_ERR_RATE);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(ectopic_beats_are_told_apart_at_any_rate),
                                       cmocka_unit_test(each_shape_has_its_family),
                                       cmocka_unit_test(pieces_and_the_detectors_delay_change_nothing),
                                       cmocka_unit_test(polarity_scale_and_offset_change_nothing),
                                       cmocka_unit_test(a_short_strip_is_right_from_its_first_beat_the_second_time),
                                       cmocka_unit_test(beats_in_af_are_mostly_normal),
                                       cmocka_unit_test(a_beat_without_its_signal_is_q_and_has_no_family),
                                       cmocka_unit_test(the_last_beats_before_a_standstill_come_within_the_delay),
                                       cmocka_unit_test(full_scale_noise_and_crowded_beats_each_get_a_label),
                                       cmocka_unit_test(a_bad_config_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
