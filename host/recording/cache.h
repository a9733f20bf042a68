/* Keeps the samples that a slow reader has decoded, in a spool, for work that reads them again and again. */
#ifndef VK_HOST_CACHE_H
#define VK_HOST_CACHE_H

#include "host/recording/recording.h"

/* It keeps at most so much, below 2048. Where the spool's temporary file fails, it gives that back and the reader
 * decodes anew. */
void vk_recording_cache(vk_recording *recording, size_t most_mib);

#endif
