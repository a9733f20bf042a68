#include <stdlib.h>
#include <string.h>

#include <vitalkit/beats.h>

#include "host/base/memory.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

enum { RATE_HZ = 250, SECONDS = 40, COUNT = RATE_HZ * SECONDS, MOST_EVENTS = 2000 };

/* What a detector said. */
typedef struct {
    vk_beats_event events[MOST_EVENTS];
    size_t count, beat_count;
    int64_t pushed_us, latest_us;
} heard;

typedef struct {
    double rate_hz;
    size_t lead_count, piece;
    int32_t lowest, highest;
    size_t off_from, off_to;
    unsigned leads_off;
} setup;

static heard result;

static void hear(void *user, const vk_beats_event *event) {
    heard *h = user;
    assert_true(h->count < MOST_EVENTS);
    if (h->count == 0) assert_true(event->kind == VK_BEATS_QUALITY && event->time_us == 0);
    if (h->count > 0) assert_true(event->time_us >= h->events[h->count - 1].time_us);
    if (h->pushed_us - event->time_us > h->latest_us) h->latest_us = h->pushed_us - event->time_us;
    h->events[h->count++] = *event;
    h->beat_count += event->kind == VK_BEATS_BEAT;
}

/* What is left 0 in the setup means one lead at RATE_HZ, sample by sample. */
static void detect(const int32_t *frames, size_t count, setup s) {
    const double rate_hz = s.rate_hz ? s.rate_hz : RATE_HZ;
    const size_t lead_count = s.lead_count ? s.lead_count : 1, piece = s.piece ? s.piece : 1;
    vk_beats beats;
    vk_beats_lead leads[VK_BEATS_MOST_LEADS];
    const vk_beats_config config = {(uint32_t)(rate_hz * 1000), lead_count, leads, s.lowest, s.highest, hear, &result};
    memset(&result, 0, sizeof result);
    assert_int_equal(vk_beats_init(&beats, &config), VK_OK);
    for (size_t at = 0; at < count; at += piece) {
        result.pushed_us = (int64_t)((double)at * 1e6 / rate_hz);
        vk_beats_set_leads_off(&beats, at >= s.off_from && at < s.off_to ? s.leads_off : 0);
        vk_beats_push(&beats, frames + at * lead_count, count - at < piece ? count - at : piece);
    }
    vk_beats_flush(&beats);
}

static vk_ecg_quality quality_at(double time_s) {
    vk_ecg_quality quality = VK_ECG_MISSING;
    for (size_t i = 0; i < result.count && (double)result.events[i].time_us <= time_s * 1e6; i++)
        if (result.events[i].kind == VK_BEATS_QUALITY) quality = result.events[i].quality;
    return quality;
}

/* The beats heard between two times; their number. */
static size_t beats_between(double from_s, double to_s, const vk_beats_event **beats) {
    size_t count = 0;
    for (const vk_beats_event *event = result.events; event < result.events + result.count; event++)
        if (event->kind == VK_BEATS_BEAT && (double)event->time_us >= from_s * 1e6 &&
            (double)event->time_us < to_s * 1e6)
            beats[count++] = event;
    return count;
}

static const vk_beats_event *first_beat_after(double time_s) {
    static const vk_beats_event *beats[MOST_EVENTS];
    assert_true(beats_between(time_s, INFINITY, beats) > 0);
    return beats[0];
}

/* Every beat of the patient between two times, and no other. */
static void assert_exact(vk_patient *patient, double from_s, double to_s, double tolerance_s) {
    static vk_patient_beat truth[MOST_EVENTS];
    static const vk_beats_event *found[MOST_EVENTS];
    const size_t count = vk_patient_beats(patient, from_s, to_s, truth, MOST_EVENTS);
    assert_true(count > 0);
    assert_int_equal(beats_between(truth[0].time_s - 0.15, truth[count - 1].time_s + 0.15, found), count);
    for (size_t i = 0; i < count; i++) assert_near(found[i]->time_us / 1e6, truth[i].time_s, tolerance_s);
}

static void assert_unreadable(double from_s, double to_s, vk_ecg_quality quality) {
    static const vk_beats_event *found[MOST_EVENTS];
    assert_int_equal(beats_between(from_s, to_s, found), 0);
    assert_int_equal(quality_at((from_s + to_s) / 2), quality);
    assert_true(first_beat_after(from_s)->follows_gap);
}

typedef struct {
    vk_patient *patient;
    int32_t *samples;
} fixture;

static int record_lead_ii(void **state) {
    static fixture f;
    f.patient = patient_new(&(vk_patient_config){.seed = 1, .noise = {.muscle_uv = 10, .wander_uv = 100}});
    f.samples = patient_samples(f.patient, VK_BODY_ECG_2, RATE_HZ, COUNT);
    *state = &f;
    return 0;
}

static int drop_recording(void **state) {
    const fixture *f = *state;
    free(f->patient);
    free(f->samples);
    return 0;
}

static void fill(int32_t *samples, size_t from_s, size_t to_s, int32_t value, double noise) {
    vk_random random = {2};
    for (size_t i = from_s * RATE_HZ; i < to_s * RATE_HZ; i++)
        samples[i] = value + (int32_t)(noise * vk_random_normal(&random));
}

static void a_bad_config_is_refused(void **state) {
    (void)state;
    vk_beats beats;
    vk_beats_lead lead;
    assert_int_equal(vk_beats_init(&beats, &(vk_beats_config){49999, 1, &lead, .sink = hear}), VK_ERR_RATE);
    assert_int_equal(vk_beats_init(&beats, &(vk_beats_config){8000001, 1, &lead, .sink = hear}), VK_ERR_RATE);
    assert_int_equal(vk_beats_init(&beats, &(vk_beats_config){250000, 4, &lead, .sink = hear}), VK_ERR_ARGUMENT);
    assert_int_equal(vk_beats_init(&beats, &(vk_beats_config){250000, 1, NULL, .sink = hear}), VK_ERR_ARGUMENT);
    assert_int_equal(vk_beats_init(&beats, &(vk_beats_config){250000, 1, &lead, .sink = NULL}), VK_ERR_ARGUMENT);
}

static void a_strip_loses_no_beat_at_any_rate_and_keeps_the_delay(void **state) {
    const fixture *f = *state;
    static const double rates_hz[] = {50, 100, 128, 360, 512.5, 8000};
    for (size_t i = 0; i < VK_COUNT(rates_hz); i++) {
        const size_t count = (size_t)(10 * rates_hz[i]);
        int32_t *samples = patient_samples(f->patient, VK_BODY_ECG_2, rates_hz[i], count);
        detect(samples, count, (setup){.rate_hz = rates_hz[i]});
        assert_exact(f->patient, 0.1, 9.9, rates_hz[i] < 100 ? 0.012 : 0.004);
        assert_int_equal(quality_at(0), VK_ECG_READABLE);
        assert_true(result.latest_us <= VK_BEATS_DELAY_MS * 1000);
        free(samples);
    }
}

static void polarity_scale_offset_and_mains_do_not_matter(void **state) {
    const fixture *f = *state;
    static const struct {
        double gain, offset, mains_hz;
    } sensors[] = {{-1, 0, 0}, {0.03, 512, 0}, {4000, -8e6, 0}, {1, 300000, 50}, {-1, 0, 60}};
    for (size_t k = 0; k < VK_COUNT(sensors); k++) {
        int32_t samples[COUNT];
        for (size_t i = 0; i < COUNT; i++) {
            const double mains = 2000 * sin(2 * M_PI * sensors[k].mains_hz * (double)i / RATE_HZ);
            samples[i] = (int32_t)lrint(sensors[k].gain * (f->samples[i] + mains) + sensors[k].offset);
        }
        detect(samples, COUNT, (setup){.piece = 100});
        assert_exact(f->patient, 0.2, SECONDS - 0.2, 0.004);
    }
}

static void pieces_do_not_change_the_events(void **state) {
    const fixture *f = *state;
    fill(f->samples, 10, 12, VK_MISSING, 0);
    fill(f->samples, 20, 25, 0, 900);
    detect(f->samples, COUNT, (setup){0});
    static heard first;
    first = result;
    for (size_t piece = 7; piece < 2 * COUNT; piece *= 13) {
        detect(f->samples, COUNT, (setup){.piece = piece});
        assert_int_equal(result.count, first.count);
        for (size_t i = 0; i < first.count; i++) {
            assert_int_equal(result.events[i].time_us, first.events[i].time_us);
            assert_int_equal(result.events[i].confidence_pct, first.events[i].confidence_pct);
        }
    }
}

static void each_fault_has_its_reason_and_reading_resumes_at_once(void **state) {
    const fixture *f = *state;
    static const struct {
        int32_t value, noise;
        setup setup;
        vk_ecg_quality quality;
    } faults[] = {
        {VK_MISSING, 0, {.piece = 50}, VK_ECG_MISSING},
        {0, 0, {.piece = 50}, VK_ECG_FLAT},
        {20000, 0, {.piece = 50}, VK_ECG_CLIPPED},
        {-2048, 0, {.lowest = -2048, .highest = 2047}, VK_ECG_CLIPPED},
        {0, 5000, {.piece = 50}, VK_ECG_NOISE},
        {0, 10, {.off_from = 10 * RATE_HZ, .off_to = 20 * RATE_HZ, .leads_off = 1}, VK_ECG_LEAD_OFF},
    };
    for (size_t i = 0; i < VK_COUNT(faults); i++) {
        fill(f->samples, 10, 20, faults[i].value, faults[i].noise);
        detect(f->samples, COUNT, faults[i].setup);
        assert_exact(f->patient, 0.2, 9.5, 0.004);
        assert_unreadable(10.2, 19.8, faults[i].quality);
        assert_exact(f->patient, 21, SECONDS - 0.2, 0.004);
        assert_false(first_beat_after(23)->follows_gap);
    }
}

static void neither_a_spike_nor_a_sudden_fading_blinds_it(void **state) {
    const fixture *f = *state;
    for (size_t i = 0; i < 5; i++) f->samples[10 * RATE_HZ + i] = 500000;
    for (size_t i = 25 * RATE_HZ; i < COUNT; i++) f->samples[i] /= 8;
    detect(f->samples, COUNT, (setup){.piece = 100});
    assert_exact(f->patient, 10.5, 24.5, 0.004);
    assert_exact(f->patient, 27, SECONDS - 0.2, 0.004);
}

static void an_unworn_sensor_gives_no_beat(void **state) {
    (void)state;
    enum { LENGTH = 120 * RATE_HZ };
    static const struct {
        double noise, memory, mains;
    } sensors[] = {{0, 0, 0},  {0.4, 0, 0},   {4, 0, 0},     {500, 0, 0},  {6e8, 0, 0},
                   {20, 1, 0}, {100, 0.8, 0}, {50, 0.95, 0}, {3, 0, 2000}, {0, 0, 100000}};
    static int32_t samples[LENGTH];
    vk_random random = {3};
    for (size_t k = 0; k < VK_COUNT(sensors); k++) {
        double noise = 0;
        for (size_t i = 0; i < LENGTH; i++) {
            noise = sensors[k].memory * noise + sensors[k].noise * vk_random_normal(&random);
            samples[i] = (int32_t)lrint(noise + sensors[k].mains * sin(2 * M_PI * 50.1 * (double)i / RATE_HZ));
        }
        detect(samples, LENGTH, (setup){.piece = 1000});
        assert_int_equal(result.beat_count, 0);
        assert_int_equal(quality_at(60), k == 0 ? VK_ECG_FLAT : VK_ECG_NOISE);
    }
}

static void it_follows_every_rhythm_and_a_pause_is_no_gap(void **state) {
    (void)state;
    static const vk_patient_phase phases[] = {
        {.seconds = 20, .ectopy = "VW", .ectopy_every = 2}, {.seconds = 20, .rhythm = VK_PATIENT_AF},
        {.seconds = 10, .rhythm = VK_PATIENT_VT},           {.seconds = 20, .heart_rate_bpm = 28, .ramp_s = 1},
        {.seconds = 7, .rhythm = VK_PATIENT_ASYSTOLE},      {.heart_rate_bpm = 210},
    };
    vk_patient *patient =
        patient_new(&(vk_patient_config){.seed = 4, VK_PATIENT_SCRIPT(phases), .noise.muscle_uv = 15});
    int32_t *samples = patient_samples(patient, VK_BODY_ECG_2, RATE_HZ, 100 * RATE_HZ);
    detect(samples, 100 * RATE_HZ, (setup){.piece = 100});
    assert_exact(patient, 0.2, 99.8, 0.05);
    for (size_t i = 2; i < result.count; i++)
        assert_true(result.events[i].kind == VK_BEATS_BEAT && !result.events[i].follows_gap);
    free(samples);
    free(patient);
}

static void a_long_silence_becomes_flat(void **state) {
    const fixture *f = *state;
    fill(f->samples, 5, 35, f->samples[5 * RATE_HZ], 8);
    detect(f->samples, COUNT, (setup){.piece = 100});
    assert_int_equal(quality_at(15), VK_ECG_READABLE);
    assert_unreadable(27, 33, VK_ECG_FLAT);
}

static void a_bad_lead_costs_nothing(void **state) {
    const fixture *f = *state;
    static int32_t other[COUNT], frames[2 * COUNT];
    memcpy(other, f->samples, sizeof other);
    fill(f->samples, 4, 10, 0, 3000);
    fill(f->samples, 22, 40, VK_MISSING, 0);
    fill(other, 12, 20, 0, 3000);
    for (size_t i = 0; i < COUNT; i++) frames[2 * i] = f->samples[i], frames[2 * i + 1] = -other[i];
    detect(frames, COUNT, (setup){.lead_count = 2, .piece = 100});
    assert_exact(f->patient, 0.2, SECONDS - 0.2, 0.01);
    assert_int_equal(result.count, result.beat_count + 1);
    assert_int_equal(first_beat_after(38)->lead, 1);
}

static void noise_shows_in_a_beat(void **state) {
    const fixture *f = *state;
    vk_random random = {5};
    for (size_t i = COUNT / 2; i < COUNT; i++) f->samples[i] += (int32_t)(200 * vk_random_normal(&random));
    detect(f->samples, COUNT, (setup){.piece = 100});
    assert_true(first_beat_after(10)->noise_pct < 5 && first_beat_after(10)->confidence_pct > 98);
    assert_in_range(first_beat_after(30)->noise_pct, 6, 25);
}

#define WITH_LEAD_II(test) cmocka_unit_test_setup_teardown(test, record_lead_ii, drop_recording)

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_config_is_refused),
        WITH_LEAD_II(a_strip_loses_no_beat_at_any_rate_and_keeps_the_delay),
        WITH_LEAD_II(polarity_scale_offset_and_mains_do_not_matter),
        WITH_LEAD_II(pieces_do_not_change_the_events),
        WITH_LEAD_II(each_fault_has_its_reason_and_reading_resumes_at_once),
        WITH_LEAD_II(neither_a_spike_nor_a_sudden_fading_blinds_it),
        cmocka_unit_test(an_unworn_sensor_gives_no_beat),
        cmocka_unit_test(it_follows_every_rhythm_and_a_pause_is_no_gap),
        WITH_LEAD_II(a_long_silence_becomes_flat),
        WITH_LEAD_II(a_bad_lead_costs_nothing),
        WITH_LEAD_II(noise_shows_in_a_beat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
