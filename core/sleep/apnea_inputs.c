#include "core/sleep/apnea_inputs.h"

#include <math.h>
#include <string.h>

#include "core/dsp/maths.h"

/* Time constants, in steps of 3 s. */
enum { RECENT = 3, MINUTE = 14, FEW_CYCLES = 40, SEVERAL_CYCLES = 70, HALF_HOUR = 600 };
/* Lags: a breath takes 2.5 to 6.5 s, in values of the tachogram; a cycle 24 to 93 s, in steps. */
enum { SHORTEST_BREATH = 5, BREATH_LAGS = 14, BREATH_MEMORY = 32, SHORTEST_CYCLE = 8 };
/* Smaller swings are the sampling's. */
static const float LEAST_CYCLE = 0.003f, LEAST_RIPPLE = 0.0005f;
static const float LARGEST_INPUT = 3;

static float follow(float *mean, float value, uint32_t time_constant) {
    return *mean += (value - *mean) / (float)time_constant;
}

/* While there are fewer steps than the time constant, it is their plain mean. */
static float average(const vk_apnea_history *history, float *mean, float value, uint32_t time_constant) {
    return follow(mean, value, history->steps < time_constant ? history->steps : time_constant);
}

static void add_to_echo(vk_apnea_echo *echo, int lags, float value, float time_constant) {
    memmove(echo->past + 1, echo->past, (size_t)(lags - 1) * sizeof value);
    echo->past[0] = value;
    /* The small constant keeps a steady rate from sinking into subnormal numbers, which are slow. */
    for (int lag = 0; lag < lags; lag++) {
        echo->products[lag] += (value * echo->past[lag] + 1e-12f - echo->products[lag]) / time_constant;
    }
}

/* The highest correlation among some lags, or with a sign of -1 how far below zero the lowest is. */
static float strongest(const vk_apnea_echo *echo, int first, int end, float sign) {
    float best = sign * echo->products[first];
    for (int lag = first + 1; lag < end; lag++) best = vk_maxf(best, sign * echo->products[lag]);
    return best / (echo->products[0] + 1e-6f);
}

static void add_value(vk_apnea_history *history, float value) {
    if (history->steps == 0 && history->values == 0) {
        history->quick[0] = history->smooth[0] = history->smooth[1] = history->last_level = value;
    }
    const float fast = value - follow(&history->quick[0], value, 3);
    const float ripple = fast - follow(&history->quick[1], fast, 3);
    history->level_sum += follow(&history->smooth[1], follow(&history->smooth[0], value, 4), 4);
    history->ripple_sum += fabsf(ripple);
    history->sway_sum += fabsf(history->smooth[0] - history->smooth[1]);
    add_to_echo(&history->breaths, BREATH_LAGS, ripple, BREATH_MEMORY);
    history->values++;
}

/* Each input is scaled to lie around 0 and spread by about 1. */
static void describe_step(vk_apnea_history *history, float inputs[VK_RECURRENT_INPUTS]) {
    const float level = history->level_sum / VK_APNEA_VALUES_PER_STEP;
    const float swing = level - average(history, &history->minute_level, level, MINUTE);
    const float cycle_size = average(history, &history->cycle_size, fabsf(swing), FEW_CYCLES) + LEAST_CYCLE;
    const float night_size = average(history, &history->night_cycle_size, cycle_size, HALF_HOUR);
    const float cycle = vk_clampf(swing / cycle_size, -LARGEST_INPUT, LARGEST_INPUT);
    const float ripple = history->ripple_sum / VK_APNEA_VALUES_PER_STEP + LEAST_RIPPLE;
    const float ripple_size = average(history, &history->ripple_size, ripple, FEW_CYCLES);
    const float ripple_swing = vk_logf(average(history, &history->recent_ripple, ripple, RECENT) / ripple_size);
    add_to_echo(&history->cycles, VK_APNEA_LAGS, cycle, SEVERAL_CYCLES);
    add_to_echo(&history->ripple_cycles, VK_APNEA_LAGS, vk_logf(ripple / ripple_size), SEVERAL_CYCLES);

    inputs[0] = 1;
    inputs[1] = 0.7f * cycle;
    inputs[2] = 1.2f * (level - history->last_level) / cycle_size;
    inputs[3] = 0.7f * average(history, &history->skew, cycle * cycle * cycle, SEVERAL_CYCLES);
    inputs[4] = vk_logf(cycle_size / 0.03f);
    inputs[5] = 1.5f * vk_logf(cycle_size / night_size);
    inputs[6] = 6 * (level - average(history, &history->night_level, level, HALF_HOUR));
    inputs[7] = vk_logf((history->sway_sum / VK_APNEA_VALUES_PER_STEP + LEAST_RIPPLE) / cycle_size) + 1;
    inputs[8] = 1.5f * vk_logf(ripple / ripple_size);
    inputs[9] = vk_logf(ripple_size / cycle_size) + 1.5f;
    inputs[10] = 2 * strongest(&history->breaths, SHORTEST_BREATH, BREATH_LAGS, 1) - 0.5f;
    inputs[11] = 3 * strongest(&history->cycles, SHORTEST_CYCLE, VK_APNEA_LAGS, 1) - 1;
    inputs[12] = 3 * strongest(&history->cycles, SHORTEST_CYCLE / 2, VK_APNEA_LAGS / 2, -1) - 1;
    inputs[13] = 4 * (strongest(&history->ripple_cycles, SHORTEST_CYCLE, VK_APNEA_LAGS, 1) +
                      strongest(&history->ripple_cycles, SHORTEST_CYCLE / 2, VK_APNEA_LAGS / 2, -1)) -
                 1.5f;
    inputs[14] = 5 * average(history, &history->coupling, cycle * ripple_swing, SEVERAL_CYCLES);
    inputs[15] = 3 * ripple_swing;
    history->last_level = level;
}

bool vk_apnea_describe(vk_apnea_history *history, float log_interval, int16_t inputs[VK_RECURRENT_INPUTS]) {
    add_value(history, log_interval);
    if (history->values < VK_APNEA_VALUES_PER_STEP) return false;
    if (history->steps < HALF_HOUR) history->steps++;
    float exact[VK_RECURRENT_INPUTS];
    describe_step(history, exact);
    for (int i = 0; i < VK_RECURRENT_INPUTS; i++) {
        inputs[i] = (int16_t)vk_round(VK_RECURRENT_ONE * vk_clampf(exact[i], -LARGEST_INPUT, LARGEST_INPUT));
    }
    history->level_sum = history->ripple_sum = history->sway_sum = 0;
    history->values = 0;
    return true;
}
