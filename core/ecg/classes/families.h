/* Sorts beats into families of one QRS shape, and tells which family is the wearer's normal beat. */
#ifndef VK_ECG_CLASSES_FAMILIES_H
#define VK_ECG_CLASSES_FAMILIES_H

#include <stdbool.h>
#include <stdint.h>

#include "core/ecg/classes/shape.h"

enum { VK_FAMILIES = 10 };

/* What is averaged over a family's beats. */
typedef enum {
    VK_TRAIT_LATENESS,
    VK_TRAIT_LATENESS_AFTER,
    VK_TRAIT_EARLY,      /* The share that came clearly early. */
    VK_TRAIT_REPEATS,    /* The share that followed one of their own. */
    VK_TRAIT_DISTANCE,   /* Of the QRS from the family's. */
    VK_TRAIT_P_LIKENESS, /* High only where the same P wave leads every beat. */
    VK_TRAIT_NOISE,
    VK_TRAITS
} vk_trait;

typedef struct {
    vk_shape shape;
    float traits[VK_TRAITS];
    float ventricular_lean; /* From -1 to 1: how its last beats were labelled. */
    float weight;           /* Its beats, the old ones fading; 0 for a free place. */
    uint16_t number;        /* From 1. */
    uint16_t members;       /* Whose traits it holds, up to a limit. */
    uint8_t paced;          /* Above 0 while it counts as paced. */
} vk_family;

/* Zeroed, it knows nothing. */
typedef struct {
    vk_family all[VK_FAMILIES];
    vk_shape_size normal_size;
    uint16_t last_number;
    uint8_t normal; /* Its place in `all`. */
    uint8_t since_review;
    uint16_t absorbed; /* The number that the last beat's sorting merged into its family, or 0. */
    bool in_paroxysm;  /* Set by the caller. */
} vk_families;

/* Puts a beat into the family that it fits, or a new one, and gives its shape as aligned with that family. */
vk_family *vk_families_sort(vk_families *families, const vk_excerpt *excerpt, vk_shape *shape, float *distance);

/* The family of that number, or else the one nearest the shape: it may have been merged or forgotten since. */
vk_family *vk_families_find(vk_families *families, uint16_t number, const vk_shape *shape);

void vk_family_learn(vk_family *family, const float traits[VK_TRAITS]);

/* Of all recent beats. */
float vk_family_share(const vk_families *families, const vk_family *family);

/* Higher for families that are common, narrow, on time, and led by a P wave. */
float vk_family_normality(const vk_family *family);

#endif
