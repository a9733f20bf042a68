/* Gathers a cohort's rows into cohort.csv and index.html. */
#ifndef VK_COHORT_GATHER_H
#define VK_COHORT_GATHER_H

#include "host/cohort/entry.h"

bool vk_gather_cohort(const vk_cohort *cohort, vk_error *error);

#endif
