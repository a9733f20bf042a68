/* Holds columns of samples for formats that can only be read from start to end, so that they are parsed once.
 * The first few megabytes stay in memory; the rest goes to a temporary file that has no name. */
#ifndef VK_HOST_SPOOL_H
#define VK_HOST_SPOOL_H

#include "host/recording/recording.h"

typedef struct vk_spool vk_spool;

vk_spool *vk_spool_new(size_t column_count);
void vk_spool_free(vk_spool *spool);

void vk_spool_append(vk_spool *spool, size_t column, const int32_t *samples, size_t count);
int64_t vk_spool_count(const vk_spool *spool, size_t column);

/* After the last append: false if the temporary file could not take it all. path names the input. */
bool vk_spool_check(const vk_spool *spool, const char *path, vk_error *error);

/* first is not negative. Past the column's end, samples are VK_MISSING. */
void vk_spool_read(const vk_spool *spool, size_t column, int64_t first, size_t count, int32_t *samples);

/* A reader that owns the spool, and whose source numbers are its columns. */
vk_reader vk_spool_reader(vk_spool *spool);

#endif
