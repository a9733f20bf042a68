/* A file that is read at any place. */
#ifndef VK_HOST_INPUT_H
#define VK_HOST_INPUT_H

#include <stdint.h>

#include "host/base/error.h"

/* Zeroed, it is closed. */
typedef struct {
    char *path;
    int descriptor;
    int64_t size;
    struct vk_read_ahead *ahead; /* Or NULL. */
} vk_input;

/* Refuses what is not a plain file. */
bool vk_input_open(vk_input *input, const char *path, vk_error *error);

/* Returns how many bytes there were. */
size_t vk_input_read(const vk_input *input, int64_t offset, void *bytes, size_t count);
void vk_input_close(vk_input *input);

/* A whole file of at most `most` bytes, followed by a zero; the caller frees it. NULL after an error. */
char *vk_read_file(const char *path, size_t most, size_t *size, vk_error *error);

#endif
