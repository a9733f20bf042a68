/* Reading the script: which phase holds at a time, and the values that move from one phase to the next. */
#include <string.h>

#include "sim/patient/parts.h"

static const double FOR_EVER_S = 1e8; /* Three years. */
static const double USUAL_RAMP_S = 10, USUAL_BREATH_RATE_BPM = 15, USUAL_SPO2_PCT = 97, USUAL_SYSTOLIC_MMHG = 120;
static const double USUAL_HEART_RATE_BPM[VK_PATIENT_ASYSTOLE + 1] = {
    [VK_PATIENT_SINUS] = 70, [VK_PATIENT_AF] = 95, [VK_PATIENT_VT] = 170};
static const double USUAL_CADENCE_SPM[] = {[VK_PATIENT_WALKING] = 110, [VK_PATIENT_RUNNING] = 165};

static bool unset_or_within(double value, double low, double high) {
    return value == 0 || (value >= low && value <= high);
}

static bool is_valid(const vk_patient_phase *phase) {
    if (phase->ectopy && phase->ectopy[strspn(phase->ectopy, "SVWF-")] != '\0') return false;
    return (unsigned)phase->rhythm <= VK_PATIENT_ASYSTOLE && (unsigned)phase->activity <= VK_PATIENT_RUNNING &&
           (unsigned)phase->posture <= VK_PATIENT_ON_RIGHT && phase->ectopy_every >= 0 &&
           unset_or_within(phase->seconds, 0.1, FOR_EVER_S) && unset_or_within(phase->ramp_s, 0, FOR_EVER_S) &&
           unset_or_within(phase->heart_rate_bpm, 20, 250) && unset_or_within(phase->breath_rate_bpm, 2, 90) &&
           unset_or_within(phase->cadence_spm, 30, 250) && unset_or_within(phase->spo2_pct, 50, 100) &&
           unset_or_within(phase->systolic_mmhg, 60, 220);
}

vk_status vk_script_start(vk_patient *patient) {
    static const vk_patient_phase at_rest = {0};
    vk_patient_config *config = &patient->config;
    if (config->phase_count == 0) {
        config->phases = &at_rest;
        config->phase_count = 1;
    }
    if (!config->phases || config->phase_count > VK_PATIENT_MOST_PHASES) return VK_ERR_ARGUMENT;
    for (size_t i = 0; i < config->phase_count; i++) {
        const vk_patient_phase *phase = &config->phases[i];
        if (!is_valid(phase)) return VK_ERR_ARGUMENT;
        double seconds = vk_given_or(phase->seconds, FOR_EVER_S);
        double steps = vk_given_or(phase->cadence_spm, USUAL_CADENCE_SPM[phase->activity]) * seconds / 60;
        vk_patient_milestone next = patient->milestones[i];
        next.start_s += seconds;
        next.breaths += vk_given_or(phase->breath_rate_bpm, USUAL_BREATH_RATE_BPM) * seconds / 60;
        if (phase->activity != VK_PATIENT_STILL) next.steps += (double)vk_whole(steps + 0.5);
        patient->milestones[i + 1] = next;
    }
    return VK_OK;
}

vk_moment vk_script_at(vk_patient *patient, double time_s) {
    const vk_patient_milestone *milestones = patient->milestones;
    const size_t last = patient->config.phase_count - 1;
    const double lap_s = milestones[last + 1].start_s;
    const double laps = time_s < lap_s ? 0 : (double)vk_whole(time_s / lap_s);
    const double within_s = time_s - laps * lap_s;

    size_t i = patient->last_phase;
    while (i > 0 && within_s < milestones[i].start_s) i--;
    while (i < last && within_s >= milestones[i + 1].start_s) i++;
    patient->last_phase = i;

    const size_t before = i > 0 ? i - 1 : laps > 0 ? last : 0;
    return (vk_moment){.phase = &patient->config.phases[i],
                       .before = &patient->config.phases[before],
                       .milestone = &milestones[i],
                       .time_s = time_s,
                       .start_s = laps * lap_s + milestones[i].start_s,
                       .elapsed_s = within_s - milestones[i].start_s,
                       .length_s = milestones[i + 1].start_s - milestones[i].start_s,
                       .laps = laps};
}

double vk_script_breath_rate(const vk_moment *now) {
    return vk_given_or(now->phase->breath_rate_bpm, USUAL_BREATH_RATE_BPM);
}

double vk_script_cadence(const vk_moment *now) {
    return (now->milestone[1].steps - now->milestone[0].steps) / now->length_s * 60;
}

double vk_script_breaths(const vk_patient *patient, const vk_moment *now) {
    return now->laps * patient->milestones[patient->config.phase_count].breaths + now->milestone->breaths +
           vk_script_breath_rate(now) * now->elapsed_s * (1.0 / 60);
}

double vk_script_steps(const vk_patient *patient, const vk_moment *now) {
    return now->laps * patient->milestones[patient->config.phase_count].steps + now->milestone->steps +
           vk_script_cadence(now) * now->elapsed_s * (1.0 / 60);
}

static double ramp(const vk_moment *now, double from, double to, double usual) {
    double ramp_s = vk_given_or(now->phase->ramp_s, USUAL_RAMP_S);
    if (ramp_s > now->length_s) ramp_s = now->length_s;
    if (from == to || now->elapsed_s >= ramp_s) return vk_given_or(to, usual);
    return vk_between(vk_given_or(from, usual), vk_given_or(to, usual), vk_share(now->elapsed_s / ramp_s));
}

double vk_script_heart_rate(const vk_moment *now) {
    const double usual = USUAL_HEART_RATE_BPM[now->phase->rhythm];
    if (usual == 0) return 0;
    const bool gradual = now->phase->rhythm == VK_PATIENT_SINUS && now->before->rhythm == VK_PATIENT_SINUS;
    return ramp(now, (gradual ? now->before : now->phase)->heart_rate_bpm, now->phase->heart_rate_bpm, usual);
}

double vk_script_spo2(const vk_moment *now) {
    return ramp(now, now->before->spo2_pct, now->phase->spo2_pct, USUAL_SPO2_PCT);
}

double vk_script_systolic(const vk_moment *now) {
    return ramp(now, now->before->systolic_mmhg, now->phase->systolic_mmhg, USUAL_SYSTOLIC_MMHG);
}

double vk_script_st(const vk_moment *now) { return ramp(now, now->before->st_uv, now->phase->st_uv, 0); }

double vk_script_fade(const vk_moment *now, double fade_s) {
    const double left_s = now->length_s - now->elapsed_s;
    const double edge_s = now->start_s > 0 && now->elapsed_s < left_s ? now->elapsed_s : left_s;
    return edge_s >= fade_s ? 1 : vk_ease(edge_s / fade_s);
}
