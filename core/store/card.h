/* The part of a card that the store may use: the log's files, where the card has our FAT32 volume, and else all of it.
 */
#ifndef VK_STORE_CARD_H
#define VK_STORE_CARD_H

#include <vitalkit/store.h>

#include "core/store/fat.h"

/* It must stay in place while its medium is used. */
typedef struct {
    vk_medium whole;
    vk_fat fat;
    bool laying_out;
    uint32_t next, serial;
    struct {
        const uint8_t *page; /* NULL: an erasure. */
        uint64_t offset, size;
    } deferred;
    uint8_t sector[VK_FAT_SECTOR];
} vk_card;

vk_status vk_card_open(vk_card *card, const vk_medium *whole, vk_medium *medium);

/* For formatting an open card: a medium whose first write or erasure lays a new volume out before it, and is polled for
 * as long. A card that is too small for FAT32 stays bare. */
vk_medium vk_card_renew(vk_card *card, uint32_t serial);

#endif
