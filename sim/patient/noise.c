/* What the electrodes pick up besides the heart. */
#include "sim/patient/parts.h"

static const double SWAY_STEPS_HZ = 16;
static const double MUSCLE_STEPS_HZ = 293, ELECTRODE_STEPS_HZ = 13.7; /* Unrelated to any sampling rate. */
static const double FADE_S = 0.5;
static const double PICKUP[VK_PATIENT_LEADS] = {1, 1, -0.6}; /* Of what reaches all leads at once. */

static vk_patient_sway sway_at_step(vk_patient *patient, int64_t step) {
    const vk_moment then = vk_script_at(patient, (double)step / SWAY_STEPS_HZ);
    vk_patient_sway sway = {
        .breath = vk_breathing_filling(patient, &then) - VK_MEAN_FILLING,
        .mains_turns = 0.5 * vk_patient_drift(patient, VK_CHANCE_MAINS, then.time_s / 40), /* Up to 0.08 Hz off. */
    };
    for (int i = 0; i < VK_PATIENT_LEADS; i++)
        sway.wander[i] = 0.8 * vk_patient_drift(patient, VK_CHANCE_WANDER + i, then.time_s * 0.4) + 1.7 * sway.breath;
    return sway;
}

/* What changes slowly is worked out a few times a second, and joined by straight lines. */
vk_patient_sway vk_noise_sway(vk_patient *patient, double time_s) {
    const int64_t step = vk_whole(time_s * SWAY_STEPS_HZ);
    vk_patient_sway *from = &patient->sways[0], *to = &patient->sways[1];
    if (step != patient->sway_step) {
        *from = step - 1 == patient->sway_step ? *to : sway_at_step(patient, step);
        *to = sway_at_step(patient, step + 1);
        patient->sway_step = step;
    }
    const double share = time_s * SWAY_STEPS_HZ - (double)step;
    vk_patient_sway sway = {.breath = vk_between(from->breath, to->breath, share),
                            .mains_turns = vk_between(from->mains_turns, to->mains_turns, share)};
    for (int i = 0; i < VK_PATIENT_LEADS; i++) sway.wander[i] = vk_between(from->wander[i], to->wander[i], share);
    return sway;
}

/* Smooth noise through the differences of random numbers, which have no slow part. Each lead takes 16 of the bits. */
static void add_band(uint64_t key, double x, double rms_uv, double *uv) {
    const double to_unit_rms = 1.562 / 32768;
    const int64_t step = vk_whole(x);
    const double share = vk_ease(x - (double)step);
    uint64_t before = vk_lot_bits(key, step - 1), at = vk_lot_bits(key, step), after = vk_lot_bits(key, step + 1);
    for (int i = 0; i < VK_PATIENT_LEADS; i++, before <<= 16, at <<= 16, after <<= 16) {
        const int32_t from = (int32_t)(at >> 48) - (int32_t)(before >> 48);
        const int32_t to = (int32_t)(after >> 48) - (int32_t)(at >> 48);
        uv[i] += rms_uv * to_unit_rms * vk_between(from, to, share);
    }
}

void vk_noise_leads(const vk_patient *patient, const vk_moment *now, const vk_patient_sway *sway, double *uv) {
    const vk_patient_noise *always = &patient->config.noise, *extra = &now->phase->noise;
    const double t = now->time_s, fade = vk_script_fade(now, FADE_S);
    const double mains_uv = always->mains_uv + fade * extra->mains_uv;
    const double muscle_uv = always->muscle_uv + fade * extra->muscle_uv;
    const double wander_uv = always->wander_uv + fade * extra->wander_uv;
    double motion_uv = always->motion_uv + fade * extra->motion_uv, common_uv = 0;
    if (mains_uv != 0) {
        const double sine = vk_sine(vk_given_or(patient->config.mains_hz, 50) * t + sway->mains_turns);
        const double third_harmonic = sine * (3 - 4 * sine * sine);
        common_uv = mains_uv * (sine + 0.1 * third_harmonic);
    }
    if (motion_uv != 0 && now->phase->activity != VK_PATIENT_STILL) { /* Half of its power goes with the steps. */
        motion_uv *= 0.707;
        common_uv += motion_uv * vk_movement_bounce(patient, now);
    }
    for (int i = 0; i < VK_PATIENT_LEADS; i++) uv[i] = PICKUP[i] * common_uv + wander_uv * sway->wander[i];
    if (muscle_uv != 0) add_band(vk_patient_key(patient, VK_CHANCE_MUSCLE), t * MUSCLE_STEPS_HZ, muscle_uv, uv);
    if (motion_uv != 0) add_band(vk_patient_key(patient, VK_CHANCE_ELECTRODE), t * ELECTRODE_STEPS_HZ, motion_uv, uv);
}
