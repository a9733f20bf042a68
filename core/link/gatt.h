/* The values of the Bluetooth SIG's health services, byte for byte.
 * Readings are in thousandths of their unit, or VK_MISSING, which becomes the standard's NaN. */
#ifndef VK_LINK_GATT_H
#define VK_LINK_GATT_H

#include <vitalkit/signal.h>

#include "core/record/bytes.h"

enum {
    VK_GATT_MOST_INTERVALS = 8,            /* So many fit at an MTU of 23, whatever the rate. */
    VK_GATT_OXIMETER_FEATURE_BITS = 0x0048 /* Spot checks have a time; there is a pulse amplitude index. */
};

/* Heart Rate Measurement, 0x2A37. Intervals are in 1/1024 s, oldest first. */
void vk_pack_heart_rate(vk_packer *value, uint16_t rate_bpm, bool in_contact, const uint16_t *intervals, size_t count);

/* PLX Continuous Measurement, 0x2A5F. */
void vk_pack_oximetry(vk_packer *value, int32_t spo2, int32_t pulse_rate, int32_t perfusion);

/* PLX Spot-Check Measurement, 0x2A5E. The time is the wall clock's, in seconds since 1970; negative if it is not set.
 */
void vk_pack_spot_check(vk_packer *value, int32_t spo2, int32_t pulse_rate, int64_t time_s);

/* Temperature Measurement, 0x2A1C, of the body. */
void vk_pack_temperature(vk_packer *value, int32_t celsius);

/* Little-endian, as all of their numbers are. */
void vk_pack_word(vk_packer *value, uint16_t word);

#endif
