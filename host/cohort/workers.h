/* Analyses a cohort's members in several processes, so that not even a crash on one file stops the others. */
#ifndef VK_COHORT_WORKERS_H
#define VK_COHORT_WORKERS_H

#include "host/cohort/entry.h"

/* `wanted` holds the members' places. Fails where results cannot be written. */
bool vk_work_through(const vk_cohort *cohort, const size_t *wanted, size_t count, size_t jobs, vk_error *error);

#endif
