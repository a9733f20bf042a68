/* Where a memory model keeps its content: a file on a PC, an array in a test. */
#ifndef VK_SIM_CELLS_H
#define VK_SIM_CELLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim/random.h"

/* The bytes as they are: a new card holds 0x00, new flash or EEPROM 0xFF. False makes the chip report an error. */
typedef struct {
    bool (*read)(void *user, uint64_t offset, uint8_t *bytes, size_t size);
    bool (*write)(void *user, uint64_t offset, const uint8_t *bytes, size_t size);
    bool (*zero)(void *user, uint64_t offset, uint64_t size); /* Cards only; it may be gigabytes. */
    void *user;
} vk_cells;

vk_cells vk_cells_in_array(uint8_t *bytes);

/* What a loss of power leaves of a write: a beginning that is new, perhaps a stretch of noise, an end that is old. */
void vk_cells_tear(const vk_cells *cells, vk_random *random, uint64_t offset, uint8_t *bytes, size_t size);

#endif
