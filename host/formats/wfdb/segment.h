/* The samples that one header's signal files hold. */
#ifndef VK_WFDB_SEGMENT_H
#define VK_WFDB_SEGMENT_H

#include "host/formats/wfdb/header.h"

typedef struct vk_segment vk_segment;

/* Borrows the header and the warnings. A file that cannot be read is a warning, unless none can: then it is NULL. */
vk_segment *vk_segment_open(const vk_wfdb_header *header, vk_warnings *warnings, vk_error *error);
void vk_segment_close(vk_segment *segment);

/* The frames that the files really hold. */
int64_t vk_segment_frames(const vk_segment *segment);

/* first is not negative. What the file lacks, or marks as missing, is VK_MISSING. A signal that is read from its
 * start to its end is held against its checksum. */
void vk_segment_read(vk_segment *segment, size_t signal, int64_t first, size_t count, int32_t *samples);

#endif
