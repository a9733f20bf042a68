/* Posture and gait, as an accelerometer and a gyroscope on the chest or the wrist feel them. */
#include "sim/patient/parts.h"

static const double TURN_S = 2; /* From one posture to the next. */
static const double GAIT_FADE_S = 0.3;
static const double TREMOR_G = 0.002, TREMOR_DPS = 0.1;

static const double GRAVITY[][3] = {
    [VK_PATIENT_UPRIGHT] = {0, 1, 0},  [VK_PATIENT_SUPINE] = {0, 0, 1},   [VK_PATIENT_PRONE] = {0, 0, -1},
    [VK_PATIENT_ON_LEFT] = {-1, 0, 0}, [VK_PATIENT_ON_RIGHT] = {1, 0, 0},
};

/* Amplitudes on x, y and z: once a step, and once a stride of two steps. */
typedef struct {
    double step_g[3], stride_g[3], stride_dps[3];
} gait;

static const gait GAITS[2][VK_PATIENT_RUNNING + 1] = {
    {[VK_PATIENT_WALKING] = {{0, 0.26, 0.12}, {0.09, 0, 0}, {3, 18, 8}},
     [VK_PATIENT_RUNNING] = {{0, 0.95, 0.32}, {0.22, 0, 0}, {10, 70, 22}}},
    /* On the wrist. */
    {[VK_PATIENT_WALKING] = {{0.03, 0.27, 0.06}, {0.05, 0.04, 0.20}, {95, 30, 15}},
     [VK_PATIENT_RUNNING] = {{0.15, 1.05, 0.30}, {0.25, 0.15, 0.75}, {230, 90, 60}}},
};

/* Steps so far, with the fraction of the present one. A heel strikes at each half. */
static double step_clock(const vk_patient *patient, const vk_moment *now) {
    const double steps = vk_script_steps(patient, now);
    return steps + 0.04 * vk_patient_whim(patient, VK_CHANCE_STEP_TIMING, steps * 0.3);
}

int64_t vk_movement_steps(const vk_patient *patient, const vk_moment *now) {
    return vk_whole(step_clock(patient, now) + 0.5);
}

static double vigour(const vk_patient *patient, const vk_moment *now, double clock) {
    return vk_script_fade(now, GAIT_FADE_S) * (1 + 0.06 * vk_patient_whim(patient, VK_CHANCE_STEP_FORCE, clock));
}

/* Peaks at each heel strike, more sharply than it dips. */
static double strike(double clock) {
    return -vk_cosine(clock) + 0.25 * vk_cosine(2 * clock) + 0.08 * vk_sine(3 * clock);
}

double vk_movement_bounce(const vk_patient *patient, const vk_moment *now) {
    const double clock = step_clock(patient, now), to_unit_rms = 1.37;
    return to_unit_rms * vigour(patient, now, clock) * strike(clock);
}

/* The axis that a change of posture turns about, and how far in turns. Opposite postures roll about the spine. */
static double find_turn(const vk_moment *now, double *about) {
    const double *from = GRAVITY[now->before->posture], *to = GRAVITY[now->phase->posture];
    double size = 0;
    for (int i = 0; i < 3; i++) {
        about[i] = from[(i + 1) % 3] * to[(i + 2) % 3] - from[(i + 2) % 3] * to[(i + 1) % 3];
        size += fabs(about[i]);
    }
    if (size > 0) return 0.25;
    about[1] = 1;
    return 0.5;
}

static bool is_turning(const vk_moment *now) {
    return now->before->posture != now->phase->posture && now->elapsed_s < TURN_S;
}

static double gravity(const vk_moment *now, int axis) {
    if (!is_turning(now)) return GRAVITY[now->phase->posture][axis];
    const double *from = GRAVITY[now->before->posture];
    double about[3];
    const double turns = find_turn(now, about) * vk_ease(now->elapsed_s / TURN_S);
    const double across = about[(axis + 1) % 3] * from[(axis + 2) % 3] - about[(axis + 2) % 3] * from[(axis + 1) % 3];
    return from[axis] * vk_cosine(turns) + across * vk_sine(turns);
}

double vk_movement_acceleration(const vk_patient *patient, const vk_moment *now, int axis) {
    const double g =
        gravity(now, axis) + TREMOR_G * vk_patient_drift(patient, VK_CHANCE_TREMOR + axis, now->time_s * 9);
    if (now->phase->activity == VK_PATIENT_STILL) return g;
    const gait *style = &GAITS[patient->config.on_wrist][now->phase->activity];
    const double clock = step_clock(patient, now), lead = axis == 2 ? 0.15 : 0; /* The push comes before the rise. */
    return g + vigour(patient, now, clock) *
                   (style->step_g[axis] * strike(clock + lead) + style->stride_g[axis] * vk_sine(clock / 2));
}

double vk_movement_rotation(const vk_patient *patient, const vk_moment *now, int axis) {
    double dps = TREMOR_DPS * vk_patient_drift(patient, VK_CHANCE_TREMOR + axis, now->time_s * 7 - 1e6);
    if (is_turning(now)) { /* The body turns against the way that gravity seems to. */
        double about[3];
        const double turns = find_turn(now, about), x = now->elapsed_s / TURN_S;
        dps -= about[axis] * 360 * turns * 6 * x * (1 - x) / TURN_S;
    }
    if (now->phase->activity == VK_PATIENT_STILL) return dps;
    const double clock = step_clock(patient, now);
    const gait *style = &GAITS[patient->config.on_wrist][now->phase->activity];
    return dps + vigour(patient, now, clock) * style->stride_dps[axis] * vk_cosine(clock / 2);
}
