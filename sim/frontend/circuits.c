#include "sim/frontend/frontend.h"

#define TWO_PI 6.283185307179586

static double ina333_gain(double gain_ohm) { return 1 + 100e3 / gain_ohm; }

static vk_frontend_stage high_pass(double ohm, double farad) {
    return (vk_frontend_stage){{0, ohm * farad}, {1, ohm * farad}};
}

static vk_frontend_stage low_pass(double ohm, double farad) { return (vk_frontend_stage){{1}, {1, ohm * farad}}; }

static vk_frontend_stage resonant_low_pass(double corner_hz, double q) {
    const double time_s = 1 / (TWO_PI * corner_hz);
    return (vk_frontend_stage){{1}, {1, time_s / q, time_s * time_s}};
}

/* The amplifier's gain enters the damping, which is why such a cell's Q is so touchy. */
static vk_frontend_stage sallen_key(double first_ohm, double second_ohm, double feedback_f, double ground_f,
                                    double gain) {
    const double damping_s = ground_f * (first_ohm + second_ohm) + first_ohm * feedback_f * (1 - gain);
    return (vk_frontend_stage){{1}, {1, damping_s, first_ohm * second_ohm * feedback_f * ground_f}};
}

/* Both legs stand on `feedback` times the output, which narrows the notch. */
static vk_frontend_stage twin_t(double ohm, double leg_ohm, double farad, double leg_f, double feedback) {
    const double first = 2 * leg_ohm * farad, second = first * ohm * farad, third = second * ohm * leg_f / 2;
    const double loss_first = ohm * (leg_f + 2 * farad), loss_second = ohm * farad * leg_f * (ohm + 2 * leg_ohm);
    return (vk_frontend_stage){{1, first, second, third},
                               {1, first + (1 - feedback) * loss_first, second + (1 - feedback) * loss_second, third}};
}

static vk_frontend_circuit band(void) {
    const double corner_hz = 100; /* Of a Bessel low-pass of the fourth order. */
    return (vk_frontend_circuit){.supply_v = 3.3,
                                 .input_gain = ina333_gain(24.9e3),
                                 .later_gain = 141,
                                 .current_ua = 150,
                                 .stage_count = 3,
                                 .stages = {high_pass(22e6, 15e-9), resonant_low_pass(1.4192 * corner_hz, 0.5219),
                                            resonant_low_pass(1.5912 * corner_hz, 0.8055)}};
}

static vk_frontend_circuit watch(void) {
    const double gain = 1 + 149e3 / 1e3;
    return (vk_frontend_circuit){.supply_v = 3.3,
                                 .input_gain = ina333_gain(24.9e3),
                                 .later_gain = gain,
                                 .current_ua = 150,
                                 .stage_count = 3,
                                 .stages = {high_pass(68e3, 4.7e-6),
                                            twin_t(21.3e3, 10.7e3, 150e-9, 300e-9, 10e3 / (10e3 + 1.1e3)),
                                            sallen_key(246e3, 330e3, 680e-12, 47e-9, gain)}};
}

/* The bench board's three resistors, times 23/30, to the nearest 1 % values. */
static vk_frontend_circuit sixlead(void) {
    return (vk_frontend_circuit){
        .supply_v = 2.5,
        .input_gain = 50,
        .later_gain = 8,
        .current_ua = 400,
        .stage_count = 4,
        .stages = {high_pass(68e3, 4.7e-6), low_pass(3.01e3, 1e-6), low_pass(2.74e3, 1e-6), low_pass(2.43e3, 1e-6)}};
}

/* The common breakout board, by its stated gain of 1100 and band of 0.5 to 40 Hz. The chip cancels the electrodes'
 * offset before it amplifies. */
static vk_frontend_circuit ad8232(void) {
    const double q = 0.7071;
    vk_frontend_stage blocking = resonant_low_pass(0.5, q);
    blocking.above[0] = 0;
    blocking.above[2] = blocking.below[2];
    return (vk_frontend_circuit){.supply_v = 3.3,
                                 .input_gain = 5,
                                 .later_gain = 220,
                                 .current_ua = 170,
                                 .stage_count = 2,
                                 .stages = {blocking, resonant_low_pass(40, q)}};
}

vk_frontend_circuit vk_frontend_circuit_of(vk_frontend_kind kind) {
    switch (kind) {
    case VK_FRONTEND_BAND: return band();
    case VK_FRONTEND_WATCH: return watch();
    case VK_FRONTEND_SIXLEAD: return sixlead();
    default: return ad8232();
    }
}
