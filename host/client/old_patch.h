/* Downloads from the patch's prototype, which answers READ with lines of text. */
#ifndef VK_CLIENT_OLD_PATCH_H
#define VK_CLIENT_OLD_PATCH_H

#include "host/base/error.h"

typedef struct {
    const char *port, *folder; /* For the caller to set. */

    char *path;         /* The caller frees it, whatever the outcome. */
    size_t value_count; /* With 0, no such patch is there. */
    bool was_there;
} vk_old_patch;

/* The file is named after its values, since the patch knows no date. An answer that is not whole is kept as text. */
bool vk_old_patch_download(vk_old_patch *patch, vk_error *error);

/* Likewise, with an answer that has come already. */
bool vk_old_patch_keep(vk_old_patch *patch, const char *text, size_t size, vk_error *error);

#endif
