/* What the files of the patient ask of one another. */
#ifndef VK_SIM_PATIENT_PARTS_H
#define VK_SIM_PATIENT_PARTS_H

#include "sim/patient/curves.h"
#include "sim/patient/patient.h"

/* Sources of chance. The last four take three numbers each, for leads or axes. */
typedef enum {
    VK_CHANCE_HEART,
    VK_CHANCE_RATE_QUICK,
    VK_CHANCE_RATE_SLOW,
    VK_CHANCE_MAYER,
    VK_CHANCE_PRESSURE,
    VK_CHANCE_BREATH_TIMING,
    VK_CHANCE_BREATH_DEPTH,
    VK_CHANCE_APNEA,
    VK_CHANCE_STEP_TIMING,
    VK_CHANCE_STEP_FORCE,
    VK_CHANCE_LIGHT,
    VK_CHANCE_TEMPERATURE,
    VK_CHANCE_HUMIDITY,
    VK_CHANCE_MAINS,
    VK_CHANCE_MUSCLE,
    VK_CHANCE_ELECTRODE,
    VK_CHANCE_WAVE_TIMING = 20,
    VK_CHANCE_WAVE_SIZE = 23,
    VK_CHANCE_WANDER = 26,
    VK_CHANCE_TREMOR = 29
} vk_chance;

/* A key for vk_lot and vk_drift. */
static inline uint64_t vk_patient_key(const vk_patient *patient, int chance) {
    return (patient->config.seed * 64 + (uint64_t)chance) * 0xD1342543DE82EF95u;
}

static inline double vk_patient_drift(const vk_patient *patient, int chance, double x) {
    return vk_drift(vk_patient_key(patient, chance), x);
}

/* The same, but 0 for a steady patient. */
static inline double vk_patient_whim(const vk_patient *patient, int chance, double x) {
    return patient->config.steady ? 0 : vk_patient_drift(patient, chance, x);
}

static inline double vk_given_or(double value, double usual) { return value != 0 ? value : usual; }

/* script.c: a time's place in the script. Before time 0 the first phase holds. */
typedef struct {
    const vk_patient_phase *phase, *before; /* At the very start, both are the first phase. */
    const vk_patient_milestone *milestone;  /* The phase's start in the first lap; its end follows it. */
    double time_s, start_s, elapsed_s, length_s, laps;
} vk_moment;

vk_status vk_script_start(vk_patient *patient);
vk_moment vk_script_at(vk_patient *patient, double time_s);
double vk_script_breaths(const vk_patient *patient, const vk_moment *now);
double vk_script_steps(const vk_patient *patient, const vk_moment *now);
double vk_script_breath_rate(const vk_moment *now);
double vk_script_cadence(const vk_moment *now);
double vk_script_heart_rate(const vk_moment *now);
double vk_script_spo2(const vk_moment *now);
double vk_script_systolic(const vk_moment *now);
double vk_script_st(const vk_moment *now);
/* 1 within the phase, easing to 0 over fade_s at both its ends. */
double vk_script_fade(const vk_moment *now, double fade_s);

/* breathing.c. The lungs' filling is 0 after breathing out and about 1 after breathing in. */
#define VK_MEAN_FILLING (8.0 / 15) /* That of a vk_bump. */
double vk_breathing_filling(const vk_patient *patient, const vk_moment *now);
bool vk_breathing_paused(const vk_patient *patient, const vk_moment *now);
double vk_breathing_spo2(const vk_patient *patient, const vk_moment *now);
double vk_breathing_heart_rate(const vk_patient *patient, const vk_moment *now);

/* heart.c. The first beat falls after VK_HEART_START_S. A beat with label 0 is silent: it only marks time. */
enum { VK_HEART_START_S = -70 };
void vk_heart_start(vk_patient *patient);
/* The number of the first beat at or after time_s. The VK_HEART_REACH before it can be had too. */
enum { VK_HEART_REACH = 8 };
uint32_t vk_heart_seek(vk_patient *patient, double time_s);
static inline const vk_patient_beat *vk_heart_beat(const vk_patient *patient, uint32_t number) {
    return &patient->heart.beats[number % VK_PATIENT_KEPT_BEATS];
}

/* noise.c */
vk_patient_sway vk_noise_sway(vk_patient *patient, double time_s);
void vk_noise_leads(const vk_patient *patient, const vk_moment *now, const vk_patient_sway *sway, double *uv);

/* ecg.c: all three leads, in volts. */
void vk_ecg_leads(vk_patient *patient, const vk_moment *now, double *volts);

/* blood.c */
double vk_blood_ratio(const vk_patient *patient, double spo2_pct);
double vk_blood_light(vk_patient *patient, const vk_moment *now, bool red);
double vk_blood_impedance(vk_patient *patient, const vk_moment *now);

/* movement.c. Axes are 0 to 2. The bounce is the body's, with an RMS of about 1 while it walks or runs. */
int64_t vk_movement_steps(const vk_patient *patient, const vk_moment *now);
double vk_movement_bounce(const vk_patient *patient, const vk_moment *now);
double vk_movement_acceleration(const vk_patient *patient, const vk_moment *now, int axis);
double vk_movement_rotation(const vk_patient *patient, const vk_moment *now, int axis);

#endif
