/* Looks at a file's bytes in place, reading ahead. */
#ifndef VK_HOST_VKR_WINDOW_H
#define VK_HOST_VKR_WINDOW_H

#include "host/base/input.h"

enum { VK_WINDOW_BYTES = 64 << 10 };

/* Open `input`, and leave the rest zero. */
typedef struct {
    vk_input input;
    vk_input *sequels; /* On the heap: files that follow the first, which are all part_size long but for the last. */
    size_t sequel_count;
    int64_t part_size; /* With sequels, input.size is that of them all. */
    uint8_t *bytes;
    int64_t offset;
    size_t size;
} vk_window;

/* Valid until the next call. *size becomes how many bytes there are: at least `wanted`, which is at most
 * VK_WINDOW_BYTES, unless the file ends or cannot be read. */
const uint8_t *vk_window_at(vk_window *window, int64_t offset, size_t wanted, size_t *size);
void vk_window_close(vk_window *window);

#endif
