#include <stdio.h>
#include <string.h>

#include "host/client/health.h"
#include "host/client/strap.h"
#include "host/formats/formats.h"
#include "sim/patient/patient.h"
#include "sim/random.h"
#include "tests/support/testing.h"

#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define POLAR (VK_STRAP_BIT(POLAR_CONTROL) | VK_STRAP_BIT(POLAR_DATA))

enum { FRAME_SAMPLES = 73, SECOND_US = 1000000 };

static vk_strap strap;
static vk_recording recording;
static FILE *file;
static int32_t vitals[32];

static void take_event(void *user, const vk_client_event *event) {
    (void)user;
    if (event->kind == VK_CLIENT_BYTES) fwrite(event->bytes, 1, event->size, file);
    if (event->kind == VK_CLIENT_VITAL) vitals[event->number] = event->value;
}

static void begin(unsigned offered) {
    file = fopen(scratch_path("strap.vkr"), "wb");
    assert_true(vk_strap_init(&strap, offered, &(vk_capture_config){.sink = take_event}));
}

static const vk_channel *finish(void) {
    vk_error error;
    vk_strap_finish(&strap, "done");
    fclose(file);
    if (recording.format) vk_recording_close(&recording);
    assert_true(vk_recording_open(&recording, scratch_path("strap.vkr"), &(vk_open_options){0}, &error));
    assert_int_equal(recording.warnings.count, 0);
    return recording.channels;
}

static int32_t sample_at(const vk_channel *channel, int64_t place) {
    int32_t sample = 0;
    vk_recording_read(&recording, channel, place, 1, &sample);
    return sample;
}

static void heart_values_have_every_layout(void **state) {
    vk_heart_value value;
    (void)state;
    assert_true(vk_read_heart_value(BYTES(0x10, 0x58, 0x19, 0x03, 0x0F, 0x03), &value));
    assert_true(value.rate == 88000 && value.interval_count == 2 && value.intervals[1] == 783);
    assert_true(vk_read_heart_value(BYTES(0x1F, 0x2C, 0x01, 0x10, 0x27, 0xCD, 0x00), &value));
    assert_true(value.rate == 300000 && value.interval_count == 1 && value.intervals[0] == 205);
    assert_true(vk_read_heart_value(BYTES(0x14, 0x4B, 0x33, 0x03), &value));
    assert_true(value.lost_contact && value.rate == VK_MISSING && value.interval_count == 0);
    assert_false(vk_read_heart_value(BYTES(0x10, 0x4B, 0x33), &value));
}

static void doubtful_readings_are_missing(void **state) {
    vk_oximeter_value value;
    int32_t celsius = 0;
    (void)state;
    assert_true(vk_read_oximeter_value(BYTES(0x03, 0x62, 0, 0x48, 0, 0xE9, 7, 3, 14, 9, 30, 0, 0x80, 0), true, &value));
    assert_true(value.spo2 == 98000 && value.pulse_rate == 72000);
    assert_true(vk_read_oximeter_value(BYTES(0x00, 0xFF, 0x07, 0x48, 0), false, &value));
    assert_true(value.spo2 == VK_MISSING && value.pulse_rate == 72000);
    assert_true(vk_read_oximeter_value(BYTES(0x09, 0x62, 0, 0x48, 0, 0x62, 0, 0x48, 0, 0, 0x08, 0), false, &value));
    assert_true(value.spo2 == VK_MISSING && value.pulse_rate == VK_MISSING);
    assert_false(vk_read_oximeter_value(BYTES(0x04, 0x62, 0, 0x48, 0), false, &value));
    assert_true(vk_read_temperature_value(BYTES(0x01, 0xDA, 0x03, 0x00, 0xFF), &celsius));
    assert_int_equal(celsius, 37000);
    assert_true(vk_read_temperature_value(BYTES(0x00, 0xFF, 0xFF, 0x7F, 0x00), &celsius));
    assert_int_equal(celsius, VK_MISSING);
}

/* Each sample is the negative of its number. */
static void send_frame(int64_t frame, double rate_hz, double clock_s, double arrival_s) {
    uint8_t bytes[10 + 3 * FRAME_SAMPLES] = {0};
    const double time_s = (double)((frame + 1) * FRAME_SAMPLES) / rate_hz;
    vk_set_le(bytes + 1, 8, (uint64_t)((clock_s + time_s) * 1e9));
    for (int i = 0; i < FRAME_SAMPLES; i++) vk_set_le(bytes + 10 + 3 * i, 3, (uint64_t) - (frame * FRAME_SAMPLES + i));
    vk_strap_take(&strap, VK_STRAP_POLAR_DATA, bytes, sizeof bytes, (int64_t)((time_s + arrival_s) * 1e6));
}

static void polar_gaps_come_from_its_stamps_however_late_the_frames(void **state) {
    const double rate_hz = 130.14;
    vk_random random = {1};
    (void)state;
    begin(POLAR);
    for (int64_t frame = 0; frame < 400; frame++)
        if (frame != 7 && (frame < 100 || frame >= 300))
            send_frame(frame, rate_hz, 5e5, 2 * vk_random_uniform(&random));
    const vk_channel *ecg = finish();
    assert_int_equal(ecg->count, 400 * FRAME_SAMPLES);
    for (int64_t i = 0; i < ecg->count; i += FRAME_SAMPLES) {
        const int64_t frame = i / FRAME_SAMPLES;
        assert_int_equal(sample_at(ecg, i), frame == 7 || (frame >= 100 && frame < 300) ? VK_MISSING : -i);
    }
    assert_near(vk_channel_true_rate(ecg), rate_hz, 0.005);
}

static void a_polar_clock_that_is_set_shifts_nothing(void **state) {
    (void)state;
    begin(POLAR);
    for (int64_t frame = 0; frame < 30; frame++) send_frame(frame, 130, frame < 10 ? 5e5 : frame < 20 ? 0 : 7e5, 0);
    assert_int_equal(finish()->count, 30 * FRAME_SAMPLES);
    assert_near(recording.duration_s, 30.0 * FRAME_SAMPLES / 130, 0.05);
}

static void lost_beats_leave_a_gap_and_jitter_does_not(void **state) {
    (void)state;
    begin(VK_STRAP_BIT(HEART_RATE));
    for (int64_t second = 1; second <= 60; second++)
        if (second < 20 || second >= 30)
            vk_strap_take(&strap, VK_STRAP_HEART_RATE, BYTES(0x16, 60, 0x00, 0x04),
                          second * SECOND_US + second % 3 * 200000);
    const vk_channel *intervals = finish(), *rate = intervals + 1;
    vk_interval_walk walk = {.recording = &recording, .channel = intervals};
    int count = 0;
    for (; vk_next_interval(&walk); count++) assert_near(walk.end_s, count + (count < 19 ? 1 : 11), 0.45);
    assert_int_equal(count, 50);
    assert_int_equal(rate->count, 60);
    for (int i = 0; i < 60; i++) assert_int_equal(sample_at(rate, i), i < 19 || i >= 29 ? 60000 : VK_MISSING);
}

static void the_watch_gets_a_live_heart_rate(void **state) {
    static vk_patient patient;
    (void)state;
    vk_patient_init(&patient, &(vk_patient_config){.seed = 1});
    const vk_body body = vk_patient_body(&patient);
    begin(VK_STRAP_BIT(WATCH_ECG));
    for (int packet = 0; packet < 75; packet++) {
        uint8_t bytes[200];
        for (int i = 0; i < 100; i++)
            vk_set_le(bytes + 2 * i, 2,
                      (uint64_t)(2048 + 934e3 * body.sense(body.self, VK_BODY_ECG_1, (packet * 100 + i) / 500.0)));
        vk_strap_take(&strap, VK_STRAP_WATCH_ECG, bytes, sizeof bytes, (packet + 1) * 200000);
    }
    assert_int_equal(finish()->count, 7500);
    assert_int_equal(vitals[VK_SIGN_ECG_QUALITY], VK_ECG_READABLE);
    assert_in_range(vitals[VK_SIGN_HEART_RATE], 55000, 80000);
}

static void any_bytes_leave_a_file_that_opens(void **state) {
    vk_random random = {2};
    (void)state;
    begin(~0U);
    for (int64_t i = 0; i < 5000; i++) {
        uint8_t bytes[512];
        for (size_t k = 0; k < sizeof bytes; k++) bytes[k] = i % 2 && k % 9 == 0 ? 0 : (uint8_t)vk_random_bits(&random);
        vk_strap_take(&strap, (vk_strap_characteristic)(vk_random_bits(&random) % 12), bytes,
                      vk_random_bits(&random) % (i % 3 ? 16 : sizeof bytes), i * 10000);
    }
    assert_true(finish()->count > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(heart_values_have_every_layout),
                                       cmocka_unit_test(doubtful_readings_are_missing),
                                       cmocka_unit_test(polar_gaps_come_from_its_stamps_however_late_the_frames),
                                       cmocka_unit_test(a_polar_clock_that_is_set_shifts_nothing),
                                       cmocka_unit_test(lost_beats_leave_a_gap_and_jitter_does_not),
                                       cmocka_unit_test(the_watch_gets_a_live_heart_rate),
                                       cmocka_unit_test(any_bytes_leave_a_file_that_opens)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
