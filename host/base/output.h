/* Files that appear whole or not at all, and that only their owner can read. */
#ifndef VK_HOST_OUTPUT_H
#define VK_HOST_OUTPUT_H

#include <stdint.h>
#include <stdio.h>

#include "host/base/error.h"

typedef struct {
    FILE *file; /* Write here. Errors need no check: the commit finds them. */
    char *path, *partial_path;
} vk_output;

/* Opens a hidden file beside path. Follow with exactly one commit or abandon. */
bool vk_output_open(vk_output *output, const char *path, vk_error *error);

/* Gives the file its name; if any write failed, removes it instead. */
bool vk_output_commit(vk_output *output, vk_error *error);
void vk_output_abandon(vk_output *output);

/* The hidden name under which a file grows; the caller frees it. It is always the same, so that a second run finds
 * what a killed one left. */
char *vk_partial_path(const char *path);

/* Sets the error for an errno, and is false. */
bool vk_cannot_write(const char *path, int cause, vk_error *error);

static inline void vk_put_little_endian(FILE *file, int64_t number, int bytes) {
    for (int i = 0; i < bytes; i++) putc_unlocked((int)((uint64_t)number >> 8 * i & 0xFF), file);
}

/* The descriptor of a private file in TMPDIR that has no name, or -1 with errno set. */
int vk_temporary_file(void);

/* Makes a folder and its parents, where they are missing. */
bool vk_make_folder(const char *path, vk_error *error);

#endif
