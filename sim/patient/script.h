/* What the synthetic patient is and does: a person, and a script of phases. Every field may be left 0,
 * which means a noise-free person who stands still, for ever, in sinus rhythm. */
#ifndef VK_SIM_PATIENT_SCRIPT_H
#define VK_SIM_PATIENT_SCRIPT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    VK_PATIENT_SINUS,    /* 70 a minute; bradycardia and tachycardia are other rates of it. */
    VK_PATIENT_AF,       /* 95 a minute, irregular, f waves and no P. Its beats are labelled N. */
    VK_PATIENT_VT,       /* 170 a minute, all V. */
    VK_PATIENT_VFLUTTER, /* A sine wave at 270 a minute. This one and the two below have no beats and no pulse. */
    VK_PATIENT_VF,       /* Waves of changing size and direction, around 5 Hz. */
    VK_PATIENT_ASYSTOLE
} vk_patient_rhythm;

typedef enum { VK_PATIENT_STILL, VK_PATIENT_WALKING, VK_PATIENT_RUNNING } vk_patient_activity;

/* Gravity reads +1 g on y, +z, -z, -x and +x: x points to the wearer's left. */
typedef enum {
    VK_PATIENT_UPRIGHT,
    VK_PATIENT_SUPINE,
    VK_PATIENT_PRONE,
    VK_PATIENT_ON_LEFT,
    VK_PATIENT_ON_RIGHT
} vk_patient_posture;

/* Which leads VK_BODY_ECG_1 to 3 are. */
typedef enum {
    VK_PATIENT_LIMB,  /* I, II, V2 */
    VK_PATIENT_CHEST, /* II, V1, V5 */
    VK_PATIENT_EASI   /* ES, AS, AI */
} vk_patient_placement;

/* What can be taken off, as bits. Its signals are then NAN. */
enum {
    VK_PATIENT_LEAD_1 = 1, /* With the impedance. */
    VK_PATIENT_LEAD_2 = 2,
    VK_PATIENT_LEAD_3 = 4,
    VK_PATIENT_ELECTRODES = 7,
    VK_PATIENT_FINGER = 8,
    VK_PATIENT_SKIN = 16, /* Temperature and humidity. */
    VK_PATIENT_EVERYTHING = 31
};

typedef struct {
    float mains_uv;         /* Amplitude, with a tenth of it at the third harmonic. */
    float muscle_uv;        /* RMS, mostly 20 to 200 Hz. */
    float wander_uv;        /* RMS, below 0.5 Hz. */
    float motion_uv;        /* RMS, 1 to 10 Hz: electrodes that move. */
    float light_motion_pct; /* RMS, of the light, alike in both colours; in time with the steps if there are any. */
} vk_patient_noise;

typedef struct {
    double seconds; /* 0: for ever. */
    /* Beats that interrupt sinus rhythm, a letter each: S, V, W (a V of a second shape), F, or - for a pause of 3 s.
     * "VV" is a couplet and "SSSSS" a run. They come after every `ectopy_every` sinus beats: 1 is bigeminy; above 3
     * it is only the mean; 0 is once, after the phase's fifth beat. */
    const char *ectopy;
    int ectopy_every;
    vk_patient_rhythm rhythm;
    vk_patient_activity activity;
    vk_patient_posture posture;
    float cadence_spm;     /* 110 walking, 165 running; adjusted so that the phase holds whole steps. */
    float breath_rate_bpm; /* 15 */
    bool apnea;            /* In each whole minute: a pause of 20 to 30 s, a surge of the heart rate, a 6 % dip. */
    /* These four move from the phase before in a straight line over ramp_s (10), the rate only in sinus rhythm. */
    float heart_rate_bpm; /* See the rhythms. 20 to 250. */
    float spo2_pct;       /* 97; the maker's curve ends at 99.9. */
    float systolic_mmhg;  /* 120 */
    float st_uv;          /* ST shift as lead II sees it. */
    float ramp_s;
    vk_patient_noise noise; /* On top of the person's. */
    unsigned off;           /* VK_PATIENT_FINGER, ... */
} vk_patient_phase;

enum { VK_PATIENT_MOST_PHASES = 48 };

typedef struct {
    uint64_t seed;
    const vk_patient_phase *phases; /* Must outlive the patient. After the last, the first comes again. */
    size_t phase_count;
    vk_patient_placement placement;
    bool on_wrist;        /* The motion sensor swings with an arm; else it is on the chest. */
    bool steady;          /* No variability of sinus rate, breathing or pressure: for tests that want exact numbers. */
    float axis_deg;       /* Frontal axis of the normal QRS, by area: 50. Write 360 for a horizontal one. */
    float perfusion_pct;  /* Infrared pulse over its steady light: 2. */
    float mains_hz;       /* 50 */
    double spo2_curve[3]; /* What the optics make of the blood: SpO2 = [0] R^2 + [1] R + [2]. The MAX30102's. */
    float start_hour;     /* Time of day at time 0, for the temperature. */
    vk_patient_noise noise;
} vk_patient_config;

/* vk_patient_config config = {.seed = 1, VK_PATIENT_SCRIPT(array_of_phases)}; */
#define VK_PATIENT_SCRIPT(array) .phases = (array), .phase_count = sizeof(array) / sizeof((array)[0])

#endif
