/* What the device keeps in its store besides recordings: settings, its plan, who it is, and errors. */
#ifndef VK_DEVICE_SAVED_H
#define VK_DEVICE_SAVED_H

#include "firmware/device/state.h"

void vk_saved_load(vk_device *device, const vk_store *store);

/* Whether anything waits to be saved. */
static inline bool vk_saved_is_behind(const vk_device *device) {
    return device->settings_unsaved || device->unlogged_count > 0;
}

/* Hands the store as much of that as it takes now. */
void vk_saved_catch_up(vk_device *device, vk_store *store);

#endif
