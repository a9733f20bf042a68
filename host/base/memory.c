#include "host/base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *checked(void *memory) {
    if (memory) return memory;
    fputs("vitalkit: out of memory; close other programs, or work on a shorter recording\n", stderr);
    exit(1);
}

void *vk_allocate(size_t count, size_t size) { return checked(calloc(count ? count : 1, size)); }

void *vk_resize(void *items, size_t count, size_t size) {
    return checked(count > SIZE_MAX / size ? NULL : realloc(items, (count ? count : 1) * size));
}

char *vk_copy_text(const char *text) { return checked(strdup(text)); }

char *vk_format_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = vk_allocate(size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

/* The capacity is not stored: it is the count, rounded up to a power of two. */
void *vk_grow(void *items, size_t count, size_t size) {
    if ((count & (count - 1)) == 0) items = vk_resize(items, count ? 2 * count : 1, size);
    memset((char *)items + count * size, 0, size);
    return items;
}
