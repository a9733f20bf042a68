/* The heart as one electrical vector, and the leads as views of it. */
#include "sim/patient/parts.h"

/* In millivolts: to the wearer's left, to the feet, and to the back. */
typedef struct {
    double left, down, back;
} vector;

/* I and II are the sides of Einthoven's triangle, and V1, V2 and V5 are Dower's. ES, AS and AI are the views from which
 * the usual EASI coefficients give back this I, II and V2. */
static const struct {
    const char *name;
    vector view;
} LEADS[][VK_PATIENT_LEADS] = {
    [VK_PATIENT_LIMB] = {{"I", {1, 0, 0}}, {"II", {0.5, 0.866025, 0}}, {"V2", {0.044, 0.164, -1.387}}},
    [VK_PATIENT_CHEST] = {{"II", {0.5, 0.866025, 0}}, {"V1", {-0.515, 0.157, -0.917}}, {"V5", {1.125, 0.127, -0.086}}},
    [VK_PATIENT_EASI] = {{"ES", {-0.016, 0.760, -1.142}}, {"AS", {1.749, 0.931, 0.033}}, {"AI", {1.861, 0.203, 0.051}}},
};

const char *vk_patient_lead_name(vk_patient_placement placement, int lead) { return LEADS[placement][lead].name; }

static void add(vector *sum, vector part, double size) {
    sum->left += part.left * size;
    sum->down += part.down * size;
    sum->back += part.back * size;
}

/* Turns in the frontal plane, from the left towards the feet. */
static vector turned(vector v, double cosine, double sine) {
    return (vector){v.left * cosine - v.down * sine, v.left * sine + v.down * cosine, v.back};
}

/* The right atrium, then the left. An S beat starts low, so its wave points up. */
static void add_p_wave(vector *sum, const vk_patient_beat *beat, double time_s) {
    if (!(time_s > beat->p_onset_s && time_s < beat->p_end_s)) return;
    const double x = (time_s - beat->p_onset_s) / (beat->p_end_s - beat->p_onset_s);
    const bool low = beat->shape == 'S';
    add(sum, low ? (vector){0.03, -0.10, -0.04} : (vector){0.035, 0.100, -0.055}, vk_bump(x, 0, 0.38, 0.8));
    add(sum, low ? (vector){0.04, -0.04, 0.01} : (vector){0.065, 0.045, 0.020}, vk_bump(x, 0.2, 0.64, 1));
}

/* A slow rise from the end of the QRS, and a quicker fall. */
static double t_wave(const vk_patient_beat *beat, double time_s) {
    const double x = (time_s - beat->qrs_end_s) / (beat->t_end_s - beat->qrs_end_s);
    return 0.35 * vk_bump(x, 0, 0.68, 1) + 0.65 * vk_bump(x, 0.3, 0.68, 1);
}

/* The septum, the walls, the base, and their recovery, for an axis of 0: the areas across it cancel. */
static vector conducted(const vk_patient_beat *beat, double time_s) {
    vector sum = {0};
    const double x = (time_s - beat->qrs_onset_s) / (beat->qrs_end_s - beat->qrs_onset_s) * 90;
    if (x < 90) {
        add(&sum, (vector){-0.13, -0.03, -0.24}, vk_bump(x, 0, 15, 34));
        add(&sum, (vector){1.30, 0, 0.32}, vk_bump(x, 15, 40, 62));
        add(&sum, (vector){-0.27, 0.03 * 34 / 50, 0.56}, vk_bump(x, 40, 59, 90));
    } else {
        add(&sum, (vector){0.34, -0.06, -0.26}, t_wave(beat, time_s));
    }
    return sum;
}

/* Slow, notched and large, with a T wave that points the other way. V starts in the right ventricle's outflow
 * and runs down and back; W starts in the left ventricle's apex and runs up and forwards. */
static vector ventricular(const vk_patient_beat *beat, double time_s) {
    const vector main = beat->shape == 'W' ? (vector){-0.75, -1.15, -0.70} : (vector){0.70, 1.45, 0.95};
    const vector notch = beat->shape == 'W' ? (vector){-0.40, -0.25, -0.55} : (vector){0.50, 0.30, 0.35};
    const double x = (time_s - beat->qrs_onset_s) / (beat->qrs_end_s - beat->qrs_onset_s) * 150;
    const double recovery =
        vk_bump(time_s, beat->qrs_end_s - 0.03, vk_between(beat->qrs_end_s, beat->t_end_s, 0.55), beat->t_end_s);
    vector sum = {0};
    add(&sum, main, vk_bump(x, 0, 65, 125) * 0.75 + vk_bump(x, 38, 65, 92) * 0.25 - 0.33 * recovery);
    add(&sum, notch, vk_bump(x, 75, 110, 150));
    return sum;
}

/* From the end of the QRS until the T wave falls; lead II sees all of it. */
static void add_st_shift(vector *sum, const vk_patient_beat *beat, double time_s) {
    const double rise_s = 0.025, fall_s = 0.4 * (beat->t_end_s - beat->qrs_end_s);
    const double share = vk_ease((time_s - beat->qrs_end_s) / rise_s + 1) * vk_ease((beat->t_end_s - time_s) / fall_s);
    add(sum, (vector){0.65, 0.779423, -0.2}, share * beat->st_uv * 1e-3);
}

static void add_beat(vector *sum, const vk_patient *patient, const vk_patient_beat *beat, double time_s) {
    if (!beat->label || time_s >= beat->t_end_s) return;
    add_p_wave(sum, beat, time_s);
    if (time_s <= beat->qrs_onset_s) return;
    const double from_ventricle = beat->label == 'V' ? 1 : beat->label == 'F' ? 0.45 : 0;
    if (from_ventricle > 0) add(sum, ventricular(beat, time_s), from_ventricle);
    if (from_ventricle < 1)
        add(sum, turned(conducted(beat, time_s), patient->axis_cosine, patient->axis_sine), 1 - from_ventricle);
    if (beat->st_uv != 0) add_st_shift(sum, beat, time_s);
}

/* One component of the waves of a fibrillating chamber: around rate_hz, and never twice the same. */
static double quiver(const vk_patient *patient, int component, double rate_hz, double time_s) {
    const double turns = rate_hz * time_s + 0.22 * component +
                         0.30 * vk_patient_drift(patient, VK_CHANCE_WAVE_TIMING, time_s * 1.1) +
                         0.09 * vk_patient_drift(patient, VK_CHANCE_WAVE_TIMING + 1, time_s * 3.7 + 100 * component);
    const double size = 1 + 0.3 * vk_patient_drift(patient, VK_CHANCE_WAVE_SIZE + component, time_s * 1.4);
    return size * (vk_sine(turns) + 0.22 * vk_sine(2 * turns));
}

static void add_continuous_waves(vector *sum, const vk_patient *patient, const vk_moment *now) {
    const double fade_s = 0.2, t = now->time_s;
    const vk_patient_rhythm rhythm = now->phase->rhythm;
    if (rhythm == VK_PATIENT_VFLUTTER) {
        const double turns = 4.5 * t + 0.05 * vk_patient_drift(patient, VK_CHANCE_WAVE_TIMING, t);
        add(sum, (vector){0.55 * vk_sine(turns + 0.06), 0.85 * vk_sine(turns), 0.6 * vk_sine(turns - 0.1)},
            vk_script_fade(now, fade_s));
    } else if (rhythm == VK_PATIENT_AF || rhythm == VK_PATIENT_VF) {
        const double hz = rhythm == VK_PATIENT_AF ? 6.5 : 5, size_mv = rhythm == VK_PATIENT_AF ? 0.04 : 0.45;
        add(sum, (vector){0.6 * quiver(patient, 0, hz, t), quiver(patient, 1, hz, t), quiver(patient, 2, hz, t)},
            size_mv * vk_script_fade(now, fade_s));
    }
}

/* Breathing in lowers the voltage and turns the heart towards the feet. Both average to nothing over a breath. */
static vector heart_vector(vk_patient *patient, const vk_moment *now, double breath) {
    vector sum = {0}, moved = {0};
    const uint32_t next = vk_heart_seek(patient, now->time_s);
    for (uint32_t n = next - 2; n <= next; n++) add_beat(&sum, patient, vk_heart_beat(patient, n), now->time_s);
    add_continuous_waves(&sum, patient, now);
    add(&moved, turned(sum, 1, 0.06 * breath), 1 - 0.12 * breath);
    return moved;
}

void vk_ecg_leads(vk_patient *patient, const vk_moment *now, double *volts) {
    const vk_patient_sway sway = vk_noise_sway(patient, now->time_s);
    const vector heart = heart_vector(patient, now, sway.breath);
    double noise_uv[VK_PATIENT_LEADS];
    vk_noise_leads(patient, now, &sway, noise_uv);
    for (int i = 0; i < VK_PATIENT_LEADS; i++) {
        const vector *view = &LEADS[patient->config.placement][i].view;
        volts[i] =
            1e-3 * (heart.left * view->left + heart.down * view->down + heart.back * view->back) + 1e-6 * noise_uv[i];
    }
}
