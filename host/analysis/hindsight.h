/* What only the whole recording tells about its beats: which families are common, and what each turned out to be. */
#ifndef VK_HOST_HINDSIGHT_H
#define VK_HOST_HINDSIGHT_H

#include "host/analysis/results.h"

/* A beat's family, as in its vk_classes_event. */
typedef struct {
    uint16_t number, absorbed;
} vk_kinship;

/* Gives each beat its family's rank (0 past the 255th), and corrects labels
 * that were given while a family was still new. */
void vk_review_families(vk_found_beat *beats, vk_kinship *families, size_t count);

#endif
