#include "core/ecg/classes/evidence.h"

#include <math.h>

#include "core/dsp/maths.h"

enum { SINUS_BEATS = 20, EARLY_BEATS = 12, NEAR_P = 8 /* The end of the P window, which no T wave reaches. */ };

static const float CONDUCTED_DISTANCE = 0.35f; /* A QRS this near the normal one came the same way. */
static const float PLAIN_DISTANCE = 0.16f;
static const float ON_TIME = 0.045f, EARLY = 0.09f; /* As contrasts. */

const vk_seen_beat *vk_evidence_beat(const vk_evidence *evidence, int age) {
    return &evidence->beats[(evidence->newest + VK_EVIDENCE_BEATS - age) % VK_EVIDENCE_BEATS];
}

static const vk_family *normal_family(const vk_evidence *evidence) {
    return &evidence->families.all[evidence->families.normal];
}

void vk_evidence_add(vk_evidence *evidence, int64_t time_us, uint32_t interval_ms, const vk_excerpt *excerpt) {
    vk_timing_add(&evidence->timing, interval_ms);
    evidence->newest = (uint8_t)((evidence->newest + 1) % VK_EVIDENCE_BEATS);
    vk_seen_beat *beat = &evidence->beats[evidence->newest];
    beat->time_us = time_us;
    beat->family = beat->absorbed = 0;
    if (!excerpt) return;
    evidence->families.in_paroxysm = evidence->timing.paroxysm.beats > 0;
    const vk_family *family = vk_families_sort(&evidence->families, excerpt, &beat->shape, &beat->own_distance);
    beat->family = family->number;
    beat->absorbed = evidence->families.absorbed;
    beat->normal_distance = beat->own_distance;
    if (family != normal_family(evidence))
        vk_excerpt_align(excerpt, &normal_family(evidence)->shape, &beat->normal_distance);
    beat->p_likeness = vk_compare(beat->shape.p, evidence->sinus_p, VK_SHAPE_P).correlation;
    beat->noise = vk_excerpt_noise(excerpt);
}

static void learn_family(const vk_evidence *evidence, int age, vk_family *family) {
    const vk_seen_beat *beat = vk_evidence_beat(evidence, age);
    const float lateness = vk_timing_lateness(&evidence->timing, age);
    /* A young family's mean is mostly the beat itself, and says nothing of how alike its P waves are. */
    const float trust = vk_maxf(1 - 2 / family->weight, 0);
    const float traits[VK_TRAITS] = {
        [VK_TRAIT_LATENESS] = lateness,
        [VK_TRAIT_LATENESS_AFTER] = vk_timing_lateness(&evidence->timing, age - 1),
        [VK_TRAIT_EARLY] = (float)(lateness < -ON_TIME),
        [VK_TRAIT_REPEATS] = (float)(vk_evidence_beat(evidence, age + 1)->family == beat->family),
        [VK_TRAIT_DISTANCE] = beat->own_distance,
        [VK_TRAIT_P_LIKENESS] = trust * vk_compare(beat->shape.p, family->shape.p, VK_SHAPE_P).correlation,
        [VK_TRAIT_NOISE] = beat->noise};
    vk_family_learn(family, traits);
}

static void learn_conducted(vk_evidence *evidence, int age) {
    const vk_seen_beat *beat = vk_evidence_beat(evidence, age);
    if (beat->normal_distance > CONDUCTED_DISTANCE) return;
    const float earliness = vk_timing_earliness(&evidence->timing, age);
    if (earliness > EARLY) {
        if (evidence->early_count < EARLY_BEATS) evidence->early_count++;
        vk_blend(evidence->early_p, beat->shape.p, VK_SHAPE_P, 1 / (float)evidence->early_count);
    } else if (earliness < ON_TIME) {
        if (evidence->sinus_count < SINUS_BEATS) evidence->sinus_count++;
        const float share = 1 / (float)evidence->sinus_count;
        const vk_likeness p = vk_compare(beat->shape.p, evidence->sinus_p, VK_SHAPE_P);
        const vk_likeness t = vk_compare(beat->shape.t, normal_family(evidence)->shape.t, VK_SHAPE_T);
        evidence->usual_p_likeness += share * (p.correlation - evidence->usual_p_likeness);
        evidence->usual_p_difference += share * (p.difference - evidence->usual_p_difference);
        evidence->usual_t_difference += share * (t.difference - evidence->usual_t_difference);
        evidence->usual_distance += share * (beat->normal_distance - evidence->usual_distance);
        vk_blend(evidence->sinus_p, beat->shape.p, VK_SHAPE_P, share);
    }
}

/* Eight features. */
static float *describe_size(const vk_shape_size *size, const vk_shape_size *normal, float *features) {
    *features++ = vk_contrast(size->height, normal->height);
    *features++ = vk_contrast(size->steepness, normal->steepness);
    *features++ = vk_contrast(size->spread, normal->spread);
    *features++ = vk_sharpness(size) - vk_sharpness(normal);
    *features++ = vk_contrast(fabsf(size->area - normal->area), normal->height);
    *features++ = vk_contrast(size->t + normal->height / 8, normal->t + normal->height / 8);
    *features++ = vk_contrast(size->p, normal->p);
    *features++ = vk_contrast(size->spread, 3);
    return features;
}

static float slope_correlation(const vk_shape *a, const vk_shape *b) {
    enum { SLOPES = VK_SHAPE_QRS - 4 };
    float of_a[SLOPES], of_b[SLOPES];
    for (int i = 0; i < SLOPES; i++) {
        of_a[i] = a->qrs[i + 3] - a->qrs[i + 1];
        of_b[i] = b->qrs[i + 3] - b->qrs[i + 1];
    }
    return vk_compare(of_a, of_b, SLOPES).correlation;
}

/* Fourteen features, and the eight of its size. */
static float *describe_shape(const vk_shape *shape, const vk_evidence *evidence, float *features) {
    const vk_shape *normal = &normal_family(evidence)->shape;
    const vk_shape_size size = vk_shape_measure(shape), *normal_size = &evidence->families.normal_size;
    const vk_likeness qrs = vk_compare(shape->qrs, normal->qrs, VK_SHAPE_QRS);
    const vk_likeness t = vk_compare(shape->t, normal->t, VK_SHAPE_T);
    const vk_likeness p = vk_compare(shape->p, evidence->sinus_p, VK_SHAPE_P);
    const vk_likeness near_p = vk_compare(shape->p + NEAR_P, evidence->sinus_p + NEAR_P, NEAR_P);
    float t_change = 0;
    for (int i = 0; i < VK_SHAPE_T; i++) t_change += (shape->t[i] - normal->t[i]) / VK_SHAPE_T;
    *features++ = sqrtf(vk_maxf(1 - qrs.correlation, 0));
    *features++ = sqrtf(vk_maxf(1 - slope_correlation(shape, normal), 0));
    /* A ventricular beat differs from its very start; an aberrant one begins as a normal one does. */
    *features++ = vk_contrast(vk_compare(shape->qrs, normal->qrs, 12).difference,
                              vk_compare(shape->qrs + 16, normal->qrs + 16, 12).difference);
    *features++ = t.correlation;
    *features++ = vk_contrast(t.difference, normal_size->height);
    *features++ = vk_contrast(t.difference, evidence->usual_t_difference);
    /* And its T wave moves against its QRS. */
    *features++ = (size.area > normal_size->area ? t_change : -t_change) / (fabsf(t_change) + size.height / 2 + 1e-9f);
    *features++ = p.correlation;
    *features++ = p.distance;
    *features++ = vk_contrast(p.difference, evidence->usual_p_difference);
    *features++ = near_p.correlation;
    *features++ = near_p.distance;
    *features++ = vk_contrast(near_p.difference, evidence->usual_p_difference);
    *features++ = vk_sharpness(&size);
    return describe_size(&size, normal_size, features);
}

/* Twelve features. */
static float *describe_family(const vk_family *family, const vk_evidence *evidence, float *features) {
    const vk_family *normal = normal_family(evidence);
    for (int trait = 0; trait < VK_TRAIT_NOISE; trait++) *features++ = family->traits[trait];
    *features++ = vk_contrast(family->traits[VK_TRAIT_NOISE], normal->traits[VK_TRAIT_NOISE]);
    *features++ = (float)(family == normal);
    *features++ = sqrtf(vk_family_share(&evidence->families, family));
    *features++ = vk_contrast(family->weight, 4);
    *features++ = vk_contrast(family->members, 4);
    *features++ = family == normal ? 0 : vk_minf(vk_family_normality(normal) - vk_family_normality(family), 10) / 10;
    return features;
}

/* Eight features: what is usual for this wearer. */
static float *describe_wearer(const vk_evidence *evidence, float *features) {
    const vk_shape_size *size = &evidence->families.normal_size;
    const vk_family *normal = normal_family(evidence);
    const float sinus_p = sqrtf(vk_inner(evidence->sinus_p, evidence->sinus_p, VK_SHAPE_P) / VK_SHAPE_P);
    *features++ = vk_sharpness(size);
    *features++ = evidence->usual_p_likeness;
    *features++ = evidence->usual_distance;
    *features++ = vk_contrast(sinus_p, evidence->usual_p_difference);
    *features++ = vk_contrast(10 * normal->traits[VK_TRAIT_NOISE], size->height);
    *features++ = normal->traits[VK_TRAIT_LATENESS];
    *features++ = normal->traits[VK_TRAIT_P_LIKENESS];
    *features++ = vk_compare(evidence->early_p + NEAR_P, evidence->sinus_p + NEAR_P, NEAR_P).distance;
    return features;
}

/* Eight features. */
static float *describe_beat(const vk_seen_beat *beat, const vk_evidence *evidence, float *features) {
    const vk_likeness early = vk_compare(beat->shape.p, evidence->early_p, VK_SHAPE_P);
    const vk_likeness sinus = vk_compare(beat->shape.p, evidence->sinus_p, VK_SHAPE_P);
    *features++ = beat->normal_distance;
    *features++ = vk_contrast(beat->normal_distance, evidence->usual_distance);
    *features++ = beat->own_distance;
    *features++ = vk_contrast(beat->noise, normal_family(evidence)->traits[VK_TRAIT_NOISE]);
    *features++ = vk_contrast(10 * beat->noise, evidence->families.normal_size.height);
    *features++ = early.correlation;
    *features++ = vk_contrast(early.difference, sinus.difference);
    *features++ = vk_compare(beat->shape.p + NEAR_P, evidence->early_p + NEAR_P, NEAR_P).correlation;
    return features;
}

/* Seven features. A neighbour that is not known counts as the beat itself. */
static float *describe_neighbour(const vk_seen_beat *beat, int age, const vk_evidence *evidence, float *features) {
    const vk_seen_beat *other =
        age >= 0 && vk_evidence_beat(evidence, age)->family ? vk_evidence_beat(evidence, age) : beat;
    const vk_likeness p = vk_compare(beat->shape.p, other->shape.p, VK_SHAPE_P);
    *features++ = other->normal_distance;
    *features++ = other->own_distance;
    *features++ = other->p_likeness;
    *features++ = vk_contrast(other->noise, beat->noise);
    *features++ = vk_compare(beat->shape.qrs, other->shape.qrs, VK_SHAPE_QRS).distance;
    *features++ = vk_contrast(vk_compare(beat->shape.t, other->shape.t, VK_SHAPE_T).difference,
                              evidence->families.normal_size.height);
    *features++ = p.distance;
    return features;
}

/* Two features: the beats still to come. */
static float *describe_future(const vk_seen_beat *beat, int age, const vk_evidence *evidence, float *features) {
    float p_likeness = beat->p_likeness, own_distance = beat->own_distance, count = 1;
    for (int later = 0; later < age; later++) {
        const vk_seen_beat *other = vk_evidence_beat(evidence, later);
        if (!other->family) continue;
        p_likeness += other->p_likeness;
        own_distance += other->own_distance;
        count++;
    }
    *features++ = p_likeness / count;
    *features++ = own_distance / count;
    return features;
}

VK_WIDE bool vk_evidence_weigh(vk_evidence *evidence, int age, vk_family **found, float *features) {
    const vk_seen_beat *beat = vk_evidence_beat(evidence, age);
    vk_timing_advance(&evidence->timing, age);
    vk_family *family = *found =
        beat->family ? vk_families_find(&evidence->families, beat->family, &beat->shape) : NULL;
    if (!family) return false;
    learn_family(evidence, age, family);
    const bool plain = beat->normal_distance < PLAIN_DISTANCE && vk_timing_is_plain(&evidence->timing, age);
    if (!plain) {
        features = vk_timing_features(&evidence->timing, age, features);
        features = describe_beat(beat, evidence, features);
        features = describe_shape(&beat->shape, evidence, features);
        features = describe_shape(&family->shape, evidence, features);
        features = describe_family(family, evidence, features);
        features = describe_wearer(evidence, features);
        features = describe_neighbour(beat, age + 1, evidence, features);
        features = describe_neighbour(beat, age - 1, evidence, features);
        describe_future(beat, age, evidence, features);
    }
    learn_conducted(evidence, age);
    return !plain;
}
