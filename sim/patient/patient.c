/* The patient as sensors and tests meet it. */
#include "sim/patient/parts.h"

static const double USUAL_AXIS_DEG = 50;
static const double LEAD_IN_S = 60;                                     /* Times before minus this repeat it. */
static const double SKIN_C = 34, DAILY_SWING_C = 0.8, WARMEST_HOUR = 3; /* The skin is warmest in sleep. */
static const double HUMIDITY_PCT = 50, SWEAT_PCT_PER_ACTIVITY = 15, SWEATING_S = 120;

static double axis_deg(const vk_patient *patient) {
    const double degrees = vk_given_or(patient->config.axis_deg, USUAL_AXIS_DEG);
    return degrees > 180 ? degrees - 360 : degrees;
}

vk_status vk_patient_init(vk_patient *patient, const vk_patient_config *config) {
    if ((unsigned)config->placement > VK_PATIENT_EASI || !(fabsf(config->axis_deg) <= 360)) return VK_ERR_ARGUMENT;
    *patient = (vk_patient){.config = *config, .sway_step = INT64_MIN, .ecg_time_s = NAN};
    const vk_status status = vk_script_start(patient);
    if (status != VK_OK) return status;
    patient->axis_cosine = vk_cosine(axis_deg(patient) / 360);
    patient->axis_sine = vk_sine(axis_deg(patient) / 360);
    vk_heart_start(patient);
    return VK_OK;
}

static double temperature(const vk_patient *patient, double time_s) {
    const double hour = patient->config.start_hour + time_s / 3600;
    return SKIN_C + DAILY_SWING_C * vk_cosine((hour - WARMEST_HOUR) / 24) +
           0.08 * vk_patient_whim(patient, VK_CHANCE_TEMPERATURE, time_s / 1200);
}

static double humidity(const vk_patient *patient, const vk_moment *now) {
    const double sweating_s = now->length_s < SWEATING_S ? now->length_s : SWEATING_S;
    const double effort = vk_between(now->before->activity, now->phase->activity, vk_ease(now->elapsed_s / sweating_s));
    return HUMIDITY_PCT + SWEAT_PCT_PER_ACTIVITY * effort +
           2 * vk_patient_whim(patient, VK_CHANCE_HUMIDITY, now->time_s / 900);
}

/* The bit of VK_PATIENT_EVERYTHING that a signal needs, or -1. */
static int part_of(vk_body_signal signal) {
    static const signed char parts[VK_BODY_SIGNALS] = {0, 1, 2, 0, 3, 3, -1, -1, -1, -1, -1, -1, 4, 4};
    return parts[signal];
}

static bool is_off(const vk_patient *patient, const vk_moment *now, int part, double time_s) {
    if (part < 0) return false;
    return (now->phase->off >> part & 1) || (time_s >= patient->off_s[part] && time_s < patient->on_s[part]);
}

double vk_patient_sense(vk_patient *patient, vk_body_signal signal, double time_s) {
    const double repeats = time_s < -LEAD_IN_S ? (double)vk_whole(-time_s / LEAD_IN_S) : 0;
    const vk_moment now = vk_script_at(patient, time_s + repeats * LEAD_IN_S);
    if ((unsigned)signal >= VK_BODY_SIGNALS || is_off(patient, &now, part_of(signal), time_s)) return NAN;
    switch (signal) {
    case VK_BODY_IMPEDANCE: return vk_blood_impedance(patient, &now);
    case VK_BODY_RED:
    case VK_BODY_INFRARED: return vk_blood_light(patient, &now, signal == VK_BODY_RED);
    case VK_BODY_ACCELERATION_X:
    case VK_BODY_ACCELERATION_Y:
    case VK_BODY_ACCELERATION_Z: return vk_movement_acceleration(patient, &now, (int)signal - VK_BODY_ACCELERATION_X);
    case VK_BODY_ROTATION_X:
    case VK_BODY_ROTATION_Y:
    case VK_BODY_ROTATION_Z: return vk_movement_rotation(patient, &now, (int)signal - VK_BODY_ROTATION_X);
    case VK_BODY_TEMPERATURE: return temperature(patient, time_s);
    case VK_BODY_HUMIDITY: return humidity(patient, &now);
    default: /* The leads of one frame are worked out once. */
        if (patient->ecg_time_s != time_s) vk_ecg_leads(patient, &now, patient->ecg_v);
        patient->ecg_time_s = time_s;
        return patient->ecg_v[signal - VK_BODY_ECG_1];
    }
}

static double sense(void *self, vk_body_signal signal, double time_s) { return vk_patient_sense(self, signal, time_s); }

vk_body vk_patient_body(vk_patient *patient) { return (vk_body){.sense = sense, .self = patient}; }

void vk_patient_take_off(vk_patient *patient, unsigned parts, double time_s) {
    for (int part = 0; part < VK_PATIENT_PARTS; part++) {
        if (!(parts >> part & 1) || isinf(patient->on_s[part])) continue;
        patient->off_s[part] = time_s;
        patient->on_s[part] = INFINITY;
    }
}

void vk_patient_put_on(vk_patient *patient, unsigned parts, double time_s) {
    for (int part = 0; part < VK_PATIENT_PARTS; part++)
        if ((parts >> part & 1) && isinf(patient->on_s[part])) patient->on_s[part] = time_s;
}

vk_patient_truth vk_patient_truth_at(vk_patient *patient, double time_s) {
    const vk_moment now = vk_script_at(patient, time_s);
    const bool paused = vk_breathing_paused(patient, &now);
    const double spo2_pct = vk_breathing_spo2(patient, &now);
    return (vk_patient_truth){.rhythm = now.phase->rhythm,
                              .activity = now.phase->activity,
                              .posture = now.phase->posture,
                              .heart_rate_bpm = vk_breathing_heart_rate(patient, &now),
                              .breath_rate_bpm = paused ? 0 : vk_script_breath_rate(&now),
                              .in_apnea = paused,
                              .spo2_pct = spo2_pct,
                              .ratio = vk_blood_ratio(patient, spo2_pct),
                              .systolic_mmhg = vk_script_systolic(&now),
                              .st_uv = vk_script_st(&now),
                              .axis_deg = axis_deg(patient),
                              .cadence_spm = vk_script_cadence(&now),
                              .steps = vk_movement_steps(patient, &now),
                              .temperature_c = temperature(patient, time_s),
                              .humidity_pct = humidity(patient, &now)};
}
