/* Unpacks what a ZIP archive holds. */
#ifndef VK_FORMATS_INFLATE_H
#define VK_FORMATS_INFLATE_H

#include "host/base/error.h"

/* True if the raw DEFLATE stream gives exactly `size` bytes. path names the archive in an error. */
bool vk_inflate(const void *packed, size_t packed_size, void *bytes, size_t size, const char *path, vk_error *error);

#endif
