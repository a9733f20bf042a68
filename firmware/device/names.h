/* Lists of names that take no more flash than their letters: one text, in which each name ends with a zero. */
#ifndef VK_DEVICE_NAMES_H
#define VK_DEVICE_NAMES_H

#include <stddef.h>

/* Name number `index`, from 0; "unknown" from `count` on. */
const char *vk_name_at(const char *names, size_t count, size_t index);

#endif
