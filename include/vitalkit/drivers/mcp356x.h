/* MCP3562 and MCP3564: a 24-bit converter that scans differential pairs, on SPI, with an external clock and reference.
 */
#ifndef VK_MCP356X_H
#define VK_MCP356X_H

#include <vitalkit/bus.h>

enum { VK_MCP356X_PAIRS = 4 };

typedef struct {
    const vk_bus *bus;
    uint8_t line;
    uint32_t clock_hz;     /* On MCLKIN: 1 to 20 MHz. The internal clock is too vague for a recording. */
    uint16_t oversampling; /* A power of two, from 32 to 16384. */
    uint8_t pairs;         /* Bit 0: CH0-CH1; bit 1: CH2-CH3; on the MCP3564 also bits 2 and 3. */
} vk_mcp356x_config;

typedef struct {
    vk_chip chip;
    vk_pace pace; /* Counts conversions, not frames. */
    vk_mcp356x_config config;
    uint32_t rate_millihertz; /* Of frames. */

    int32_t values[VK_MCP356X_PAIRS]; /* The rest is private. */
    uint8_t count, position;
} vk_mcp356x;

vk_status vk_mcp356x_init(vk_mcp356x *adc, const vk_mcp356x_config *config);

vk_status vk_mcp356x_start(vk_mcp356x *adc);

/* Call for a falling edge of IRQ, with the time of the latest one; it fetches one conversion, and the last of a scan
 * gives a frame: the pairs in rising order, 2^23 counts to the reference voltage. They were converted in turn, the
 * highest first: of n pairs, each is 1/n of a period older than the one before it in the frame.
 * VK_BUSY if nothing is new. */
vk_status vk_mcp356x_read(vk_mcp356x *adc, int64_t ready_us, vk_frame_sink *sink, void *user);

void vk_mcp356x_stop(vk_mcp356x *adc);

#endif
