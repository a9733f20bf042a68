/* A seeded synthetic person with known truth. Signals and truth depend only on the config and the time, never on
 * what was asked before. Any order of times works; going back by more than 10 s replays the heartbeats from 0. */
#ifndef VK_SIM_PATIENT_H
#define VK_SIM_PATIENT_H

#include <vitalkit/status.h>

#include "sim/body.h"
#include "sim/patient/script.h"
#include "sim/random.h"

typedef struct {
    double time_s;             /* The main peak of the QRS. */
    double p_onset_s, p_end_s; /* NAN where there is no P wave. */
    double qrs_onset_s, qrs_end_s, t_end_s;
    double pulse_s;      /* The foot of its pulse at the finger; the top comes 0.14 s later. */
    float interval_s;    /* Since the beat before. */
    float pulse_size;    /* About 1; small after a short interval. */
    float systolic_mmhg; /* Each mmHg above 120 takes 1.4 ms from an arrival time of 240 ms. */
    float st_uv;
    char label; /* AAMI: N, S, V or F. */
    char shape; /* The label, or W for the second shape of V. */
} vk_patient_beat;

/* How things stand at one moment. */
typedef struct {
    vk_patient_rhythm rhythm;
    vk_patient_activity activity;
    vk_patient_posture posture;
    double heart_rate_bpm;  /* What the beats vary around; 0 where there are none. */
    double breath_rate_bpm; /* Likewise. */
    bool in_apnea;          /* Within a pause in breathing. */
    double spo2_pct, ratio; /* R: red over infrared. */
    double systolic_mmhg, st_uv, axis_deg;
    double cadence_spm;
    int64_t steps; /* Since time 0. */
    double temperature_c, humidity_pct;
} vk_patient_truth;

enum { VK_PATIENT_LEADS = 3, VK_PATIENT_PARTS = 5, VK_PATIENT_KEPT_BEATS = 64 };

/* The fields of these four are private, visible only so that callers need no heap. */
typedef struct {
    double start_s, breaths, steps;
} vk_patient_milestone;

typedef struct {
    vk_patient_beat beats[VK_PATIENT_KEPT_BEATS]; /* A ring. */
    uint32_t count, cursor;
    vk_random random;
    double due_s, settled_interval_s, phase_start_s;
    const char *ectopy;
    int until_ectopy;
} vk_patient_heart;

typedef struct {
    double breath, mains_turns, wander[VK_PATIENT_LEADS];
} vk_patient_sway;

/* About 7 KB. It may be copied. */
typedef struct {
    vk_patient_config config;
    vk_patient_milestone milestones[VK_PATIENT_MOST_PHASES + 1];
    size_t last_phase;
    vk_patient_heart heart;
    double axis_cosine, axis_sine;
    int64_t sway_step;
    vk_patient_sway sways[2];
    double ecg_time_s, ecg_v[VK_PATIENT_LEADS];
    double off_s[VK_PATIENT_PARTS], on_s[VK_PATIENT_PARTS];
} vk_patient;

/* VK_ERR_ARGUMENT for too many phases, an unknown letter or a value out of range. */
vk_status vk_patient_init(vk_patient *patient, const vk_patient_config *config);

double vk_patient_sense(vk_patient *patient, vk_body_signal signal, double time_s);
vk_body vk_patient_body(vk_patient *patient);

/* "II", "V1", "ES", ... for lead 0 to 2. */
const char *vk_patient_lead_name(vk_patient_placement placement, int lead);

/* `parts` are VK_PATIENT_FINGER, ... Each part remembers its latest time off, so a sensor may still look back. */
void vk_patient_take_off(vk_patient *patient, unsigned parts, double time_s);
void vk_patient_put_on(vk_patient *patient, unsigned parts, double time_s);

vk_patient_truth vk_patient_truth_at(vk_patient *patient, double time_s);

/* The beats, or the tops of the breaths, from from_s up to but not at to_s. Both return how many there are,
 * and write the first `capacity` of them: NULL and 0 only count. */
size_t vk_patient_beats(vk_patient *patient, double from_s, double to_s, vk_patient_beat *beats, size_t capacity);
size_t vk_patient_breaths(vk_patient *patient, double from_s, double to_s, double *times_s, size_t capacity);

#endif
