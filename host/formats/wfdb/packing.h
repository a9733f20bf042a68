/* WFDB's sample formats. */
#ifndef VK_WFDB_PACKING_H
#define VK_WFDB_PACKING_H

#include <stddef.h>
#include <stdint.h>

enum { VK_WFDB_DIFFERENCES = 8 }; /* The format that stores each sample as a step from the one before. */

typedef struct {
    int format, bits;
    int group_samples, group_bytes; /* So many samples take so many bytes. */
    /* Gives the stored numbers of whole groups. NULL for the FLAC formats. */
    void (*unpack)(const uint8_t *bytes, size_t groups, int32_t *samples);
} vk_packing;

/* NULL for a format that WFDB does not have. */
const vk_packing *vk_wfdb_packing(int format);

/* The value that stands for a missing sample. */
int32_t vk_packing_missing(const vk_packing *packing);

/* How many whole samples so many bytes hold. */
int64_t vk_packing_samples(const vk_packing *packing, int64_t bytes);

#endif
