/* Common breakout boards on any processor. It finds out which of them are there, and records with those. */
#include "firmware/device/parts.h"

/* An AD8232 board's gain of 1100, into 14 bits of 3.3 V. */
static const vk_front_end front_end = {
    VK_CIRCUIT_AD8232, {VK_LEAD("ECG", 1100, 3.3, 14)}, .conversions = 16, .batch = 50};

#define PARTS(PART)                                                                                                    \
    PART(ad8232, VK_FEED_ROOM(1, 1024), .details = &front_end, .optional = true)                                       \
    PART(max30102, VK_FEED_ROOM(2, 512), .optional = true)                                                             \
    PART(mpu9250, VK_FEED_ROOM(6, 768), .optional = true)                                                              \
    PART(tmp117, VK_FEED_ROOM(1, 64), .every_s = 1, .optional = true)                                                  \
    PART(heart, sizeof(vk_beats_lead))                                                                                 \
    PART(rhythm, 0)                                                                                                    \
    PART(variability, 0)                                                                                               \
    PART(pulse, 0)                                                                                                     \
    PART(motion, 0)                                                                                                    \
    PART(card, 512 + 8192, .optional = true)                                                                           \
    PART(light, 0)                                                                                                     \
    PART(preview, 0)                                                                                                   \
    PART(bluetooth, 0)                                                                                                 \
    PART(link, 8192)

VK_PROFILE(kit, PARTS, .description = "any of an AD8232, a MAX30102, an MPU-9250, a TMP117 and a card",
           VK_PRESETS({VK_SET_MODE, VK_MODE_BOTH}), .starts_by_itself = true, .settle_ms = 500, .battery_mah = 2000,
           .serial_bit_s = 115200);
