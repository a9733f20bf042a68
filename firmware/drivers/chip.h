/* What the drivers share: pausing without blocking, and registers on I2C. */
#ifndef VK_DRIVERS_CHIP_H
#define VK_DRIVERS_CHIP_H

#include <vitalkit/bus.h>

#define VK_LENGTH(array) (sizeof(array) / sizeof *(array))

static inline int64_t vk_chip_now_us(const vk_chip *chip) { return chip->bus->now_us(chip->bus->user); }

/* A job that takes time is a row of steps, from 0. */
static inline bool vk_chip_is_pausing(const vk_chip *chip) { return vk_chip_now_us(chip) < chip->retry_us; }

/* If status is VK_OK, goes on to `step` after a pause and answers VK_BUSY; otherwise ends the job. */
vk_status vk_chip_next(vk_chip *chip, vk_status status, uint8_t step, uint32_t pause_us);

/* Gives the chip this long, from now, before vk_chip_again gives up. */
void vk_chip_allow(vk_chip *chip, uint32_t us);

/* The same step after a pause: VK_BUSY, or VK_ERR_TIMEOUT. */
vk_status vk_chip_again(vk_chip *chip, uint32_t pause_us);

/* Ends the job, and passes status on. */
vk_status vk_chip_end(vk_chip *chip, vk_status status);

typedef struct {
    uint8_t reg, value;
} vk_chip_setting;

vk_status vk_chip_read(const vk_chip *chip, uint8_t reg, uint8_t *bytes, size_t size);
vk_status vk_chip_write(const vk_chip *chip, uint8_t reg, uint8_t value);
vk_status vk_chip_write_all(const vk_chip *chip, const vk_chip_setting *settings, size_t count);

/* Big-endian registers of 16 bits. */
vk_status vk_chip_read_word(const vk_chip *chip, uint8_t reg, uint16_t *value);
vk_status vk_chip_write_word(const vk_chip *chip, uint8_t reg, uint16_t value);

/* VK_OK if the register holds this value, and `otherwise` if it holds another. */
vk_status vk_chip_expect(const vk_chip *chip, uint8_t reg, uint8_t value, vk_status otherwise);

/* One whole SPI transaction, in place. */
void vk_chip_spi(const vk_chip *chip, uint8_t mode, uint32_t max_hz, uint8_t *bytes, size_t size);

/* The position of a setting in a data sheet's list, which is its code; -1 if it is not there. */
int vk_chip_code(const uint16_t *choices, size_t count, uint32_t value);

/* n, where value is lowest * 2^n and no more than highest; or -1. */
int vk_chip_doublings(uint32_t lowest, uint32_t highest, uint32_t value);

static inline uint32_t vk_chip_u24(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
}

/* The two's complement number in the lowest `bits` bits; the others must be 0. */
static inline int32_t vk_chip_signed(uint32_t value, unsigned bits) {
    const uint32_t sign = UINT32_C(1) << (bits - 1);
    return (int32_t)(value ^ sign) - (int32_t)sign;
}

#endif
