/* The parts that can hold the store. The room is one page, and then the store's queue: another page, and all that is
 * recorded while the memory is busy. */
#ifndef VK_DEVICE_MEMORIES_H
#define VK_DEVICE_MEMORIES_H

#include <vitalkit/drivers/cat24c128.h>
#include <vitalkit/drivers/sd.h>

#include "core/store/card.h"
#include "firmware/device/storage.h"

typedef struct {
    vk_storage storage;
    vk_sd driver;
    vk_card card;
} vk_card_part;

typedef struct {
    vk_storage storage;
    vk_cat24c128 driver;
} vk_eeprom_part;

/* The port's own memory. */
typedef vk_storage vk_flash_part;

extern const vk_part_type vk_card_type, vk_eeprom_type, vk_flash_type;

#endif
