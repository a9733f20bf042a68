/* The part that reads red and infrared light: the pulse rate, SpO2 and perfusion, or why there are none. */
#ifndef VK_DEVICE_ANALYSERS_PULSE_H
#define VK_DEVICE_ANALYSERS_PULSE_H

#include <vitalkit/pulse.h>

#include "firmware/device/state.h"

typedef struct {
    vk_part part;
    const vk_feed *feed;
    vk_pulse analyser;
} vk_pulse_part;

extern const vk_part_type vk_pulse_type;

#endif
