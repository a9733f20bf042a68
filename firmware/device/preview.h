/* The live trace: ECG, PPG and respiration at once, while their blocks are still open. It averages neighbouring frames
 * down to the rate that the peer asks for, and further whenever the link falls behind. It needs the link part. */
#ifndef VK_DEVICE_PREVIEW_H
#define VK_DEVICE_PREVIEW_H

#include "firmware/device/link.h"

enum { VK_PREVIEW_LANES = 2, VK_PREVIEW_CHANNELS = 4, VK_PREVIEW_BYTES = 112 };

/* One feed's next message. */
typedef struct {
    uint8_t first_channel, channel_count;
    uint8_t divisor, summed; /* Frames in one of its own, and so far in the next. */
    uint8_t missing;         /* Bit n: channel n lacks one of them. */
    uint8_t size;
    bool closed; /* What comes next would not follow on. */
    const vk_feed *feed;
    int64_t due_us;
    uint32_t time_ms, period_us;
    int32_t sums[VK_PREVIEW_CHANNELS], last[VK_PREVIEW_CHANNELS];
    uint8_t bytes[VK_PREVIEW_BYTES];
} vk_preview_lane;

typedef struct {
    vk_part part;
    vk_link_part *link;
    int64_t changed_us;
    uint8_t halvings, next_lane;
    vk_preview_lane lanes[VK_PREVIEW_LANES];
} vk_preview_part;

extern const vk_part_type vk_preview_type;

#endif
