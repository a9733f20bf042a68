#include "core/ecg/classes/families.h"

#include "core/dsp/maths.h"

enum { SHAPE_BEATS = 16, TRAIT_BEATS = 40, REVIEW_BEATS = 16 };

static const float SURE_DISTANCE = 0.15f;   /* So near the normal beat that no other family need be tried. */
static const float JOIN_DISTANCE = 0.27f;   /* A correlation of 0.93, or half as tall again. */
static const float MERGE_DISTANCE = 0.16f;  /* Means are free of noise, so they must be nearer. */
static const float FADE = 0.95f;            /* At each review: the past counts half after 200 beats. */
static const float LOYALTY = 0.25f;         /* The normality that a rival must have over the normal family. */
static const float PACED_LATENESS = -0.04f; /* A pacemaker is never early. */
static const float LEAST_WEIGHT = 1e-3f;

float vk_family_share(const vk_families *families, const vk_family *family) {
    float total = 0;
    for (int i = 0; i < VK_FAMILIES; i++) total += families->all[i].weight;
    return family->weight / total;
}

float vk_family_normality(const vk_family *family) {
    const vk_shape_size size = vk_shape_measure(&family->shape);
    const float *traits = family->traits;
    return vk_logf(family->weight) + 5 * vk_contrast(3 * size.steepness, size.height) +
           8 * vk_minf(traits[VK_TRAIT_LATENESS], 0.03f) + 2 * traits[VK_TRAIT_P_LIKENESS];
}

static void choose_normal(vk_families *families) {
    const int before = families->normal;
    float best = -1e9f;
    for (int i = 0; i < VK_FAMILIES; i++) {
        if (families->all[i].weight == 0) continue;
        const float normality = vk_family_normality(&families->all[i]) + (i == before ? LOYALTY : 0);
        if (normality <= best) continue;
        best = normality;
        families->normal = (uint8_t)i;
    }
    families->normal_size = vk_shape_measure(&families->all[families->normal].shape);
}

static void merge_twin_of(vk_families *families, vk_family *family) {
    for (vk_family *other = families->all; other < families->all + VK_FAMILIES; other++) {
        if (other == family || other->weight == 0) continue;
        if (vk_compare(family->shape.qrs, other->shape.qrs, VK_SHAPE_QRS).distance > MERGE_DISTANCE) continue;
        const float share = other->weight / (family->weight + other->weight);
        vk_shape_blend(&family->shape, &other->shape, share);
        vk_blend(family->traits, other->traits, VK_TRAITS, share);
        families->absorbed = share > 0.5f ? family->number : other->number;
        if (share > 0.5f) family->number = other->number;
        family->members = (uint16_t)vk_min(family->members + other->members, TRAIT_BEATS);
        family->weight += other->weight;
        other->weight = 0;
        return;
    }
}

/* The pulse is barely resolved, and shows only now and then: one sighting outlasts many reviews without. */
static void weigh_pacing(vk_family *family) {
    enum { SIGHTING = 16, MOST = 200 };
    if (family->members < REVIEW_BEATS || family->traits[VK_TRAIT_LATENESS] < PACED_LATENESS)
        family->paced = 0;
    else
        family->paced =
            (uint8_t)vk_clamp(family->paced + (vk_shape_looks_paced(&family->shape) ? SIGHTING : -1), 0, MOST);
}

static void review(vk_families *families, vk_family *latest, bool frozen) {
    families->since_review = 0;
    merge_twin_of(families, latest);
    weigh_pacing(latest);
    if (frozen) return;
    for (vk_family *family = families->all; family < families->all + VK_FAMILIES; family++)
        if (family->weight > LEAST_WEIGHT) family->weight *= FADE;
    choose_normal(families);
}

static vk_family *numbered(vk_families *families, uint16_t number) {
    for (vk_family *family = families->all; family < families->all + VK_FAMILIES; family++)
        if (family->number == number && family->weight > 0) return family;
    return NULL;
}

/* In place of the lightest. */
static vk_family *found_family(vk_families *families) {
    vk_family *lightest = NULL;
    for (int i = 0; i < VK_FAMILIES; i++) {
        vk_family *family = &families->all[i];
        if (i == families->normal && family->weight > 0) continue;
        if (!lightest || family->weight < lightest->weight) lightest = family;
    }
    do families->last_number++;
    while (families->last_number == 0 || numbered(families, families->last_number));
    *lightest = (vk_family){.number = families->last_number};
    return lightest;
}

/* However long it lasts, it must not become the normal beat. */
static bool is_ventricular_tachycardia(const vk_families *families, const vk_shape *shape) {
    return families->in_paroxysm && families->all[families->normal].weight > 0 && vk_shape_is_blunt(shape);
}

vk_family *vk_families_sort(vk_families *families, const vk_excerpt *excerpt, vk_shape *shape, float *distance) {
    vk_family *nearest = NULL;
    float position = (float)excerpt->centre;
    *distance = JOIN_DISTANCE;
    for (int i = 0; i < VK_FAMILIES; i++) {
        vk_family *family = &families->all[(families->normal + i) % VK_FAMILIES];
        if (family->weight == 0) continue;
        float misfit;
        const float fit = vk_excerpt_align(excerpt, &family->shape, &misfit);
        if (misfit >= *distance) continue;
        nearest = family;
        position = fit;
        *distance = misfit;
        if (i == 0 && misfit < SURE_DISTANCE) break;
    }
    vk_excerpt_cut(excerpt, position, shape);
    if (!nearest) nearest = found_family(families);
    const bool frozen = is_ventricular_tachycardia(families, shape);
    families->absorbed = 0;
    if (!frozen || nearest->weight < SHAPE_BEATS) nearest->weight++;
    vk_shape_blend(&nearest->shape, shape, 1 / vk_minf(nearest->weight, SHAPE_BEATS));
    if (++families->since_review == REVIEW_BEATS)
        review(families, nearest, frozen);
    else if (!frozen && families->all[families->normal].weight < REVIEW_BEATS)
        choose_normal(families);
    return nearest;
}

vk_family *vk_families_find(vk_families *families, uint16_t number, const vk_shape *shape) {
    vk_family *nearest = numbered(families, number);
    if (nearest) return nearest;
    nearest = &families->all[families->normal];
    float least = 2;
    for (vk_family *family = families->all; family < families->all + VK_FAMILIES; family++) {
        const float distance = vk_compare(shape->qrs, family->shape.qrs, VK_SHAPE_QRS).distance;
        if (family->weight == 0 || distance >= least) continue;
        least = distance;
        nearest = family;
    }
    return nearest;
}

void vk_family_learn(vk_family *family, const float traits[VK_TRAITS]) {
    if (family->members < TRAIT_BEATS) family->members++;
    vk_blend(family->traits, traits, VK_TRAITS, 1 / (float)family->members);
}
