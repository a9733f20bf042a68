/* summary.json. */
#ifndef VK_HOST_SUMMARY_H
#define VK_HOST_SUMMARY_H

#include <stdio.h>

#include "host/analysis/results.h"

void vk_write_summary(const vk_results *results, FILE *file);

/* Its "warnings" key, which `info --json` has too. */
void vk_write_json_warnings(const vk_warnings *warnings, FILE *file);

#endif
