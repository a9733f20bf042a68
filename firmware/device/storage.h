/* The family of parts that hold the store: switching the memory on when it is needed, mounting it, keeping it at
 * work, and bringing it back after a fault. The room is one page, and then the store's queue. */
#ifndef VK_DEVICE_STORAGE_H
#define VK_DEVICE_STORAGE_H

#include "firmware/device/state.h"

typedef struct {
    /* After the supply has come on: VK_BUSY, with storage->due_us set, until the medium can be used. */
    vk_status (*start)(vk_storage *storage, bool afresh, vk_medium *medium);
    vk_pin supply;
    uint16_t poll_us; /* While it writes. */
    /* NULL, or gives the medium that a format which the owner asked for is to use; false for the present one. */
    bool (*renew)(vk_storage *storage, uint32_t seed, vk_medium *medium);
    bool removable; /* It is mounted again at each start, and stays on through a recording. */
} vk_storage_methods;

struct vk_storage {
    vk_part part;
    vk_status mounted; /* What the last try gave. */
    bool powered, started, stale;
    bool formatting; /* As the owner asked, and not yet finished. */
    bool working;    /* The store has something to write. */
    int64_t due_us, wanted_until_us;
    int64_t failed_us; /* Of the first failure in a row. */
    vk_store store;
};

void vk_storage_init(vk_part *part);
int64_t vk_storage_step(vk_part *part);
void vk_storage_notice(vk_part *part, const vk_notice *notice);

#define VK_STORAGE_TYPE(kind, storage_methods)                                                                         \
    {                                                                                                                  \
        .hardware = (kind), .failure = VK_PROGRESS_MEMORY_FAILED, .init = vk_storage_init, .step = vk_storage_step,    \
        .notice = vk_storage_notice, .methods = (storage_methods)                                                      \
    }

/* VK_OK if the store is mounted. */
vk_status vk_storage_status(const vk_device *device);

/* The mounted store, for a change that is then written. */
vk_store *vk_storage_change(vk_device *device);

/* As vk_store_append. A memory that is never busy for long is waited for, so its queue can be short. */
vk_status vk_storage_append(vk_device *device, const uint8_t *bytes, size_t size);

#endif
