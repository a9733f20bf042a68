/* The parts that read how the body moves: its chest, and all of it. */
#ifndef VK_DEVICE_ANALYSERS_BODY_H
#define VK_DEVICE_ANALYSERS_BODY_H

#include <vitalkit/breathing.h>
#include <vitalkit/motion.h>

#include "firmware/device/state.h"

/* The breathing rate, from the chest's impedance. */
typedef struct {
    vk_part part;
    const vk_feed *feed;
    vk_breathing analyser;
    uint8_t channel;
} vk_breathing_part;

/* Steps and activity, and on the chest the posture. */
typedef struct {
    vk_part part;
    int32_t steps;
    vk_motion analyser;
} vk_motion_part;

extern const vk_part_type vk_breathing_type, vk_motion_type;

#endif
