/* A simulated device on a patient, driven from outside. One rig exists at a time: the next replaces it. */
#ifndef VK_TESTS_RIG_H
#define VK_TESTS_RIG_H

#include "firmware/device/control.h"
#include "host/recording/recording.h"
#include "sim/board/board.h"
#include "sim/patient/patient.h"
#include "tests/support/testing.h"

#define RIG_CLOCK_S 1767225600.0 /* What its clock shows at time 0: 2026-01-01. */

typedef struct {
    vk_board board;
    vk_device *device;  /* The same after a loss of power. */
    vk_patient patient; /* Its time is the board's. */
    vk_body body;
    uint8_t *cells;
    vk_recording recording;

    /* What the device has told its parts. */
    int announced[VK_PROGRESSES], reports;
    int32_t results[VK_VITALS];
    uint64_t streamed;

    vk_profile profile; /* With one more part, which listens for that. */
    vk_fitting parts[32];
} rig;

typedef struct {
    const vk_patient_config *patient; /* NULL: at rest. */
    uint32_t absent;                  /* As in vk_board_config. */
    uint32_t card_size;               /* 0: 8 MiB. */
    vk_slots_config slots;
} rig_options;

/* Powers it up on a blank memory, with its clock set, and runs it until it has booted. Options may be NULL. */
rig *rig_new(const char *profile, const rig_options *options);
rig *rig_of(const vk_profile *profile, const rig_options *options);

double rig_now_s(const rig *r);
void rig_run(rig *r, double seconds);

/* Fails if it is not in that state within so many seconds. */
void rig_await(rig *r, vk_device_state state, double seconds);

void rig_press(rig *r, double seconds);
void rig_set(rig *r, const char *name, const char *value);

/* Starts a recording, and runs until it measures. Returns the board's time of the recording's time 0. */
double rig_start(rig *r, vk_mode mode, double seconds);

/* Likewise, and on until it is idle again. */
double rig_record(rig *r, double seconds);

/* The memory's last recording as the host reads it, until the next call. */
vk_recording *rig_download(rig *r);

/* These two fail where there is none. */
const vk_channel *rig_channel(const rig *r, const char *name);
const vk_mark *rig_mark(const rig *r, vk_mark_kind kind, const char *text);

/* Of a channel of the last download: a sample in its unit, or NAN; and how long its missing samples last. */
double rig_value(rig *r, const char *name, double time_s);
double rig_missing_s(rig *r, const char *name);

/* Each of the patient's beats in this stretch of the last download is marked in it. */
void rig_check_beats(rig *r, double origin_s, double from_s, double to_s, double tolerance_s);

/* The patient's mean heart rate, between two times of the board. */
double rig_true_rate(rig *r, double from_s, double to_s);

/* In its unit, or NAN. */
double rig_vital(const rig *r, vk_vital vital);

/* Runs, and counts how often the LED comes on. */
int rig_flashes(rig *r, vk_pin led, double seconds);

#define assert_fact(r, key, value) assert_string_equal(rig_fact(r, key), value)
static inline const char *rig_fact(const rig *r, const char *key) {
    return vk_recording_fact(&r->recording, key) ? vk_recording_fact(&r->recording, key) : "(none)";
}

/* How many entries of the error log are of this hardware and detail. */
int rig_logged(const rig *r, vk_hardware hardware, uint32_t detail);

#endif
