#include "host/formats/vkr/window.h"

#include <stdlib.h>

#include "host/base/memory.h"

const uint8_t *vk_window_at(vk_window *window, int64_t offset, size_t wanted, size_t *size) {
    int64_t end = window->offset + (int64_t)window->size;
    bool holds =
        offset >= window->offset && offset <= end && (offset + (int64_t)wanted <= end || end == window->input.size);
    if (!window->bytes || !holds) {
        if (!window->bytes) window->bytes = vk_allocate(VK_WINDOW_BYTES, 1);
        window->offset = offset;
        window->size = vk_input_read(&window->input, offset, window->bytes, VK_WINDOW_BYTES);
    }
    *size = window->size - (size_t)(offset - window->offset);
    return window->bytes + (offset - window->offset);
}

void vk_window_close(vk_window *window) {
    vk_input_close(&window->input);
    free(window->bytes);
    *window = (vk_window){0};
}
