#include "host/formats/vkr/window.h"

#include <stdlib.h>

#include "host/base/memory.h"

static size_t read_ahead(const vk_window *window) {
    if (window->sequel_count == 0) return vk_input_read(&window->input, window->offset, window->bytes, VK_WINDOW_BYTES);
    size_t done = 0;
    for (size_t got = 1; got > 0 && done < VK_WINDOW_BYTES; done += got) {
        int64_t at = window->offset + (int64_t)done;
        size_t part = (size_t)(at / window->part_size);
        if (part > window->sequel_count) break;
        got = vk_input_read(part ? &window->sequels[part - 1] : &window->input, at % window->part_size,
                            window->bytes + done, VK_WINDOW_BYTES - done);
    }
    return done;
}

const uint8_t *vk_window_at(vk_window *window, int64_t offset, size_t wanted, size_t *size) {
    int64_t end = window->offset + (int64_t)window->size;
    bool holds =
        offset >= window->offset && offset <= end && (offset + (int64_t)wanted <= end || end == window->input.size);
    if (!window->bytes || !holds) {
        if (!window->bytes) window->bytes = vk_allocate(VK_WINDOW_BYTES, 1);
        window->offset = offset;
        window->size = read_ahead(window);
    }
    *size = window->size - (size_t)(offset - window->offset);
    return window->bytes + (offset - window->offset);
}

void vk_window_close(vk_window *window) {
    vk_input_close(&window->input);
    for (size_t i = 0; i < window->sequel_count; i++) vk_input_close(&window->sequels[i]);
    free(window->sequels);
    free(window->bytes);
    *window = (vk_window){0};
}
