/* What a recording's first and last blocks tell of it, found with no buffer for a whole block. */
#ifndef VK_RECORD_SUMMARY_H
#define VK_RECORD_SUMMARY_H

#include <vitalkit/record.h>

typedef struct {
    vk_status (*read)(void *user, uint64_t offset, uint8_t *bytes, size_t size, size_t *count);
    void *user;
    uint64_t size;
} vk_byte_source;

/* What no whole block tells stays zero. */
vk_status vk_summarise(const vk_byte_source *source, vk_record_progress *progress);

#endif
