#include "sim/chips/cells.h"

#include <string.h>

static bool read_array(void *array, uint64_t offset, uint8_t *bytes, size_t size) {
    memcpy(bytes, (uint8_t *)array + offset, size);
    return true;
}

static bool write_array(void *array, uint64_t offset, const uint8_t *bytes, size_t size) {
    memcpy((uint8_t *)array + offset, bytes, size);
    return true;
}

static bool zero_array(void *array, uint64_t offset, uint64_t size) {
    memset((uint8_t *)array + offset, 0, (size_t)size);
    return true;
}

vk_cells vk_cells_in_array(uint8_t *bytes) { return (vk_cells){read_array, write_array, zero_array, bytes}; }

void vk_cells_tear(const vk_cells *cells, vk_random *random, uint64_t offset, uint8_t *bytes, size_t size) {
    const size_t touched = vk_random_below(random, (uint32_t)size + 1);
    const size_t finished = vk_random_below(random, 2) ? touched : vk_random_below(random, (uint32_t)touched + 1);
    for (size_t i = finished; i < touched; i++) bytes[i] = (uint8_t)vk_random_bits(random);
    if (touched) cells->write(cells->user, offset, bytes, touched);
}
