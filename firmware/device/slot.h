/* One of the two slots for a firmware image. Its first page is the image's manifest, and each of the next three is a
 * flag, raised by writing it. So a slot only moves forward until it is erased, and a torn flag is a raised one.
 * Every call waits for the flash. */
#ifndef VK_DEVICE_SLOT_H
#define VK_DEVICE_SLOT_H

#include "core/link/manifest.h"

enum { VK_SLOT_MOST_PAGE_BYTES = 256 };

typedef enum {
    VK_SLOT_READY = 1, /* The image is whole. */
    VK_SLOT_TRIED,     /* It was started once, or found damaged. */
    VK_SLOT_CONFIRMED
} vk_slot_flag;

typedef struct {
    const vk_updater *updater;
    const vk_bus *bus;
    unsigned number;
} vk_slot;

/* One page, or one erase unit, at an offset in the slot. */
vk_status vk_slot_read(const vk_slot *slot, uint32_t offset, uint8_t *page);
vk_status vk_slot_write(const vk_slot *slot, uint32_t offset, const uint8_t *page);
vk_status vk_slot_erase(const vk_slot *slot, uint32_t offset);

/* A page that cannot be read is not. */
bool vk_slot_is_blank(const vk_slot *slot, uint32_t offset);

bool vk_slot_has(const vk_slot *slot, vk_slot_flag flag);
vk_status vk_slot_raise(const vk_slot *slot, vk_slot_flag flag);

/* VK_ERR_ARGUMENT if the bytes are no manifest, VK_ERR_DENIED for its signature, VK_ERR_FULL for its size. */
vk_status vk_slot_check_manifest(const vk_slot *slot, const uint8_t *bytes, vk_manifest *manifest);

/* Whether its image is the one that was signed. */
bool vk_slot_holds(const vk_slot *slot, const vk_manifest *manifest);

#endif
