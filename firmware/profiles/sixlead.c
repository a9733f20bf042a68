/* Between the hands and an ankle: leads I and II on demand, from which the host derives the other four. */
/* Image: Cortex-M4F, 96 KB of flash, 32 KB of RAM, 3 million instructions a second. */
#include "firmware/device/parts.h"

/* A gain of 400, into 23 bits and a sign of 2.5 V. The amplifiers clip at half of that. */
#define LEAD(name)                                                                                                     \
    { name, "mV", VK_KIND_ECG, 400.0 * (1 << 23) / 2500, 0, -(1 << 22), 1 << 22 }

static const vk_front_end front_end = {VK_CIRCUIT_SIXLEAD, .channels = {LEAD("I"), LEAD("II")}};

#define PARTS(PART)                                                                                                    \
    PART(mcp356x, VK_FEED_ROOM(2, 2048), .details = &front_end)                                                        \
    PART(battery, 0, .always = true, .every_s = 60)                                                                    \
    PART(heart, 2 * sizeof(vk_beats_lead))                                                                             \
    PART(rhythm, 0)                                                                                                    \
    PART(variability, 0)                                                                                               \
    PART(flash, 256 + 4096)                                                                                            \
    PART(button, 0)                                                                                                    \
    PART(light, 0)                                                                                                     \
    PART(preview, 0)                                                                                                   \
    PART(bluetooth, 0)                                                                                                 \
    PART(link, 4096)                                                                                                   \
    PART(update, 0)

VK_PROFILE(sixlead, PARTS, .description = "the six limb leads for 30 s",
           VK_PRESETS({VK_SET_MODE, VK_MODE_BOTH}, {VK_SET_DURATION_S, 30}), .on_wrist = true, .spot = true,
           .has_button = true, .awake_s = 30, .settle_ms = 1000, .empty_mv = 3400, .battery_mah = 300, .flash_kib = 512,
           .serial_bit_s = 1000000);
