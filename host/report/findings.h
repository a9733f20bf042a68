/* What an analysis found, in plain sentences: observations, never diagnoses. */
#ifndef VK_HOST_FINDINGS_H
#define VK_HOST_FINDINGS_H

#include <stdio.h>

#include "host/analysis/results.h"

typedef struct {
    const char *topic; /* A literal: "Rhythm", "Heart rate", ... */
    char *text;        /* Plain UTF-8, which may hold words from the file: escape it for markup. */
    bool notable;      /* A reader should look at this first. */
} vk_finding;

typedef struct {
    vk_finding *items;
    size_t count;
} vk_findings;

/* There is always at least one. */
vk_findings vk_list_findings(const vk_results *results);
void vk_findings_free(vk_findings *findings);

/* As text for a terminal. */
void vk_write_findings(const vk_results *results, FILE *file);

#endif
