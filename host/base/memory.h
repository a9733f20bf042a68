/* The host's heap. Running out of it ends the program with a message, so callers need no check;
 * in return they bound every size that comes from a file. Release with free(). */
#ifndef VK_HOST_MEMORY_H
#define VK_HOST_MEMORY_H

#include <stddef.h>

#include "host/base/error.h"

#define VK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed. */
void *vk_allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *vk_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
char *vk_copy_text(const char *text) __attribute__((returns_nonnull));
char *vk_format_text(const char *format, ...) VK_PRINTF(1) __attribute__((returns_nonnull));

/* Makes room for item number `count` of an array that has only ever grown this way, and zeroes it. */
void *vk_grow(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/* Points at a new, zeroed last item of an array that starts as NULL and 0. Earlier pointers into it go stale. */
#define VK_APPEND(items, count) ((items) = vk_grow((items), (count), sizeof *(items)), &(items)[(count)++])

#endif
