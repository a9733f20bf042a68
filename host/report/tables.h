/* The CSV files of an analysis. */
#ifndef VK_HOST_TABLES_H
#define VK_HOST_TABLES_H

#include <stdio.h>

#include "host/analysis/results.h"

void vk_write_beats(const vk_results *results, FILE *file);
void vk_write_pulses(const vk_results *results, FILE *file);
void vk_write_breaths(const vk_results *results, FILE *file);
void vk_write_episodes(const vk_results *results, FILE *file);
void vk_write_trends(const vk_results *results, FILE *file);

#endif
