/* I2C and SPI, as vk_bus describes them. */
#ifndef VK_RP2040_BUSES_H
#define VK_RP2040_BUSES_H

#include <vitalkit/bus.h>

/* Also frees a bus that a chip holds, as one may after a reset in the middle of a byte. */
void vk_rp_i2c_start(void);
vk_status vk_rp_i2c(void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size);

void vk_rp_spi_start(void);
void vk_rp_spi_select(void *user, uint8_t line, uint8_t mode, uint32_t max_hz, bool selected);
void vk_rp_spi_exchange(void *user, uint8_t line, const uint8_t *out, uint8_t *in, size_t size);

#endif
