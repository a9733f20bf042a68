/* All that a driver needs of a board, and what all drivers have in common.
 *
 * vk_X_init checks and copies the settings, and leaves the bus alone. vk_X_start resets the chip, checks its identity
 * and sets it up; it answers VK_BUSY rather than wait, and is called again until it answers something else. After any
 * error, or vk_X_stop, vk_X_start begins afresh. The caller owns a driver's struct, may read what is not marked
 * private, and writes none of it. */
#ifndef VK_BUS_H
#define VK_BUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

/* A board without SPI, or without I2C, leaves those members NULL. */
typedef struct {
    /* One transaction with a 7-bit address: writes, then reads after a repeated start. Either size may be 0.
     * VK_ERR_IO if a byte is not acknowledged. */
    vk_status (*i2c)(void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size);

    /* Sets the SPI mode (0 to 3) and a clock of at most max_hz for the chip on this select line, then lowers the line
     * if `selected` and raises it if not. */
    void (*spi_select)(void *user, uint8_t line, uint8_t mode, uint32_t max_hz, bool selected);
    /* Sends 0xFF where out is NULL; drops the answer where in is NULL. The two may be the same. */
    void (*spi_exchange)(void *user, uint8_t line, const uint8_t *out, uint8_t *in, size_t size);

    int64_t (*now_us)(void *user);            /* Never goes back. */
    void (*wait_us)(void *user, uint32_t us); /* At least this long. No driver asks for more than 100. */
    void *user;
} vk_bus;

/* The first member, `chip`, of every driver. */
typedef struct {
    const vk_bus *bus;
    int64_t retry_us;    /* After VK_BUSY: asking again before this time is harmless, but brings nothing. */
    int64_t deadline_us; /* The rest is private. */
    uint8_t address;
    uint8_t step;
} vk_chip;

/* Takes one sample of each channel. `lost` frames went by unread just before this one; a value that was read but
 * cannot be right is VK_MISSING. Must not call the driver. */
typedef void vk_frame_sink(void *user, const int32_t *values, uint32_t lost);

/* The member `pace` of a driver that streams. It measures the chip's own clock, to count what a gap has cost. */
typedef struct {
    int64_t last_us;                /* When `frames` was last known: the newest frame is less than a period older. */
    int64_t frames;                 /* Made since the start, read or lost. */
    int64_t first_us, first_frames; /* The rest is private. */
    uint32_t period_us, rate_millihertz;
    uint32_t lost;
} vk_pace;

#endif
