#include "app/bridge/stand_ins.h"

#include <fcntl.h>

#include "app/bridge/message.h"
#include "host/formats/inflate.h"

VK_IMPORT(inflate) bool vk_page_inflate(const void *packed, size_t packed_size, void *bytes, size_t size);

bool vk_inflate(const void *packed, size_t packed_size, void *bytes, size_t size, const char *path, vk_error *error) {
    return vk_page_inflate(packed, packed_size, bytes, size) || vk_fail(error, "%s: is damaged; export it again", path);
}

#ifdef __wasm__
/* The files are this worker's own, and the one caller removes the name at once: so any name is free. */
int mkstemp(char *pattern) { return open(pattern, O_RDWR | O_CREAT | O_EXCL, 0600); }
#endif
