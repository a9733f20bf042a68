/* Counts lost samples from the time that has passed, at the chip's measured rate rather than its nominal one. */
#ifndef VK_DRIVERS_PACE_H
#define VK_DRIVERS_PACE_H

#include <vitalkit/bus.h>

void vk_pace_start(vk_pace *pace, uint32_t rate_millihertz, int64_t now_us);

/* How many frames the chip has made between last_us and now_us. */
uint32_t vk_pace_due(const vk_pace *pace, int64_t now_us);

/* For a chip without a FIFO: how many frames came between the last one and the one that was ready at ready_us. */
uint32_t vk_pace_skipped(const vk_pace *pace, int64_t ready_us);

/* For a FIFO that overflowed: how many frames did not fit beside the `kept` ones; at least `known`. */
uint32_t vk_pace_overflow(const vk_pace *pace, int64_t now_us, uint32_t kept, uint32_t known);

/* By now_us the chip had made this many more frames. */
void vk_pace_count(vk_pace *pace, int64_t now_us, uint32_t frames);

/* After a FIFO was emptied of `kept` frames, and `lost` ones came after them. VK_ERR_TIMEOUT if there has been none for
 * too long. */
vk_status vk_pace_drained(vk_pace *pace, int64_t now_us, uint32_t kept, uint32_t lost);

/* Hands a frame over, with the loss before it. */
static inline void vk_pace_deliver(vk_pace *pace, const int32_t *values, vk_frame_sink *sink, void *user) {
    const uint32_t lost = pace->lost;
    pace->lost = 0;
    sink(user, values, lost);
}

#endif
