/* Formatting a card, or its image, at the PC. */
#ifndef VK_CLIENT_CARD_H
#define VK_CLIENT_CARD_H

#include "host/base/error.h"

/* Whether it is a file, a disk or a folder, rather than the name of a device. */
bool vk_is_card(const char *path);

/* An image that is too small for FAT32 grows to 1 GiB, most of it a hole. */
bool vk_format_card(const char *path, vk_error *error);

#endif
