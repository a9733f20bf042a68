/* CAT24C128: 16384 bytes of EEPROM. */
#ifndef VK_SIM_CAT24C128_MODEL_H
#define VK_SIM_CAT24C128_MODEL_H

#include "sim/chips/cells.h"
#include "sim/chips/model.h"

typedef struct {
    vk_model model;
    bool write_protected; /* The WP pin, for the board to set. */
    uint64_t writes;      /* For the board to read. */

    vk_cells cells;
    int64_t ready_ns;
    uint16_t pointer;
    bool programming;
    uint8_t page[64];
} vk_cat24c128_model;

void vk_cat24c128_model_init(vk_cat24c128_model *eeprom, const vk_cells *cells, uint64_t seed);

#endif
