/* Breaths, the pauses of sleep apnoea, and what a pause does to the heart rate and the oxygen. */
#include "sim/patient/parts.h"

static const double INSPIRATION = 0.42; /* Breathing in is the shorter part of a breath. */

static const double CYCLE_S = 60, PAUSE_S = 25, PAUSE_SPREAD_S = 5, PAUSE_ONSET_S = 5, ONSET_SPREAD_S = 3;
static const double PAUSE_EDGE_S = 1.5;
static const double GASP_S = 14, GASP_DEPTH = 0.6; /* The arousal that ends a pause. */
static const double SLOWING = 0.10, SURGE = 0.25;  /* Of the heart rate, in the pause and in the arousal. */
static const double DIP_PCT = 6, CIRCULATION_S = 10, RECOVERY_S = 12; /* The blood takes a while to reach the finger. */

typedef struct {
    double since_s, length_s; /* Since its onset. */
} pause;

/* False outside the whole minutes of a phase with apnoea. */
static bool find_pause(const vk_patient *patient, const vk_moment *now, pause *found) {
    if (!now->phase->apnea || now->elapsed_s < 0) return false;
    const double cycle_start_s = (double)vk_whole(now->elapsed_s / CYCLE_S) * CYCLE_S;
    if (cycle_start_s + CYCLE_S > now->length_s) return false;
    const uint64_t key = vk_patient_key(patient, VK_CHANCE_APNEA);
    const int64_t second = vk_whole(now->start_s + cycle_start_s);
    found->since_s = now->elapsed_s - cycle_start_s - PAUSE_ONSET_S - ONSET_SPREAD_S * vk_lot(key, second);
    found->length_s = PAUSE_S + PAUSE_SPREAD_S * vk_lot(key, second + 1);
    return true;
}

static double arousal(const pause *p) { return vk_bump(p->since_s - p->length_s, 0, GASP_S * 0.4, GASP_S); }

/* How much of a usual breath a pause leaves. */
static double effort(const vk_patient *patient, const vk_moment *now) {
    pause p;
    if (!find_pause(patient, now, &p)) return 1;
    return vk_ease(-p.since_s / PAUSE_EDGE_S) + vk_ease((p.since_s - p.length_s) / PAUSE_EDGE_S) +
           GASP_DEPTH * arousal(&p);
}

/* Breaths so far, with the fraction of the present one. */
static double breath_clock(const vk_patient *patient, const vk_moment *now) {
    const double breaths = vk_script_breaths(patient, now);
    return breaths + 0.07 * vk_patient_whim(patient, VK_CHANCE_BREATH_TIMING, breaths * 0.4);
}

double vk_breathing_filling(const vk_patient *patient, const vk_moment *now) {
    const double clock = breath_clock(patient, now);
    const int64_t breath = vk_whole(clock);
    const double spread = patient->config.steady ? 0 : 0.15;
    const double depth = 1 + spread * vk_lot(vk_patient_key(patient, VK_CHANCE_BREATH_DEPTH), breath);
    return depth * effort(patient, now) * vk_bump(clock - (double)breath, 0, INSPIRATION, 1);
}

bool vk_breathing_paused(const vk_patient *patient, const vk_moment *now) { return effort(patient, now) == 0; }

double vk_breathing_spo2(const vk_patient *patient, const vk_moment *now) {
    pause p;
    if (!find_pause(patient, now, &p)) return vk_script_spo2(now);
    return vk_script_spo2(now) - DIP_PCT * vk_bump(p.since_s - CIRCULATION_S, 0, p.length_s, p.length_s + RECOVERY_S);
}

double vk_breathing_heart_rate(const vk_patient *patient, const vk_moment *now) {
    pause p;
    if (!find_pause(patient, now, &p)) return vk_script_heart_rate(now);
    const double slowing = vk_bump(p.since_s, 0, p.length_s * 0.8, p.length_s + 2);
    return vk_script_heart_rate(now) * (1 - SLOWING * slowing + SURGE * arousal(&p));
}

size_t vk_patient_breaths(vk_patient *patient, double from_s, double to_s, double *times_s, size_t capacity) {
    const double step_s = 0.1, least_effort = 0.3;
    size_t count = 0;
    double earlier = 0;
    const int64_t first = vk_whole(from_s / step_s) - 1, last = vk_whole(to_s / step_s) + 1;
    for (int64_t step = first; step <= last; step++) {
        vk_moment now = vk_script_at(patient, (double)step * step_s);
        const double clock = breath_clock(patient, &now) - INSPIRATION, top = (double)vk_whole(clock);
        if (step > first && earlier < top && effort(patient, &now) >= least_effort) {
            const double time_s = now.time_s - step_s * (clock - top) / (clock - earlier);
            const bool wanted = time_s >= from_s && time_s < to_s;
            if (wanted && count < capacity) times_s[count] = time_s;
            count += wanted;
        }
        earlier = clock;
    }
    return count;
}
