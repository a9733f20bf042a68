/* A file on this computer that holds a recording, or its beginning, and grows in place. */
#ifndef VK_CLIENT_COPY_H
#define VK_CLIENT_COPY_H

#include "host/client/source.h"

typedef struct {
    const char *path;
    int descriptor;
    uint64_t size;
} vk_copy;

/* For writing it is made if it is missing, private to its user, and locked. It keeps `path`. */
bool vk_copy_open(vk_copy *copy, const char *path, bool writing, vk_error *error);
void vk_copy_close(vk_copy *copy);

bool vk_copy_append(vk_copy *copy, const uint8_t *bytes, size_t size, vk_error *error);
bool vk_copy_cut(vk_copy *copy, uint64_t size, vk_error *error);

/* Waits for the disk: the next thing may be to erase the device. */
bool vk_copy_make_safe(vk_copy *copy, vk_error *error);

/* A fetch of what follows the file's first `offset` bytes. */
vk_fetch vk_copy_resume_at(const vk_copy *copy, uint64_t offset, uint64_t until);

/* Whether the recording has the same bytes just before this offset. Answers as vk_source_fetch does. */
vk_status vk_copy_agrees(const vk_copy *copy, uint64_t offset, vk_source *source, const vk_listed_recording *recording,
                         vk_error *error);

/* Whether the file is of this recording, likewise; and if so, how many of its first bytes are right. */
vk_status vk_copy_match(const vk_copy *copy, vk_source *source, const vk_listed_recording *recording, uint64_t *right,
                        vk_error *error);

/* Its start, if it begins with the block that tells that. */
vk_record_start vk_copy_start(const vk_copy *copy);

#endif
