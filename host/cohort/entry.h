/* One recording of a cohort: its folder of results, and its row of the table. The row is a hidden file in that folder,
 * written last, so it also tells that the work is done, and for which input and options. */
#ifndef VK_COHORT_ENTRY_H
#define VK_COHORT_ENTRY_H

#include "host/analysis/analysis.h"
#include "host/cohort/members.h"
#include "host/formats/formats.h"

#define VK_COHORT_RESULTS "recordings" /* The folder that holds a folder for each. */

typedef struct {
    const char *out;
    vk_open_options input;
    vk_analysis_options analysis;
    vk_members members;
} vk_cohort;

typedef struct {
    const char *key, *value;
    bool is_number;
} vk_cell;

typedef struct {
    char *text;
    vk_cell *cells;
    size_t count;
} vk_row;

/* Whether a member has results of its present state. One that failed has none, and is tried again. */
bool vk_entry_is_done(const vk_cohort *cohort, const vk_member *member);

/* A recording that cannot be read gets a row that says why. These fail only where nothing can be written. */
bool vk_entry_make(const vk_cohort *cohort, const vk_member *member, vk_error *error);
bool vk_entry_make_failed(const vk_cohort *cohort, const vk_member *member, const char *why, vk_error *error);

/* The keys are "error", or "format", "start", "warnings" and those of summary.json. */
vk_row vk_entry_row(const vk_cohort *cohort, const vk_member *member);
const vk_cell *vk_row_cell(const vk_row *row, const char *key);
void vk_row_free(vk_row *row);

#endif
