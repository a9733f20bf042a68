/* The text commands of the patch's prototype, READ and DELETE, so that its desktop program keeps working.
 * It shares the serial line with the link part, and is silent while a peer speaks the protocol there. */
#ifndef VK_DEVICE_DOCK_H
#define VK_DEVICE_DOCK_H

#include "firmware/device/link.h"

enum { VK_DOCK_BLOCK_BYTES = 128, VK_DOCK_LINE_BYTES = 24, VK_DOCK_MOST_CHANNELS = 3 };

/* The values of one channel of a recording. */
typedef struct {
    uint64_t offset;    /* Of the next block. */
    int32_t gain, zero; /* A gain of 0 until the channel's description is found. */
    uint32_t period_s;
    uint32_t first_line; /* Of the block in hand. */
    uint16_t stream, frame, frame_count, line;
    uint8_t channel, channel_count, bits_at, bits_size;
    bool ended;
} vk_dock_series;

typedef struct {
    vk_part part;
    vk_link_part *link;
    uint64_t heard; /* The last characters, the newest in the lowest byte. */
    vk_dock_series series;
    uint32_t id;
    uint8_t job, which;
    bool has_pulse;
    uint8_t text_size, text_sent;
    char text[VK_DOCK_LINE_BYTES];
    uint8_t block[VK_DOCK_BLOCK_BYTES];
} vk_dock_part;

extern const vk_part_type vk_dock_type;

#endif
