#include "sim/frontend/frontend.h"

#include <math.h>

enum { STEPS_A_SECOND = 6000, LAST = VK_FRONTEND_TERMS - 1 };

/* For s in the bilinear transform: 2 pi 50 / tan(pi 50 / STEPS_A_SECOND), which keeps a mains notch in its place. */
#define WARP 11997.2583

typedef struct vk_frontend_lead lead;

/* Adds weight (1 - 1/z)^power (1 + 1/z)^(order - power). */
static void add_term(double *sum, double weight, int power, int order) {
    double term[VK_FRONTEND_TERMS] = {weight};
    for (int factor = 0; factor < order; factor++) {
        for (int i = LAST; i > 0; i--) term[i] += factor < power ? -term[i - 1] : term[i - 1];
    }
    for (int i = 0; i <= LAST; i++) sum[i] += term[i];
}

/* From s to 1/z. */
static vk_frontend_stage discretise(const vk_frontend_stage *analog) {
    int order = LAST;
    while (analog->below[order] == 0) order--;
    vk_frontend_stage filter = {{0}, {0}};
    double scale = 1;
    for (int power = 0; power <= order; power++) {
        add_term(filter.above, analog->above[power] * scale, power, order);
        add_term(filter.below, analog->below[power] * scale, power, order);
        scale *= WARP;
    }
    for (int i = LAST; i >= 0; i--) {
        filter.above[i] /= filter.below[0];
        filter.below[i] /= filter.below[0];
    }
    return filter;
}

static double run_filter(const vk_frontend_stage *filter, double *memory, double in) {
    const double out = filter->above[0] * in + memory[0];
    for (int i = 0; i < LAST; i++) memory[i] = filter->above[i + 1] * in - filter->below[i + 1] * out + memory[i + 1];
    return out;
}

static double clip(double volts, double limit_v) {
    return volts > limit_v ? limit_v : volts < -limit_v ? -limit_v : volts;
}

/* As after a long time at this input: only the high-pass holds a charge. */
static void settle(const vk_frontend *frontend, lead *path, double amplified_v) {
    *path = (lead){.step = path->step, .previous_v = path->previous_v, .running = true, .settled = true};
    for (int i = LAST - 1; i >= 0; i--) {
        path->memory[0][i] = frontend->filters[0].above[i + 1] * amplified_v + path->memory[0][i + 1];
    }
}

/* The output, from its resting level. */
static double take_step(vk_frontend *frontend, lead *path, double skin_v) {
    const vk_frontend_circuit *circuit = &frontend->circuit;
    const double rail_v = circuit->supply_v / 2;
    if (isnan(skin_v)) {
        path->settled = false;
        return rail_v;
    }
    const double noise_v = frontend->noise_v * sqrt(STEPS_A_SECOND / 2.0) * vk_random_normal(&frontend->random);
    const double steady_v = skin_v + frontend->electrode_offset_v;
    if (!path->settled) settle(frontend, path, clip(steady_v * circuit->input_gain, rail_v));
    double volts = clip((steady_v + noise_v) * circuit->input_gain, rail_v);
    for (int i = 0; i < circuit->stage_count; i++) volts = run_filter(&frontend->filters[i], path->memory[i], volts);
    return clip(volts * circuit->later_gain + frontend->output_offset_v, rail_v);
}

static double sense(void *self, vk_body_signal signal, double time_s) {
    vk_frontend *frontend = self;
    const vk_body *patient = frontend->patient;
    if (signal > VK_BODY_ECG_2) return patient->sense(patient->self, signal, time_s);
    lead *path = &frontend->leads[signal - VK_BODY_ECG_1];
    const double steps = time_s * STEPS_A_SECOND;
    const int64_t wanted = (int64_t)steps + (steps > 0);
    if (!path->running || wanted < path->step || wanted > path->step + STEPS_A_SECOND) {
        *path = (lead){.step = wanted - 2, .running = true};
    }
    while (path->step < wanted) {
        path->step++;
        path->previous_v = path->latest_v;
        path->latest_v =
            take_step(frontend, path, patient->sense(patient->self, signal, (double)path->step / STEPS_A_SECOND));
    }
    return frontend->circuit.supply_v / 2 + path->latest_v +
           (path->previous_v - path->latest_v) * ((double)wanted - steps);
}

void vk_frontend_init(vk_frontend *frontend, vk_frontend_kind kind, const vk_body *patient, uint64_t seed) {
    *frontend = (vk_frontend){.body = {sense, frontend},
                              .circuit = vk_frontend_circuit_of(kind),
                              .electrode_offset_v = 10e-3,
                              .output_offset_v = 3e-3,
                              .noise_v = 0.2e-6,
                              .patient = patient,
                              .random = {seed}};
    for (int i = 0; i < frontend->circuit.stage_count; i++)
        frontend->filters[i] = discretise(&frontend->circuit.stages[i]);
}
