/* A recording's PPG as the analysers take it: counted from darkness, and within their 25 bits. */
#ifndef VK_HOST_PULSE_LIGHT_H
#define VK_HOST_PULSE_LIGHT_H

#include "host/recording/recording.h"

typedef struct {
    vk_recording *recording;
    const vk_channel *main, *red; /* red is NULL unless main is its infrared. */
    uint32_t rate_millihertz;
    int shift;
} vk_light;

/* main is NULL where the recording has no PPG. */
vk_light vk_light_of(vk_recording *recording);

int32_t vk_light_count(const vk_light *light, const vk_channel *channel, int32_t sample);
void vk_light_read(const vk_light *light, const vk_channel *channel, int64_t first, size_t count, int32_t *samples);

/* The PPG's first sample of a second. */
int64_t vk_light_second(const vk_light *light, size_t second);

#endif
