/* Recordings in the image of a device's memory, or on its card. Pages are found by their content, so the store may
 * lie anywhere, inside a file system too, and damage costs only the pages that it touched. Nothing is written. */
#ifndef VK_HOST_VKR_IMAGE_H
#define VK_HOST_VKR_IMAGE_H

#include <stdio.h>

#include <vitalkit/store.h>

#include "host/formats/vkr/window.h"

typedef struct {
    uint16_t volume;
    uint32_t id;
    uint64_t size, lost_size; /* Lost bytes are copied as zeros. */
    bool finished;
    vk_record_progress progress; /* Its start and its length. */
    size_t first_run, run_count; /* Private. */
} vk_image_recording;

typedef struct {
    vk_image_recording *recordings; /* By id. */
    size_t count;
    vk_store store;   /* Only for vk_store_describe, vk_store_load and vk_store_logged_error. */
    vk_window window; /* The rest is private. */
    struct vk_image_run *runs;
    size_t run_count;
    struct vk_image_cursor {
        const struct vk_image_run *run;
        uint64_t offset;
        int64_t at;
    } cursor;
} vk_image;

/* Fails where it holds nothing of ours; a store may well hold no recording. Close it only after success. */
bool vk_image_open(vk_image *image, const char *path, vk_error *error);
void vk_image_close(vk_image *image);

/* A recording's .vkr file, byte for byte as vk_store_read gives it. VK_ERR_IO if the image has changed or failed. */
vk_status vk_image_read(vk_image *image, const vk_image_recording *recording, uint64_t offset, uint8_t *bytes,
                        size_t size, size_t *count);

#endif
