/* The family of parts that take one reading every `every_s` seconds: thermometers and gauges. In a recording, those
 * that have channels keep to its grid; with `always` they also read between recordings, unless the device sleeps. */
#ifndef VK_DEVICE_PROBE_H
#define VK_DEVICE_PROBE_H

#include "firmware/device/state.h"

typedef struct vk_probe vk_probe;

enum { VK_PROBE_CHANNELS = 2 };

typedef struct {
    /* VK_BUSY, with due_us set, until it has reported its vital signs and filled the frame. */
    vk_status (*measure)(vk_probe *probe, bool afresh, int32_t *frame);
    vk_pin supply;
    const vk_channel_info *channels; /* Switched on and off by the setting "temperature". */
    uint8_t channel_count;
    uint32_t vitals; /* Those that it reports. */
} vk_probe_methods;

/* The room is the feed's. */
struct vk_probe {
    vk_part part;
    bool measuring;
    vk_feed feed;
    int64_t due_us;
};

void vk_probe_init(vk_part *part);
int64_t vk_probe_step(vk_part *part);
void vk_probe_notice(vk_part *part, const vk_notice *notice);

/* Among the fields of a vk_part_type. */
#define VK_PROBE(probe_methods)                                                                                        \
    .init = vk_probe_init, .step = vk_probe_step, .notice = vk_probe_notice, .methods = (probe_methods)

#endif
