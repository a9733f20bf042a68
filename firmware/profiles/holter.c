/* On the chest for days: three leads, respiration and motion, on a card. */
/* Image: Cortex-M4F, 128 KB of flash, 40 KB of RAM, 3 million instructions a second. */
#include "firmware/device/parts.h"

#define PARTS(PART)                                                                                                    \
    PART(ads129x, VK_FEED_ROOM(4, 2048))                                                                               \
    PART(mpu9250, VK_FEED_ROOM(6, 768))                                                                                \
    PART(bq25120, 0, .always = true, .every_s = 30)                                                                    \
    PART(heart, 3 * sizeof(vk_beats_lead))                                                                             \
    PART(rhythm, 0)                                                                                                    \
    PART(variability, 0)                                                                                               \
    PART(st, 3 * sizeof(vk_st_lead))                                                                                   \
    PART(breathing, 0)                                                                                                 \
    PART(motion, 0)                                                                                                    \
    PART(card, 512 + 8192)                                                                                             \
    PART(button, 0)                                                                                                    \
    PART(battery_lights, 0)                                                                                            \
    PART(preview, 0)                                                                                                   \
    PART(bluetooth, 0)                                                                                                 \
    PART(link, 3584)                                                                                                   \
    PART(update, 0)

VK_PROFILE(holter, PARTS, .description = "three leads, respiration and motion, for days on a card", .has_button = true,
           .awake_s = 30, .settle_ms = 100, .empty_mv = 3400, .battery_mah = 300, .serial_bit_s = 1000000);
