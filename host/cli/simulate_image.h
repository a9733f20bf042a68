/* A file as the content of a simulated memory. A card's file grows only as far as it is written, and has holes. */
#ifndef VK_CLI_SIMULATE_IMAGE_H
#define VK_CLI_SIMULATE_IMAGE_H

#include "host/base/error.h"
#include "sim/chips/cells.h"

typedef struct {
    const char *path;
    int file;
    int failure; /* The errno of the first read or write that failed, or 0. */
} vk_image_file;

/* Makes it if it is missing. The size is that of flash or an EEPROM, or 0 for a card. */
bool vk_image_file_open(vk_image_file *image, const char *path, uint32_t size, vk_error *error);

vk_cells vk_image_file_cells(vk_image_file *image);

/* False if anything failed while it was open. */
bool vk_image_file_close(vk_image_file *image, vk_error *error);

#endif
