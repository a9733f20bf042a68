#include "core/ecg/classes/shape.h"

#include <math.h>

#include "core/dsp/maths.h"
#include "core/dsp/wide.h"

/* In samples of 8 ms. */
enum {
    QRS_BEFORE = 12,
    CUT_BEFORE = 42,
    CUT_SAMPLES = 92,
    T_START = CUT_BEFORE + 16,
    CENTRE_REACH = 11, /* Slopes this far from a peak may belong to its QRS. */
    CENTRE_MOVE = 5,   /* A step of the search for the centre; there are two. */
    ALIGN_REACH = 3
};

static float rms(const float *values, size_t count) { return sqrtf(vk_inner(values, values, count) / (float)count); }

static float total(const float *values, size_t count) {
    float sum = 0;
    for (size_t i = 0; i < count; i += VK_LANES) sum += (values[i] + values[i + 1]) + (values[i + 2] + values[i + 3]);
    return sum;
}

static void remove_mean(float *values, size_t count) {
    const float mean = total(values, count) / (float)count;
    for (size_t i = 0; i < count; i++) values[i] -= mean;
}

void vk_excerpt_find_centre(vk_excerpt *excerpt) {
    excerpt->centre = VK_EXCERPT_BEFORE;
    for (int step = 0, move = 1; step < 2 && move; step++) {
        const float *at = &excerpt->samples[excerpt->centre];
        float energy = VK_TINY, moment = 0;
        for (int i = 1; i <= CENTRE_REACH; i++) {
            const float before = at[1 - i] - at[-1 - i], after = at[i + 1] - at[i - 1];
            energy += before * before + after * after;
            moment += (float)i * (after * after - before * before);
        }
        move = vk_clamp(vk_round(moment / energy), -CENTRE_MOVE, CENTRE_MOVE);
        excerpt->centre += move;
    }
}

VK_WIDE float vk_excerpt_align(const vk_excerpt *excerpt, const vk_shape *model, float *distance) {
    enum { SHIFTS = 2 * ALIGN_REACH + 1 };
    const float *first = &excerpt->samples[excerpt->centre - ALIGN_REACH - QRS_BEFORE];
    float products[VK_SLIDES], fraction = 0, product = -INFINITY;
    vk_inner_sliding(first, model->qrs, VK_SHAPE_QRS, products, SHIFTS);
    int best = 0;
    for (int shift = 0; shift < SHIFTS; shift++) {
        best = products[shift] > product ? shift : best;
        product = vk_maxf(products[shift], product);
    }
    if (best > 0 && best < SHIFTS - 1) { /* The top of the parabola through the best and its neighbours. */
        const float rise = products[best + 1] - products[best - 1];
        const float bend = (product - products[best - 1]) + (product - products[best + 1]);
        fraction = rise / (2 * bend + VK_TINY);
        product += rise * fraction / 4;
    }
    const float sum = total(first + best, VK_SHAPE_QRS);
    const float energy = vk_inner(first + best, first + best, VK_SHAPE_QRS) - sum * sum / VK_SHAPE_QRS;
    *distance = vk_distance_of(product, vk_maxf(energy, 0) + vk_inner(model->qrs, model->qrs, VK_SHAPE_QRS));
    return (float)(excerpt->centre - ALIGN_REACH + best) + fraction;
}

/* Catmull-Rom interpolation. */
static void resample_from(const vk_excerpt *excerpt, float position, float *restrict cut) {
    const int whole = (int)position;
    const float x = position - (float)whole, y = 1 - x;
    const float w0 = -x * y * y / 2, w3 = -y * x * x / 2, w1 = y - 2 * w0 + w3, w2 = x - 2 * w3 + w0;
    const float *from = &excerpt->samples[whole - CUT_BEFORE - 1];
    for (int i = 0; i < CUT_SAMPLES; i++)
        cut[i] = w0 * from[i] + w1 * from[i + 1] + w2 * from[i + 2] + w3 * from[i + 3];
}

VK_WIDE void vk_excerpt_cut(const vk_excerpt *excerpt, float position, vk_shape *shape) {
    float cut[CUT_SAMPLES];
    resample_from(excerpt, position, cut);
    const float *qrs = &cut[CUT_BEFORE - QRS_BEFORE];
    const float level = total(qrs - 2, 4);
    for (int i = 0; i < VK_SHAPE_P; i++) {
        const float *at = &cut[2 * i];
        shape->p[i] = (at[4] + at[5] - at[0] - at[1]) / 2;
    }
    for (int i = 0; i < VK_SHAPE_QRS; i++) shape->qrs[i] = qrs[i];
    for (int i = 0; i < VK_SHAPE_T; i++) shape->t[i] = (total(&cut[T_START + 4 * i], 4) - level) / 4;
    remove_mean(shape->p, VK_SHAPE_P);
    remove_mean(shape->qrs, VK_SHAPE_QRS);
}

VK_WIDE float vk_excerpt_noise(const vk_excerpt *excerpt) {
    enum { SIDE = 28, GUARD = 14 };
    const float *before = &excerpt->samples[excerpt->centre - GUARD - SIDE];
    const float *after = &excerpt->samples[excerpt->centre + GUARD];
    float bends[2 * SIDE];
    for (int i = 0; i < SIDE; i++) {
        bends[i] = before[i - 1] - 2 * before[i] + before[i + 1];
        bends[SIDE + i] = after[i - 1] - 2 * after[i] + after[i + 1];
    }
    return rms(bends, 2 * SIDE);
}

vk_shape_size vk_shape_measure(const vk_shape *shape) {
    float slopes[VK_SHAPE_QRS], energies[VK_SHAPE_QRS], offsets[VK_SHAPE_QRS];
    for (int i = 0; i < VK_LANES; i++) slopes[i] = shape->qrs[i] - shape->qrs[i ? i - 1 : 0];
    for (int i = VK_LANES; i < VK_SHAPE_QRS; i++) slopes[i] = shape->qrs[i] - shape->qrs[i - 1];
    for (int i = 0; i < VK_SHAPE_QRS; i++) {
        energies[i] = slopes[i] * slopes[i];
        offsets[i] = (float)i;
    }
    const float energy = total(energies, VK_SHAPE_QRS) + VK_TINY;
    const float centre = vk_inner(energies, offsets, VK_SHAPE_QRS) / energy;
    for (int i = 0; i < VK_SHAPE_QRS; i++) offsets[i] = fabsf(offsets[i] - centre);
    return (vk_shape_size){.height = rms(shape->qrs, VK_SHAPE_QRS),
                           .steepness = sqrtf(energy / VK_SHAPE_QRS),
                           .spread = vk_inner(energies, offsets, VK_SHAPE_QRS) / energy,
                           .area = -(shape->qrs[0] + shape->qrs[1]) / 2,
                           .p = rms(shape->p, VK_SHAPE_P),
                           .t = rms(shape->t, VK_SHAPE_T)};
}

bool vk_shape_is_blunt(const vk_shape *shape) {
    static const float least_sharpness = -0.3f;
    const vk_shape_size size = vk_shape_measure(shape);
    return vk_sharpness(&size) < least_sharpness;
}

/* The share of the energy of the QRS's slopes that lies from sample `first` up to `end`. */
static float slope_share(const vk_shape *shape, const vk_shape_size *size, int first, int end) {
    float energy = 0;
    for (int i = first; i < end; i++)
        energy += (shape->qrs[i] - shape->qrs[i - 1]) * (shape->qrs[i] - shape->qrs[i - 1]);
    return energy / (size->steepness * size->steepness * VK_SHAPE_QRS);
}

bool vk_shape_looks_paced(const vk_shape *shape) {
    enum { PULSE_REACH = 3, LATE = 10 /* A conducted QRS is nearly over this long after its sharpest bend. */ };
    static const float least_spread = 4.1f, largest_p = 0.065f, least_bend = 1.45f, most_before = 0.01f,
                       least_late = 0.11f;
    const vk_shape_size size = vk_shape_measure(shape);
    if (size.spread < least_spread || size.p > largest_p * size.height) return false;
    float sharpest = 0;
    int pulse = 0;
    for (int i = 1; i + 1 < VK_SHAPE_QRS; i++) {
        const float bend = fabsf(shape->qrs[i - 1] - 2 * shape->qrs[i] + shape->qrs[i + 1]);
        if (bend <= sharpest) continue;
        sharpest = bend;
        pulse = i;
    }
    return sharpest > least_bend * size.steepness && slope_share(shape, &size, 1, pulse - PULSE_REACH) < most_before &&
           slope_share(shape, &size, pulse + LATE, VK_SHAPE_QRS) > least_late;
}

VK_WIDE void vk_blend(float *mean, const float *values, size_t count, float share) {
    for (size_t i = 0; i < count; i++) mean[i] += share * (values[i] - mean[i]);
}

void vk_shape_blend(vk_shape *mean, const vk_shape *shape, float share) {
    vk_blend(mean->p, shape->p, VK_SHAPE_P, share);
    vk_blend(mean->qrs, shape->qrs, VK_SHAPE_QRS, share);
    vk_blend(mean->t, shape->t, VK_SHAPE_T, share);
}
