#include "sim/board/slots.h"

#include "core/link/manifest.h"

static bool verify(void *user, const uint8_t *signature, const uint8_t *bytes, size_t size) {
    const vk_slots_config *config = &((vk_slots *)user)->config;
    return config->verify(config->public_key, signature, bytes, size);
}

static void hash(void *user, uint64_t offset, uint32_t size, uint8_t *digest) {
    const vk_slots_config *config = &((vk_slots *)user)->config;
    config->hash(config->cells + offset, size, digest);
}

static void restart(void *user) { ((vk_slots *)user)->restart_is_due = true; }

void vk_slots_init(vk_slots *slots, const vk_slots_config *config, const int64_t *now_ns, uint64_t seed) {
    const vk_cells cells = vk_cells_in_array(config->cells);
    slots->config = *config;
    vk_flash_model_init(&slots->flash, &cells, now_ns, VK_SLOTS_BYTES, VK_FLASH_MODEL_PAGE_BYTES, VK_SLOTS_ERASE_BYTES,
                        seed);
    slots->updater = (vk_updater){slots->flash.medium, verify, hash, restart, .user = slots};
}

const vk_updater *vk_slots_boot(vk_slots *slots, const vk_bus *bus) {
    vk_updater *updater = &slots->updater;
    vk_manifest manifest;
    if (!slots->config.cells) return NULL;
    slots->restart_is_due = false;
    vk_model_power(&slots->flash.model, *slots->flash.now_ns, true);
    updater->slot = vk_update_choose_slot(updater, bus);
    const uint8_t *start = slots->config.cells + (size_t)updater->slot * VK_SLOTS_BYTES / 2;
    updater->version = vk_manifest_unpack(start, &manifest) ? manifest.version : VK_SLOTS_FIRST_VERSION;
    return updater;
}
