/* The pulse wave, as light through a finger and the impedance of the chest show it. */
#include "sim/patient/parts.h"

static const double INFRARED_NA_PER_MA = 700, RED_NA_PER_MA = 550, USUAL_PERFUSION_PCT = 2;
static const double CHEST_OHMS = 500, BREATH_OHMS = 1, PULSE_OHMS = 0.04;
static const double RISE_S = 0.14, LONGEST_PULSE_S = 1.7; /* From the beat to the end of its run-off. */

/* The falling side of the curve, SpO2 = a R^2 + b R + c. */
double vk_blood_ratio(const vk_patient *patient, double spo2_pct) {
    static const double makers[] = {-45.060, 30.354, 94.845};
    const double *curve = patient->config.spo2_curve[2] != 0 ? patient->config.spo2_curve : makers;
    const double a = curve[0], b = curve[1], c = curve[2];
    if (a == 0) return (spo2_pct - c) / b;
    const double discriminant = b * b - 4 * a * (c - spo2_pct);
    return (b + sqrt(discriminant > 0 ? discriminant : 0)) / (-2 * a);
}

/* The ejected wave, its reflection (the dicrotic wave) and the slow run-off. Only the rise ignores the heart rate, so
 * that every point on it keeps the arrival time. */
static double pulse(const vk_patient_beat *beat, double time_s) {
    const double since_s = time_s - beat->pulse_s;
    if (since_s <= 0) return 0;
    const double systole_s = beat->t_end_s - beat->qrs_onset_s;
    const double x = (since_s - RISE_S) / systole_s;
    if (x < 0) return beat->pulse_size * vk_bump(since_s, 0, RISE_S, 1);
    const double run_off = vk_share(1 - x / 2.2);
    return beat->pulse_size * (0.5 * vk_bump(x, -1, 0, 0.5) + 0.5 * run_off * run_off * (1 + 2 * x / 2.2 * run_off) +
                               0.16 * vk_bump(x, 0.38, 0.64, 1.1));
}

/* About 0 to 1. */
static double volume(vk_patient *patient, double time_s) {
    const uint32_t next = vk_heart_seek(patient, time_s);
    double sum = 0;
    for (uint32_t n = next - 1; n >= next - VK_HEART_REACH; n--) {
        const vk_patient_beat *beat = vk_heart_beat(patient, n);
        if (time_s - beat->time_s > LONGEST_PULSE_S) break;
        if (beat->label) sum += pulse(beat, time_s);
    }
    return sum;
}

static double movement(const vk_patient *patient, const vk_moment *now) {
    const double pct =
        patient->config.noise.light_motion_pct + vk_script_fade(now, 0.5) * now->phase->noise.light_motion_pct;
    if (pct == 0) return 0;
    const double slip = vk_patient_drift(patient, VK_CHANCE_LIGHT, now->time_s * 4.3);
    return pct / 100 *
           (now->phase->activity == VK_PATIENT_STILL ? slip : 0.95 * vk_movement_bounce(patient, now) + 0.3 * slip);
}

/* More blood lets less light through. Breathing in shrinks the pulse and drains the finger. */
double vk_blood_light(vk_patient *patient, const vk_moment *now, bool red) {
    const double breath = vk_breathing_filling(patient, now) - VK_MEAN_FILLING;
    const double blood = volume(patient, now->time_s) * (1 - 0.12 * breath) - 0.15 * breath;
    double depth = vk_given_or(patient->config.perfusion_pct, USUAL_PERFUSION_PCT) / 100;
    if (red) depth *= vk_blood_ratio(patient, vk_breathing_spo2(patient, now));
    return (red ? RED_NA_PER_MA : INFRARED_NA_PER_MA) * (1 - depth * blood) * (1 + movement(patient, now));
}

double vk_blood_impedance(vk_patient *patient, const vk_moment *now) {
    return CHEST_OHMS + BREATH_OHMS * vk_breathing_filling(patient, now) - PULSE_OHMS * volume(patient, now->time_s);
}
