/* On the wrist: lead I and the pulse of a finger on demand; temperature, humidity and activity all the time. */
/* Image: Cortex-M3, 64 KB of flash, 12 KB of RAM, 2 million instructions a second. */
#include "firmware/device/parts.h"

/* A gain of 5.016 x 141, into 14 bits of 3.3 V. */
static const vk_front_end front_end = {VK_CIRCUIT_BAND, {VK_LEAD("I", 707.3, 3.3, 14)}, .conversions = 16, .batch = 50};

#define PARTS(PART)                                                                                                    \
    PART(max30102, VK_FEED_ROOM(2, 208), .waits_for_finger = true)                                                     \
    PART(adc_ecg, VK_FEED_ROOM(1, 224), .details = &front_end)                                                         \
    PART(hdc2010, VK_FEED_ROOM(2, 56), .always = true, .every_s = 1)                                                   \
    PART(mpu9250, 0, .always = true)                                                                                   \
    PART(max17048, 0, .always = true, .every_s = 30)                                                                   \
    PART(small_heart, VK_BEATS_SMALL_LEAD_BYTES)                                                                       \
    PART(small_rhythm, 0)                                                                                              \
    PART(pulse, 0)                                                                                                     \
    PART(motion, 0)                                                                                                    \
    PART(flash, 128 + 896)                                                                                             \
    PART(light, 0)                                                                                                     \
    PART(preview, 0)                                                                                                   \
    PART(bluetooth, 0)                                                                                                 \
    PART(link, 0)

VK_PROFILE(band, PARTS, .description = "lead I and a finger's pulse for 10 s; temperature and activity always",
           VK_PRESETS({VK_SET_MODE, VK_MODE_BOTH}, {VK_SET_DURATION_S, 10}, {VK_SET_MOTION_RATE_HZ, 25}),
           .on_wrist = true, .spot = true, .settle_ms = 1000, .empty_mv = 3400, .full_mv = 4000, .battery_mah = 300,
           .flash_kib = 32, .serial_bit_s = 115200);
