/* Recordings in the image of a device's memory, or on its card. Pages are found by their content, so the store may
 * lie anywhere, inside a file system too, and damage costs only the pages that it touched. Nothing is written. */
#ifndef VK_HOST_VKR_IMAGE_H
#define VK_HOST_VKR_IMAGE_H

#include <stdio.h>

#include "host/formats/vkr/window.h"

typedef struct {
    uint16_t volume;
    uint32_t id;
    uint64_t size, lost_size; /* Lost bytes are copied as zeros. */
    bool finished;
    size_t first_run, run_count; /* Private. */
} vk_image_recording;

typedef struct {
    vk_image_recording *recordings; /* By id. */
    size_t count;
    vk_window window; /* The rest is private. */
    struct vk_image_run *runs;
    size_t run_count;
} vk_image;

/* Fails where it holds nothing of ours; a store may well hold no recording. Close it only after success. */
bool vk_image_open(vk_image *image, const char *path, vk_error *error);
void vk_image_close(vk_image *image);

/* Writes a recording's .vkr file from `offset` on: the very bytes that the device would send. */
bool vk_image_copy(vk_image *image, const vk_image_recording *recording, uint64_t offset, FILE *file, vk_error *error);

#endif
