#include "firmware/device/memories.h"

#include "core/try.h"

static vk_status start_flash(vk_storage *storage, bool afresh, vk_medium *medium) {
    (void)afresh;
    *medium = storage->part.device->port->memory;
    return medium->read ? VK_OK : VK_ERR_IO;
}

/* A card that failed with writes still to do may have been taken out, and another put in. Those writes wait for their
 * own card while the recording lasts, and are then given up. */
static vk_status recognise_card(vk_storage *storage, const vk_medium *medium) {
    uint8_t page[VK_SD_SECTOR_BYTES], queue[VK_SD_SECTOR_BYTES];
    vk_store found;
    const vk_status status = vk_store_mount(&found, &(vk_store_config){*medium, page, queue, sizeof queue});
    if (status == VK_ERR_IO || status == VK_ERR_TIMEOUT) return status;
    if (status == VK_OK && vk_store_describe(&found).volume == vk_store_describe(&storage->store).volume) return VK_OK;
    if (vk_device_is_recording(storage->part.device)) return VK_ERR_IDENTITY;
    storage->stale = true;
    return VK_OK;
}

/* A port that has a memory of its own, such as a file, uses that in place of a card. */
static vk_status start_card(vk_storage *storage, bool afresh, vk_medium *medium) {
    vk_sd *card = &((vk_card_part *)storage)->driver;
    const vk_port *port = storage->part.device->port;
    if (port->memory.read || !port->bus.spi_exchange) return start_flash(storage, afresh, medium);
    if (afresh) vk_sd_init(card, &port->bus, VK_SPI_CARD);
    const vk_status status = vk_sd_start(card);
    storage->due_us = card->chip.retry_us;
    if (status != VK_OK || (storage->formatting && !storage->stale)) return status;
    const vk_medium whole = vk_sd_medium(card);
    VK_TRY(vk_card_open(&((vk_card_part *)storage)->card, &whole, medium));
    return storage->stale ? VK_OK : recognise_card(storage, medium);
}

static bool renew_card(vk_storage *storage, uint32_t seed, vk_medium *medium) {
    vk_card *card = &((vk_card_part *)storage)->card;
    if (card->whole.read) *medium = vk_card_renew(card, seed);
    return card->laying_out;
}

static vk_status start_eeprom(vk_storage *storage, bool afresh, vk_medium *medium) {
    vk_cat24c128 *eeprom = &((vk_eeprom_part *)storage)->driver;
    const uint8_t address = vk_part_address(&storage->part, VK_CAT24C128_ADDRESS);
    if (afresh) vk_cat24c128_init(eeprom, &storage->part.device->port->bus, address);
    const vk_status status = vk_cat24c128_start(eeprom);
    storage->due_us = eeprom->chip.retry_us;
    *medium = vk_cat24c128_medium(eeprom);
    return status;
}

static const vk_storage_methods card = {start_card, VK_PIN_MEMORY_SUPPLY, .poll_us = 2000, .renew = renew_card,
                                        .removable = true};
static const vk_storage_methods eeprom = {start_eeprom, VK_PIN_MEMORY_SUPPLY, .poll_us = 5000};
static const vk_storage_methods flash = {start_flash, VK_NO_PIN, .poll_us = 1000};

const vk_part_type vk_card_type = VK_STORAGE_TYPE(VK_HARDWARE_CARD, &card);
const vk_part_type vk_eeprom_type = VK_STORAGE_TYPE(VK_HARDWARE_EEPROM, &eeprom);
const vk_part_type vk_flash_type = VK_STORAGE_TYPE(VK_HARDWARE_FLASH, &flash);
