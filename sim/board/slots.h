/* A board's flash for two firmware images, and its boot loader. An image is stored, checked and chosen as on a real
 * board, but not executed: whichever is chosen, the simulator's own firmware runs under that image's version. */
#ifndef VK_SIM_BOARD_SLOTS_H
#define VK_SIM_BOARD_SLOTS_H

#include <vitalkit/update.h>

#include "sim/chips/flash_model.h"

enum { VK_SLOTS_BYTES = 512 << 10, VK_SLOTS_ERASE_BYTES = 4096, VK_SLOTS_FIRST_VERSION = 1 };

/* Zeroed, the board takes no updates. */
typedef struct {
    uint8_t *cells; /* VK_SLOTS_BYTES of them; 0xFF on a new board. */
    const uint8_t *public_key;
    bool (*verify)(const uint8_t *public_key, const uint8_t *signature, const uint8_t *bytes, size_t size);
    void (*hash)(const uint8_t *bytes, size_t size, uint8_t *digest);
} vk_slots_config;

typedef struct {
    vk_slots_config config;
    vk_flash_model flash;
    vk_updater updater;
    bool restart_is_due;
} vk_slots;

/* They must not move afterwards. */
void vk_slots_init(vk_slots *slots, const vk_slots_config *config, const int64_t *now_ns, uint64_t seed);

/* What the boot loader does. Returns the port's updater, or NULL where there is none. */
const vk_updater *vk_slots_boot(vk_slots *slots, const vk_bus *bus);

#endif
