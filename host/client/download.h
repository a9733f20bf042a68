/* Copies a recording into a folder. Its file appears only when it is whole; until then it grows under a hidden name,
 * from where a later run goes on. A file that holds anything else is never replaced. */
#ifndef VK_CLIENT_DOWNLOAD_H
#define VK_CLIENT_DOWNLOAD_H

#include "host/client/source.h"

typedef struct {
    /* For the caller to set. */
    const char *folder;
    void (*progress)(void *user, uint64_t size); /* May be NULL. */
    void *user;

    char *path;         /* The caller frees it, whatever the outcome. */
    uint64_t held_size; /* Bytes that did not have to be fetched. */
    bool was_there;
} vk_download;

bool vk_download_recording(vk_download *download, vk_source *source, const vk_listed_recording *recording,
                           vk_error *error);

/* "2026-03-14 09:30:00" by the wall clock where it began, with other separators if wanted; "" if that is unknown. */
enum { VK_START_TEXT_BYTES = 40 };
void vk_start_text(char text[VK_START_TEXT_BYTES], const vk_record_start *start, const char *before_time,
                   const char *in_time);

#endif
