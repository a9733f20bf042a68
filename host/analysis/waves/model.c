#include "host/analysis/waves/model.h"

#include <math.h>

#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "host/analysis/medians.h"

/* In samples of 4 ms. */
enum {
    LEVEL_FROM = VK_WAVE_PEAK - 25,
    LEVEL_COUNT = 10,
    LEVEL_MIDDLE = LEVEL_FROM + LEVEL_COUNT / 2,
    QRS_REACH = 24,
    P_SKIRT = 5,
    T_BEFORE_END = 44,
    T_AFTER_END = 8
};

/* A mark that the network is less sure of than this is not given: 60 ms, and 72 for the T end. */
static const float WIDEST_SPREAD[VK_BOUNDARIES] = {15, 15, 15, 15, 18};
static const float LEAST_CHANCE = 0.2f;
static const float LEAST_QRS_LIKENESS = 0.75f, QRS_GAIN_RANGE = 2;
static const float LEAST_P_GAIN = 0.25f;
/* How far a beat's P wave may typically be from the median's height, as a share of it: more if the network is sure. */
static const float P_SCATTER = 0.25f, SURE_P_SCATTER = 0.6f, SURE_P_CHANCE = 0.95f;
static const size_t FEWEST_WITNESSES = 4;

float vk_wave_level(const float *beat) {
    float sum = 0;
    for (int n = 0; n < LEVEL_COUNT; n++) sum += beat[LEVEL_FROM + n];
    return sum / LEVEL_COUNT;
}

void vk_wave_model_seed(vk_wave_model *model, const float *beat) {
    vk_pattern_make(&model->qrs, beat, VK_WAVE_PEAK - QRS_REACH, VK_WAVE_PEAK + QRS_REACH);
}

/* Where no beat has a sample, the next one towards the peak stands. */
static void take_median(const vk_wave_beat *beats, size_t count, float *median) {
    float table[VK_MODEL_MOST_BEATS * VK_WAVE_LENGTH], *cell = table;
    for (const vk_wave_beat *beat = beats; beat < beats + count; beat++) {
        const float level = vk_wave_level(beat->samples);
        for (int n = 0; n < VK_WAVE_LENGTH; n++)
            *cell++ = beat->samples[n] - level - beat->tilt * (float)(n - LEVEL_MIDDLE);
    }
    vk_column_medians(table, count, VK_WAVE_LENGTH, 1, median);
    if (isnan(median[VK_WAVE_PEAK])) median[VK_WAVE_PEAK] = 0;
    for (int step = -1; step <= 1; step += 2)
        for (int n = VK_WAVE_PEAK; n >= 0 && n < VK_WAVE_LENGTH; n += step)
            if (isnan(median[n])) median[n] = median[n - step];
}

/* A wave has both of its marks or neither, and waves come in their order. */
static void put_in_order(float *marks) {
    if (!(marks[VK_QRS_ONSET] < marks[VK_QRS_END]))
        for (int mark = 0; mark < VK_BOUNDARIES; mark++) marks[mark] = NAN;
    if (marks[VK_P_END] > marks[VK_QRS_ONSET]) marks[VK_P_END] = marks[VK_QRS_ONSET];
    if (!(marks[VK_P_ONSET] < marks[VK_P_END])) marks[VK_P_ONSET] = marks[VK_P_END] = NAN;
    if (!(marks[VK_T_END] > marks[VK_QRS_END])) marks[VK_T_END] = NAN;
}

/* The median of a few beats of fibrillation may show a bump too, but the beats themselves do not agree on it. */
static bool p_is_real(const vk_wave_model *model, float chance, const vk_wave_beat *beats, size_t count) {
    float misses[VK_MODEL_MOST_BEATS];
    for (size_t b = 0; b < count; b++) {
        const float gain = vk_pattern_gain(&model->p, beats[b].samples);
        misses[b] = isnan(gain) ? 1 : fabsf(gain - 1);
    }
    const float scatter = vk_median(misses, count);
    return chance >= SURE_P_CHANCE ? scatter <= SURE_P_SCATTER : count >= FEWEST_WITNESSES && scatter <= P_SCATTER;
}

void vk_wave_model_learn(vk_wave_model *model, const vk_wave_network *network, const vk_wave_beat *beats,
                         size_t count) {
    float median[VK_WAVE_LENGTH], intervals[VK_MODEL_MOST_BEATS], *marks = model->marks;
    vk_wave_mark found[VK_BOUNDARIES];
    take_median(beats, count, median);
    for (size_t b = 0; b < count; b++) intervals[b] = beats[b].interval;
    vk_wave_network_mark(network, median, vk_median(intervals, count), found);
    for (int mark = 0; mark < VK_BOUNDARIES; mark++) {
        const bool sure = found[mark].chance >= LEAST_CHANCE && found[mark].spread <= WIDEST_SPREAD[mark];
        marks[mark] = sure ? found[mark].at : NAN;
    }
    put_in_order(marks);
    vk_wave_model_seed(model, median);
    if (!isnan(marks[VK_P_END])) {
        vk_pattern_make(&model->p, median, marks[VK_P_ONSET] - P_SKIRT,
                        vk_minf(marks[VK_P_END] + P_SKIRT, marks[VK_QRS_ONSET]));
        if (!p_is_real(model, found[VK_P_ONSET].chance, beats, count)) marks[VK_P_ONSET] = marks[VK_P_END] = NAN;
    }
    if (!isnan(marks[VK_T_END]))
        vk_pattern_make(&model->t, median, vk_maxf(marks[VK_T_END] - T_BEFORE_END, marks[VK_QRS_END]),
                        marks[VK_T_END] + T_AFTER_END);
}

bool vk_wave_model_matches(const vk_wave_model *model, const float *beat, float *shift) {
    const int start = vk_round(*shift);
    const vk_pattern_fit fit = vk_pattern_find(&model->qrs, beat + start);
    *shift = (float)start + fit.shift;
    return fit.likeness >= LEAST_QRS_LIKENESS && fit.gain < QRS_GAIN_RANGE && fit.gain > 1 / QRS_GAIN_RANGE;
}

/* The noisier a wave, the more it is taken to lie where the median's does. NAN where it is lower than least_gain. */
static float wave_shift(const vk_pattern *pattern, const float *beat, float qrs_shift, float least_gain) {
    const int whole = vk_round(qrs_shift);
    const vk_pattern_fit fit = vk_pattern_find(pattern, beat + whole);
    const float trust = fit.likeness * fit.likeness;
    return fit.gain >= least_gain ? qrs_shift + trust * ((float)whole + fit.shift - qrs_shift) : NAN;
}

void vk_wave_model_mark(const vk_wave_model *model, const float *beat, float shift, float marks[VK_BOUNDARIES]) {
    const float p = isnan(model->marks[VK_P_END]) ? NAN : wave_shift(&model->p, beat, shift, LEAST_P_GAIN);
    const float t = isnan(model->marks[VK_T_END]) ? NAN : wave_shift(&model->t, beat, shift, -INFINITY);
    const float shifts[VK_BOUNDARIES] = {p, p, shift, shift, t};
    for (int mark = 0; mark < VK_BOUNDARIES; mark++) marks[mark] = model->marks[mark] + shifts[mark];
    put_in_order(marks);
}
