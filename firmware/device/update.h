/* Takes a signed image over the link into the spare slot, and confirms a new image once it has proved itself.
 * It needs the link part, and a port with an updater. It has no room. */
#ifndef VK_DEVICE_UPDATE_H
#define VK_DEVICE_UPDATE_H

#include "firmware/device/part.h"
#include "firmware/device/slot.h"

typedef struct {
    vk_part part;
    enum { VK_UPDATE_NONE, VK_UPDATE_ERASING, VK_UPDATE_RECEIVING, VK_UPDATE_INSTALLED } stage;
    bool on_trial;
    uint32_t done_bytes; /* Of the slot that are erased; then of the image that have come. */
    int64_t since_us;    /* Of the trial, or of installing. */
    vk_manifest manifest;
    uint8_t offer[VK_MANIFEST_BYTES], page[VK_SLOT_MOST_PAGE_BYTES];
} vk_update_part;

extern const vk_part_type vk_update_type;

#endif
