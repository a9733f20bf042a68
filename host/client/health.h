/* Reads the values of the Bluetooth SIG's health services. Readings are in thousandths of their unit, or VK_MISSING
 * where the sensor has none, doubts it, or gives one that no body has. Each is false for a value that is cut short. */
#ifndef VK_CLIENT_HEALTH_H
#define VK_CLIENT_HEALTH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { VK_HEALTH_MOST_INTERVALS = 64 };

typedef struct {
    int32_t rate;
    bool lost_contact;
    int32_t intervals[VK_HEALTH_MOST_INTERVALS]; /* In 1/1024 s, oldest first. */
    size_t interval_count;
} vk_heart_value;

typedef struct {
    int32_t spo2, pulse_rate;
} vk_oximeter_value;

/* Heart Rate Measurement, 0x2A37. */
bool vk_read_heart_value(const uint8_t *bytes, size_t size, vk_heart_value *value);

/* PLX Spot-Check Measurement, 0x2A5E, or PLX Continuous Measurement, 0x2A5F. */
bool vk_read_oximeter_value(const uint8_t *bytes, size_t size, bool is_spot, vk_oximeter_value *value);

/* Temperature Measurement, 0x2A1C. */
bool vk_read_temperature_value(const uint8_t *bytes, size_t size, int32_t *celsius);

#endif
