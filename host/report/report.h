/* report.html: one file that needs no network and no script, and prints to scale. See docs/report.md. */
#ifndef VK_HOST_REPORT_H
#define VK_HOST_REPORT_H

#include <stdio.h>

#include "host/analysis/results.h"

void vk_write_report(const vk_results *results, FILE *file);

#endif
