/* CAT24C128: 16 KB of EEPROM, on I2C. */
#ifndef VK_CAT24C128_H
#define VK_CAT24C128_H

#include <vitalkit/bus.h>
#include <vitalkit/store.h>

enum {
    VK_CAT24C128_ADDRESS = 0x50, /* Up to 0x57, by A2 to A0; but 0x57 is also the MAX30102's. */
    VK_CAT24C128_BYTES = 16384,
    VK_CAT24C128_PAGE_BYTES = 64
};

typedef struct {
    vk_chip chip;
    const uint8_t *written; /* The rest is private. */
    uint16_t offset, size;
} vk_cat24c128;

void vk_cat24c128_init(vk_cat24c128 *eeprom, const vk_bus *bus, uint8_t address);

/* After power-up; takes 1 ms. */
vk_status vk_cat24c128_start(vk_cat24c128 *eeprom);

/* Like the next, VK_BUSY until vk_cat24c128_poll has seen the last write end. */
vk_status vk_cat24c128_read(vk_cat24c128 *eeprom, uint32_t offset, uint8_t *bytes, size_t size);

/* Starts a write. The bytes must lie within one page, and stay in place until it is over. */
vk_status vk_cat24c128_write(vk_cat24c128 *eeprom, uint32_t offset, const uint8_t *bytes, size_t size);

/* VK_BUSY for the 5 ms of a write. Then reads it back: VK_ERR_DAMAGED if it differs. */
vk_status vk_cat24c128_poll(vk_cat24c128 *eeprom);

/* The whole chip, for the store. */
vk_medium vk_cat24c128_medium(vk_cat24c128 *eeprom);

#endif
