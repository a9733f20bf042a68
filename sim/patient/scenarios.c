#include "sim/patient/scenarios.h"

#include <string.h>

#define HOURS(n) ((n)*3600)

/* Good electrodes in a house, and what moving adds. */
#define INDOORS(script, hour)                                                                                          \
    {                                                                                                                  \
        VK_PATIENT_SCRIPT(script), .start_hour = (hour), .noise = {.mains_uv = 8, .muscle_uv = 5, .wander_uv = 30 }    \
    }
#define WALKING                                                                                                        \
    .activity = VK_PATIENT_WALKING,                                                                                    \
    .noise = {.muscle_uv = 8, .wander_uv = 40, .motion_uv = 20, .light_motion_pct = 0.2f}
#define RUNNING                                                                                                        \
    .activity = VK_PATIENT_RUNNING,                                                                                    \
    .noise = {.muscle_uv = 20, .wander_uv = 80, .motion_uv = 50, .light_motion_pct = 0.7f}

static const vk_patient_phase rest[] = {
    {.seconds = 120},
    {.seconds = 180, .heart_rate_bpm = 67, .ectopy = "V", .ectopy_every = 100},
    {.seconds = 180, .heart_rate_bpm = 73, .ectopy = "S", .ectopy_every = 100},
    {.seconds = 120, .breath_rate_bpm = 13},
};

static const vk_patient_phase arrhythmias[] = {
    {.seconds = 150, .heart_rate_bpm = 72},
    {.seconds = 120, .heart_rate_bpm = 74, .ectopy = "V", .ectopy_every = 25},
    {.seconds = 90, .heart_rate_bpm = 76, .ectopy = "S", .ectopy_every = 20},
    {.seconds = 120, .heart_rate_bpm = 96, .ramp_s = 40, .breath_rate_bpm = 19, .systolic_mmhg = 130, WALKING},
    {.seconds = 150,
     .heart_rate_bpm = 138,
     .ramp_s = 60,
     .breath_rate_bpm = 28,
     .systolic_mmhg = 150,
     .st_uv = -180,
     RUNNING},
    {.seconds = 90, .heart_rate_bpm = 84, .ramp_s = 80, .breath_rate_bpm = 20, .ectopy = "W", .ectopy_every = 30},
    {.seconds = 30, .heart_rate_bpm = 78, .ectopy = "V", .ectopy_every = 1},
    {.seconds = 45, .heart_rate_bpm = 76, .ectopy = "VV", .ectopy_every = 25},
    {.seconds = 45, .heart_rate_bpm = 76, .ectopy = "VVVVVVVV"},
    {.seconds = 20, .heart_rate_bpm = 74, .off = VK_PATIENT_ELECTRODES},
    {.seconds = 70, .heart_rate_bpm = 74},
    {.seconds = 60, .heart_rate_bpm = 72, .ectopy = "SSSSSS"},
    {.seconds = 300, .rhythm = VK_PATIENT_AF, .heart_rate_bpm = 104, .breath_rate_bpm = 17},
    {.seconds = 120, .heart_rate_bpm = 64, .posture = VK_PATIENT_SUPINE},
    {.seconds = 120, .heart_rate_bpm = 44, .ramp_s = 40, .breath_rate_bpm = 12, .posture = VK_PATIENT_SUPINE},
    {.seconds = 60, .heart_rate_bpm = 52, .breath_rate_bpm = 12, .ectopy = "-", .posture = VK_PATIENT_ON_LEFT},
    {.seconds = 210, .heart_rate_bpm = 70, .ramp_s = 40, .ectopy = "V", .ectopy_every = 80},
};

static const vk_patient_phase run[] = {
    {.seconds = 60},
    {.seconds = 120, .heart_rate_bpm = 98, .ramp_s = 45, .breath_rate_bpm = 20, .systolic_mmhg = 130, WALKING},
    {.seconds = 420, .heart_rate_bpm = 150, .ramp_s = 90, .breath_rate_bpm = 34, .systolic_mmhg = 150, RUNNING},
    {.seconds = 120, .heart_rate_bpm = 100, .ramp_s = 90, .breath_rate_bpm = 24, .systolic_mmhg = 135, WALKING},
    {.seconds = 180, .ramp_s = 150, .breath_rate_bpm = 17},
};

static const vk_patient_phase af[] = {{.rhythm = VK_PATIENT_AF}};

#define ASLEEP(bpm, lying)                                                                                             \
    .heart_rate_bpm = (bpm), .ramp_s = 300, .breath_rate_bpm = 13, .spo2_pct = 96, .systolic_mmhg = 108,               \
    .posture = VK_PATIENT_##lying

static const vk_patient_phase apnea_night[] = {
    {.seconds = 600, .heart_rate_bpm = 66, .posture = VK_PATIENT_SUPINE},
    {.seconds = 3000, ASLEEP(60, SUPINE), .apnea = true},
    {.seconds = HOURS(1.5), ASLEEP(56, ON_LEFT)},
    {.seconds = HOURS(1), ASLEEP(60, SUPINE), .apnea = true},
    {.seconds = HOURS(1.5), ASLEEP(54, ON_RIGHT), .ectopy = "S", .ectopy_every = 600},
    {.seconds = HOURS(1.5), ASLEEP(61, SUPINE), .apnea = true},
    {.seconds = HOURS(1.25), ASLEEP(57, ON_LEFT)},
    {.seconds = 900, .heart_rate_bpm = 68, .ramp_s = 300, .posture = VK_PATIENT_SUPINE},
};

static const vk_patient_phase day[] = {
    {.seconds = HOURS(0.5), .heart_rate_bpm = 74, .ramp_s = 300},
    {.seconds = HOURS(0.5), .heart_rate_bpm = 98, .ramp_s = 120, .breath_rate_bpm = 20, .systolic_mmhg = 130, WALKING},
    {.seconds = HOURS(4), .heart_rate_bpm = 72, .ramp_s = 300, .ectopy = "V", .ectopy_every = 400},
    {.seconds = HOURS(0.25), .heart_rate_bpm = 95, .ramp_s = 120, .breath_rate_bpm = 19, WALKING},
    {.seconds = HOURS(4.75), .heart_rate_bpm = 76, .ramp_s = 300, .ectopy = "S", .ectopy_every = 500},
    {.seconds = HOURS(0.5), .heart_rate_bpm = 148, .ramp_s = 180, .breath_rate_bpm = 32, .systolic_mmhg = 150, RUNNING},
    {.seconds = HOURS(0.25), .heart_rate_bpm = 85, .ramp_s = 300, .off = VK_PATIENT_EVERYTHING},
    {.seconds = HOURS(4.25), .ramp_s = 1200, .ectopy = "V", .ectopy_every = 300},
    {.seconds = HOURS(3), ASLEEP(57, ON_LEFT)},
    {.seconds = HOURS(2), ASLEEP(54, SUPINE)},
    {.seconds = HOURS(3), ASLEEP(56, ON_RIGHT)},
    {.seconds = HOURS(1), .ramp_s = 600},
};

static const vk_patient_phase pressure[] = {
    {.seconds = 120},
    {.seconds = 240, .heart_rate_bpm = 78, .systolic_mmhg = 150, .ramp_s = 120},
    {.seconds = 240, .ramp_s = 120},
};

static const vk_patient_phase arrest[] = {
    {.seconds = 60},
    {.seconds = 30, .heart_rate_bpm = 84, .ectopy = "VV", .ectopy_every = 8},
    {.seconds = 20, .rhythm = VK_PATIENT_VT},
    {.seconds = 10, .rhythm = VK_PATIENT_VFLUTTER},
    {.seconds = 30, .rhythm = VK_PATIENT_VF},
    {.seconds = 5, .rhythm = VK_PATIENT_ASYSTOLE},
    {.seconds = 85, .heart_rate_bpm = 58},
};

static const vk_patient_phase noisy[] = {
    {.seconds = 60},
    {.seconds = 60, .noise = {.mains_uv = 300}},
    {.seconds = 60, .noise = {.muscle_uv = 100}},
    {.seconds = 60, .noise = {.wander_uv = 600}},
    {.seconds = 30, .noise = {.muscle_uv = 200, .motion_uv = 1200, .light_motion_pct = 3}},
    {.seconds = 30},
    {.seconds = 30, .off = VK_PATIENT_LEAD_1},
    {.seconds = 30, .off = VK_PATIENT_EVERYTHING},
    {.seconds = 60},
};

const vk_scenario vk_scenarios[] = {
    {"rest", "sinus rhythm near 70 a minute, with a few ectopic beats after two minutes", 600, INDOORS(rest, 10)},
    {"arrhythmias", "ectopic beats, a run with ST depression, bigeminy, VT, AF, bradycardia and a pause", 1800,
     INDOORS(arrhythmias, 10)},
    {"run", "standing, walking, seven minutes of running at 150 beats a minute, and recovery", 900, INDOORS(run, 18)},
    {"af", "atrial fibrillation throughout, near 95 a minute", 300, INDOORS(af, 10)},
    {"apnea-night", "eight hours in bed, with 200 pauses in breathing while on the back", HOURS(8),
     INDOORS(apnea_night, 23)},
    {"day", "24 hours from 08:00: two walks, a run, a shower without the device, and sleep", HOURS(24),
     INDOORS(day, 8)},
    {"pressure", "systolic pressure rises from 120 to 150 mmHg and falls back", 600, INDOORS(pressure, 10)},
    {"arrest", "ventricular tachycardia, flutter, fibrillation, standstill and recovery", 240, INDOORS(arrest, 10)},
    {"noisy", "mains, muscle, wander and motion in turn, then electrodes that come off", 420, INDOORS(noisy, 10)},
};

const size_t vk_scenario_count = sizeof vk_scenarios / sizeof vk_scenarios[0];

const vk_scenario *vk_scenario_find(const char *name) {
    for (size_t i = 0; i < vk_scenario_count; i++)
        if (strcmp(vk_scenarios[i].name, name) == 0) return &vk_scenarios[i];
    return NULL;
}
