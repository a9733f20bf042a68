/* When the heart beats, and from where. Beats are made one after another and the latest are kept in a ring. */
#include "core/dsp/maths.h"
#include "sim/patient/parts.h"

static const double REFRACTORY_S = 0.24;
static const double PAUSE_S = 3;      /* From beat to beat, for a '-'. */
static const double RECOVERY_S = 0.9; /* The sinus node wakes slowly after another rhythm. */
static const double SILENT_STEP_S = 0.25;
static const double QTC_S = 0.400;    /* By Fridericia. */
static const double QT_MEMORY_S = 20; /* QT follows the rate with this lag. */
static const double ARRIVAL_S = 0.240, ARRIVAL_S_PER_MMHG = -0.0014, ARRIVAL_AT_MMHG = 120;
enum { BEATS_BEFORE_SINGLE_ECTOPY = 5, LONGEST_FIXED_PATTERN = 3, NEVER = INT32_MAX };

static const vk_patient_beat *latest(const vk_patient *patient) {
    return vk_heart_beat(patient, patient->heart.count - 1);
}

/* Breathing, the baroreflex's wave near 0.1 Hz and two slower drifts; all fade as the rate rises. */
static double sinus_interval(const vk_patient *patient, const vk_moment *now, vk_random *random) {
    const double mean_s = 60 / vk_breathing_heart_rate(patient, now), t = now->time_s;
    if (patient->config.steady) return mean_s;
    const double mayer = vk_sine(0.095 * t + 0.3 * vk_patient_drift(patient, VK_CHANCE_MAYER, t / 25));
    const double change = -0.075 * (vk_breathing_filling(patient, now) - VK_MEAN_FILLING) + 0.028 * mayer +
                          0.018 * vk_patient_drift(patient, VK_CHANCE_RATE_QUICK, t / 12) +
                          0.022 * vk_patient_drift(patient, VK_CHANCE_RATE_SLOW, t / 70) +
                          0.008 * vk_random_normal(random);
    return mean_s * (1 + change * vk_share((mean_s - 0.28) / 0.6));
}

/* The AV node lets an impulse through at random once it has recovered: a skewed spread of about 23 %. */
static double fibrillating_interval(double mean_s, vk_random *random) {
    const double wait = -0.5 * vk_logf((float)(vk_random_uniform(random) * vk_random_uniform(random)));
    return mean_s * (0.66 + 0.34 * (wait < 3.5 ? wait : 3.5));
}

static int beats_until_ectopy(const vk_patient_phase *phase, vk_random *random) {
    const int every = phase->ectopy_every;
    if (every == 0) return NEVER;
    if (every <= LONGEST_FIXED_PATTERN) return every;
    return every - every / 2 + (int)vk_random_below(random, (uint32_t)(every / 2 * 2 + 1));
}

/* The letter of the next beat in sinus rhythm. */
static char next_letter(vk_patient_heart *heart, const vk_moment *now) {
    const vk_patient_phase *phase = now->phase;
    if (now->time_s >= 0 && now->start_s != heart->phase_start_s) {
        heart->phase_start_s = now->start_s;
        heart->until_ectopy =
            phase->ectopy_every ? beats_until_ectopy(phase, &heart->random) : BEATS_BEFORE_SINGLE_ECTOPY;
    }
    if (!*heart->ectopy && phase->ectopy && heart->until_ectopy == 0) {
        heart->ectopy = phase->ectopy;
        heart->until_ectopy = beats_until_ectopy(phase, &heart->random);
    }
    if (*heart->ectopy) return *heart->ectopy++;
    if (heart->until_ectopy > 0) heart->until_ectopy--;
    return 'N';
}

static void add_beat(vk_patient *patient, const vk_moment *now, double time_s, char shape) {
    vk_patient_heart *heart = &patient->heart;
    const vk_patient_beat *before = latest(patient);
    if (time_s < before->time_s + REFRACTORY_S) time_s = before->time_s + REFRACTORY_S;
    const double interval_s = time_s - before->time_s + (before->label ? 0 : before->interval_s);
    const vk_moment then = vk_script_at(patient, time_s);
    vk_patient_beat *beat = &heart->beats[heart->count++ % VK_PATIENT_KEPT_BEATS];
    *beat = (vk_patient_beat){.time_s = time_s, .interval_s = (float)interval_s, .p_onset_s = NAN, .p_end_s = NAN};
    if (!shape || vk_script_heart_rate(&then) == 0) return;

    const double usual_s = heart->settled_interval_s;
    heart->settled_interval_s = vk_between(usual_s, interval_s < 2 ? interval_s : 2, vk_share(usual_s / QT_MEMORY_S));
    const bool wide = shape == 'V' || shape == 'W';
    const double qt_s = QTC_S * vk_expf(vk_logf((float)heart->settled_interval_s) / 3);
    beat->shape = shape;
    beat->label = (char)(wide ? 'V' : shape);
    beat->qrs_onset_s = time_s - (wide ? 0.065 : shape == 'F' ? 0.052 : 0.040);
    beat->qrs_end_s = time_s + (wide ? 0.085 : shape == 'F' ? 0.064 : 0.050);
    beat->t_end_s = beat->qrs_onset_s + qt_s + (wide ? 0.03 : 0);
    if (!wide && now->phase->rhythm == VK_PATIENT_SINUS) {
        const double pr_s = (shape == 'N' ? 0.160 : 0.135) * (0.65 + 0.35 * vk_share(usual_s / 0.8));
        beat->p_onset_s = beat->qrs_onset_s - pr_s;
        beat->p_end_s = beat->p_onset_s + 0.625 * pr_s;
    }

    const double systolic = vk_script_systolic(&then) + 0.8 * vk_patient_whim(patient, VK_CHANCE_PRESSURE, time_s / 5);
    const double filled = interval_s / usual_s;
    beat->systolic_mmhg = (float)systolic;
    beat->pulse_s = time_s + ARRIVAL_S + ARRIVAL_S_PER_MMHG * (systolic - ARRIVAL_AT_MMHG);
    beat->pulse_size = vk_clampf((float)filled, 0.4f, 1.25f) * (wide ? 0.7f : 1);
    beat->st_uv = (float)vk_script_st(&then);
}

/* An S beat resets the sinus node. A V beat does not, so the pause after it makes up for its earliness. */
static void add_in_sinus_rhythm(vk_patient *patient, const vk_moment *now) {
    vk_patient_heart *heart = &patient->heart;
    const vk_patient_beat *before = latest(patient);
    const double last_s = before->time_s, cycle_s = sinus_interval(patient, now, &heart->random);
    const bool in_run = before->label == 'S' || before->label == 'V';
    const double jitter = patient->config.steady ? 1 : 1 + 0.015 * vk_random_normal(&heart->random);
    const char letter = next_letter(heart, now);
    if (letter == 'N' || letter == 'F') {
        add_beat(patient, now, heart->due_s - (letter == 'F' ? 0.03 : 0), letter);
        heart->due_s += cycle_s;
    } else if (letter == '-') {
        add_beat(patient, now, heart->due_s, 0);
        heart->due_s += PAUSE_S - (heart->due_s - last_s);
    } else {
        add_beat(patient, now, last_s + cycle_s * jitter * (in_run ? 0.48 : letter == 'S' ? 0.66 : 0.6), letter);
        if (letter == 'S') heart->due_s = latest(patient)->time_s + 1.08 * cycle_s;
        while (letter != 'S' && heart->due_s < latest(patient)->time_s + 0.8 * cycle_s) heart->due_s += cycle_s;
    }
}

/* due_s is when the sinus node will fire next; in other rhythms, roughly when the next beat will come. */
static void add_next(vk_patient *patient) {
    vk_patient_heart *heart = &patient->heart;
    const vk_moment now = vk_script_at(patient, heart->due_s);
    const vk_patient_rhythm rhythm = now.phase->rhythm;
    if (rhythm == VK_PATIENT_SINUS) {
        add_in_sinus_rhythm(patient, &now);
        return;
    }
    const double rate_bpm = vk_script_heart_rate(&now), mean_s = rate_bpm > 0 ? 60 / rate_bpm : SILENT_STEP_S;
    double time_s = latest(patient)->time_s;
    if (rhythm == VK_PATIENT_AF)
        time_s += fibrillating_interval(mean_s, &heart->random);
    else
        time_s += mean_s * (patient->config.steady ? 1 : 1 + 0.01 * vk_random_normal(&heart->random));
    if (now.start_s > 0 && time_s < now.start_s) time_s = now.start_s;
    add_beat(patient, &now, time_s, (char)(rhythm == VK_PATIENT_AF ? 'N' : rhythm == VK_PATIENT_VT ? 'V' : 0));
    heart->ectopy = "";
    heart->due_s = latest(patient)->time_s + mean_s;
    if (mean_s < RECOVERY_S && vk_script_at(patient, heart->due_s).phase->rhythm == VK_PATIENT_SINUS)
        heart->due_s += RECOVERY_S - mean_s;
}

void vk_heart_start(vk_patient *patient) {
    vk_patient_heart *heart = &patient->heart;
    const vk_moment start = vk_script_at(patient, VK_HEART_START_S);
    const uint64_t key = vk_patient_key(patient, VK_CHANCE_HEART);
    heart->random = (vk_random){key};
    heart->settled_interval_s = 60 / vk_given_or(vk_script_heart_rate(&start), 60);
    heart->due_s = VK_HEART_START_S + 1 + 0.5 * vk_lot(key, 0);
    heart->phase_start_s = -1;
    heart->ectopy = "";
    heart->until_ectopy = NEVER;
    for (heart->count = 0; heart->count <= VK_HEART_REACH; heart->count++)
        heart->beats[heart->count] = (vk_patient_beat){.time_s = VK_HEART_START_S};
    heart->cursor = VK_HEART_REACH;
}

uint32_t vk_heart_seek(vk_patient *patient, double time_s) {
    vk_patient_heart *heart = &patient->heart;
    while (heart->cursor > VK_HEART_REACH && vk_heart_beat(patient, heart->cursor - 1)->time_s >= time_s) {
        heart->cursor--;
        if (heart->count - heart->cursor + VK_HEART_REACH > VK_PATIENT_KEPT_BEATS) vk_heart_start(patient);
    }
    while (vk_heart_beat(patient, heart->cursor)->time_s < time_s)
        if (++heart->cursor == heart->count) add_next(patient);
    return heart->cursor;
}

size_t vk_patient_beats(vk_patient *patient, double from_s, double to_s, vk_patient_beat *beats, size_t capacity) {
    const double a_moment_s = 1e-3;
    size_t count = 0;
    const vk_patient_beat *beat = vk_heart_beat(patient, vk_heart_seek(patient, from_s));
    while (beat->time_s < to_s) {
        if (beat->label && count < capacity) beats[count] = *beat;
        count += beat->label != 0;
        beat = vk_heart_beat(patient, vk_heart_seek(patient, beat->time_s + a_moment_s));
    }
    return count;
}
