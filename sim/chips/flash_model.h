/* A processor's own NOR flash. It is on no bus, so it is its own driver: the store uses `medium`.
 * Writing can only clear bits. The times and the current are about those of a CC2640R2F. */
#ifndef VK_SIM_FLASH_MODEL_H
#define VK_SIM_FLASH_MODEL_H

#include <vitalkit/store.h>

#include "sim/chips/cells.h"
#include "sim/chips/model.h"

enum { VK_FLASH_MODEL_PAGE_BYTES = 256 };

typedef struct {
    vk_model model;
    vk_medium medium;
    int64_t ready_ns;    /* While poll answers VK_BUSY: until when. */
    uint64_t overwrites; /* Pages written twice between erases, which real flash does not allow. */

    vk_cells cells;
    const int64_t *now_ns;
    uint64_t offset;
    enum { VK_FLASH_RESTING, VK_FLASH_WRITING, VK_FLASH_ERASING } work;
    vk_status result;
    uint8_t page[VK_FLASH_MODEL_PAGE_BYTES];
} vk_flash_model;

/* now_ns is the board's clock. page_size is at most 256 and divides erase_size, which divides size.
 * The model must not move afterwards, and needs power like any other. */
void vk_flash_model_init(vk_flash_model *flash, const vk_cells *cells, const int64_t *now_ns, uint32_t size,
                         uint16_t page_size, uint32_t erase_size, uint64_t seed);

#endif
