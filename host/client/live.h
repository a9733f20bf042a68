/* Follows a recording into a file as the device makes it. The file is valid at every moment, and in the end holds the
 * same bytes as the device's memory, whatever the link lost on the way. */
#ifndef VK_CLIENT_LIVE_H
#define VK_CLIENT_LIVE_H

#include <signal.h>

#include "host/client/source.h"

enum { VK_LIVE_VITALS = 32 };

typedef enum {
    VK_LIVE_STARTED, /* The recording is our own. */
    VK_LIVE_JOINED,  /* It was under way. */
    VK_LIVE_RESUMED  /* The file held its beginning. */
} vk_live_origin;

typedef struct vk_live {
    /* For the caller to set. */
    const char *path;
    int mode; /* With 0, it stores and streams if it has a memory, and else only streams. */
    uint32_t
        duration_ms; /* With 0, as the device is set. Of a recording under way: for how much longer to follow it. */
    const volatile sig_atomic_t *stop;        /* Once it is set, our own recording is ended and another's is left. */
    void (*show)(const struct vk_live *live); /* Called a few times a second; may be NULL. */

    /* As they stand. */
    vk_live_origin origin;
    vk_reply status;
    int64_t elapsed_ms; /* Negative unless it is measuring. */
    int32_t vitals[VK_LIVE_VITALS], results[VK_LIVE_VITALS];
    uint64_t size, lost_size; /* Bytes are lost only where the device stores none. */
    bool is_silent;           /* The link seems to be lost. */
    bool is_whole;            /* The recording has ended, and the file has that end. */
} vk_live;

/* A file that exists is continued if it holds the beginning of the device's latest recording, and else left alone. */
bool vk_live_record(vk_live *live, vk_source *source, vk_error *error);

#endif
