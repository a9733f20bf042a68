/* On the chest for three days: the temperature every 3 minutes, and pulse rate and oxygen every 40. */
/* Image: Cortex-M0+, 48 KB of flash, 8 KB of RAM, 0.5 million instructions a second. */
#include "firmware/device/parts.h"

#define PARTS(PART)                                                                                                    \
    PART(tmp117, VK_FEED_ROOM(1, 64), .every_s = 180)                                                                  \
    PART(max30102, 0, .on_demand = true, .optional = true)                                                             \
    PART(spot_checks, VK_FEED_ROOM(2, 64), .every_s = 2400, .details = &vk_max30102_type)                              \
    PART(pulse, 0)                                                                                                     \
    PART(battery, 0, .always = true, .every_s = 3600)                                                                  \
    PART(eeprom, 64 + 512)                                                                                             \
    PART(dock, 0)                                                                                                      \
    PART(link, 0)

VK_PROFILE(patch, PARTS, .description = "temperature, pulse rate and oxygen for 72 h",
           VK_PRESETS({VK_SET_DURATION_S, 72 * 3600}), .starts_by_itself = true, .journal = true, .coin_cell = true,
           .empty_mv = 2200, .battery_mah = 560, .serial_bit_s = 4800);
