/* The folder of files that an analysis leaves. */
#ifndef VK_HOST_FOLDER_H
#define VK_HOST_FOLDER_H

#include "host/analysis/results.h"

/* summary.json comes last, so a folder that has it is whole. */
bool vk_write_results(const vk_results *results, const char *folder, vk_error *error);

#endif
