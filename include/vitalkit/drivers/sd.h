/* An SD card of any generation, on SPI, with checksums on. */
#ifndef VK_SD_H
#define VK_SD_H

#include <vitalkit/bus.h>
#include <vitalkit/store.h>

enum { VK_SD_SECTOR_BYTES = 512 };

typedef struct {
    vk_chip chip;
    uint32_t sectors;                                     /* Known after the start. */
    bool counts_sectors, version_2, erases_sectors, busy; /* Private. */
} vk_sd;

void vk_sd_init(vk_sd *card, const vk_bus *bus, uint8_t line);

/* Takes up to 2 s. VK_ERR_IO if there is no card. */
vk_status vk_sd_start(vk_sd *card);

/* The one call that waits: for about 1 ms, and for 300 ms at worst. VK_ERR_DAMAGED if the checksum is wrong.
 * Like the next two, VK_BUSY until vk_sd_poll has seen the last write or erase end. */
vk_status vk_sd_read(vk_sd *card, uint32_t sector, uint8_t *bytes);

/* Hands the sector to the card, which may then be busy for 500 ms. */
vk_status vk_sd_write(vk_sd *card, uint32_t sector, const uint8_t *bytes);

/* Starts to erase, to 0x00 or 0xFF as the card pleases. VK_ERR_UNSUPPORTED on an old card that would erase more. */
vk_status vk_sd_erase(vk_sd *card, uint32_t first_sector, uint32_t count);

/* VK_BUSY while the card works, then how that ended. Power must stay on until then. */
vk_status vk_sd_poll(vk_sd *card);

/* The whole of a started card, for the store. */
vk_medium vk_sd_medium(vk_sd *card);

#endif
