/* The recordings in a folder. */
#ifndef VK_COHORT_MEMBERS_H
#define VK_COHORT_MEMBERS_H

#include <stdint.h>

#include "host/base/error.h"

typedef struct {
    char *path;
    const char *name; /* The end of its path, from below the folder. */
    uint32_t state;   /* Changes when the size or the time of one of its files does. */
} vk_member;

typedef struct {
    vk_member *items; /* By name. */
    size_t count;
} vk_members;

/* Every file at or below a folder, but for hidden ones, those below `skipped`, and those that belong to a WFDB header.
 * Links to folders are not followed. */
bool vk_find_members(vk_members *members, const char *folder, const char *skipped, vk_warnings *warnings,
                     vk_error *error);
void vk_members_free(vk_members *members);

#endif
