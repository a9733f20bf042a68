#include "core/ecg/beats/templates.h"

#include <math.h>

#include "core/dsp/maths.h"

enum {
    SAME_SHAPE = 3 * VK_ONE / 4, /* The correlation from which a beat joins a template. */
    SHAPE_MEMORY = 10 * VK_ONE,  /* In beats: enough to average noise out, and few enough to follow posture. */
    LEVEL_MEMORY = 4 * VK_ONE,
    FADING = 32 /* Each beat takes this part from every weight. */
};

/* Windows stay within 16 VK_ONE, so that even the sum over their differences fits. */
static int32_t dot(const int16_t *a, const int16_t *b) {
#ifdef __wasm_simd128__
    v128_t lanes = {0};
    for (size_t i = 0; i < VK_TEMPLATE_LENGTH; i += 8)
        lanes += wasm_i32x4_dot_i16x8(wasm_v128_load(a + i), wasm_v128_load(b + i));
    return lanes[0] + lanes[1] + lanes[2] + lanes[3];
#else
    int32_t sum = 0;
    VK_VECTOR_FOR (size_t i = 0; i < VK_TEMPLATE_LENGTH; i++) sum += a[i] * b[i];
    return sum;
#endif
}

static int32_t correlation(const int16_t *a, const int16_t *b) {
    return (int32_t)(VK_ONE * (float)dot(a, b) / sqrtf((float)dot(a, a) * (float)dot(b, b) + 1));
}

vk_template_fit vk_template_match(const vk_beat_template *model, const int16_t *window) {
    int32_t best = INT32_MIN, best_shift = 0;
    for (int32_t shift = 0; shift <= 2 * VK_TEMPLATE_SLACK; shift++) {
        const int32_t product = dot(model->slopes, window + shift);
        best_shift = product > best ? shift : best_shift;
        best = vk_max(best, product);
    }
    return (vk_template_fit){model, correlation(model->slopes, window + best_shift), best_shift};
}

static void differentiate(const int16_t *slopes, int16_t *restrict detail) {
    for (size_t i = 1; i < VK_TEMPLATE_LENGTH; i++) detail[i] = (int16_t)(slopes[i] - slopes[i - 1]);
    detail[0] = 0;
}

int32_t vk_template_match_detail(const vk_template_fit *fit, const int16_t *window) {
    int16_t expected[VK_TEMPLATE_LENGTH], seen[VK_TEMPLATE_LENGTH];
    differentiate(fit->model->slopes, expected);
    differentiate(window + fit->shift, seen);
    return correlation(expected, seen);
}

const vk_beat_template *vk_templates_usual(const vk_beat_template *templates) {
    const vk_beat_template *usual = templates;
    for (size_t i = 1; i < VK_TEMPLATES; i++) usual = templates[i].weight > usual->weight ? &templates[i] : usual;
    return usual;
}

static int16_t towards(int32_t old, int32_t target, int32_t share) {
    return (int16_t)(old + (target - old) * share / VK_ONE);
}

static void blend(vk_beat_template *model, const vk_template_fit *fit, const int16_t *window, int32_t level,
                  int32_t chance) {
    model->weight = (int16_t)(model->weight + chance);
    const int32_t share = VK_ONE * chance / vk_min(model->weight, SHAPE_MEMORY);
    for (int32_t i = 0; i < VK_TEMPLATE_LENGTH; i++)
        model->slopes[i] = towards(model->slopes[i], window[fit->shift + i], share);
    model->fit = towards(model->fit, fit->correlation, share);
    model->level = towards(model->level, level, VK_ONE * chance / vk_min(model->weight, LEVEL_MEMORY));
}

VK_WIDE void vk_templates_learn(vk_beat_template *templates, const int16_t *window, int32_t level, int32_t chance) {
    vk_template_fit best = {.correlation = SAME_SHAPE, .shift = VK_TEMPLATE_SLACK};
    vk_beat_template *home = NULL, *lightest = templates;
    for (vk_beat_template *model = templates; model < templates + VK_TEMPLATES; model++) {
        model->weight = (int16_t)(model->weight - model->weight / FADING);
        if (model->weight < lightest->weight) lightest = model;
        /* Of those that fit, the heaviest takes the beat, so that noise does not split one shape into many. */
        if (home && home->weight >= model->weight) continue;
        const vk_template_fit fit = vk_template_match(model, window);
        if (fit.correlation < SAME_SHAPE) continue;
        home = model;
        best = fit;
    }
    if (!home) {
        home = lightest;
        home->weight = 0;
    }
    blend(home, &best, window, level, chance);
}
