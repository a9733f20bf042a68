#include "host/client/health.h"

#include <vitalkit/signal.h>

#include "core/record/bytes.h"

enum { WIDE_RATE = 0x01, IN_CONTACT = 0x02, KNOWS_CONTACT = 0x04, HAS_ENERGY = 0x08, HAS_INTERVALS = 0x10 };
enum { SPOT_HAS_TIME = 0x01, HAS_FAST = 0x01, HAS_SLOW = 0x02, SPOT_HAS_STATUS = 0x02, HAS_STATUS = 0x04 };
enum { IN_FAHRENHEIT = 0x01, DATE_BYTES = 7, SFLOAT_BYTES = 2, FLOAT_BYTES = 4 };
enum {
    /* From storage, a demonstration, a test, calibrating, unavailable, questionable, invalid. */
    DOUBTFUL_MEASUREMENT = 0xFE00,
    /* An inadequate signal, no pulse, not on the user, displaced, faulty, disconnected. */
    DOUBTFUL_SENSOR = 0xE888
};
enum { HIGHEST_BPM = 400, HIGHEST_PCT = 100, HIGHEST_C = 100 };

static uint32_t take(vk_unpacker *value, size_t size) {
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) number |= (uint64_t)vk_unpack_byte(value) << 8 * i;
    return (uint32_t)number;
}

static int32_t signed_field(uint32_t field, unsigned bits) {
    const uint32_t sign = UINT32_C(1) << (bits - 1);
    return (int32_t)((field & (2 * sign - 1)) ^ sign) - (int32_t)sign;
}

/* IEEE 11073: a mantissa times a power of ten. Its NaN and infinities read as 2046 or more either way, which no
 * measurement here can be. */
static double take_medical_float(vk_unpacker *value, size_t size) {
    const unsigned exponent_bits = 2 * (unsigned)size, mantissa_bits = 6 * (unsigned)size;
    const uint32_t number = take(value, size);
    const int32_t exponent = signed_field(number >> mantissa_bits, exponent_bits);
    double real = signed_field(number, mantissa_bits);
    for (int32_t i = 0; i < exponent; i++) real *= 10;
    for (int32_t i = 0; i > exponent; i--) real /= 10;
    return real;
}

static int32_t reading(double real, double highest) {
    return real > 0 && real <= highest ? (int32_t)(real * 1000 + 0.5) : VK_MISSING;
}

bool vk_read_heart_value(const uint8_t *bytes, size_t size, vk_heart_value *value) {
    vk_unpacker from = {.bytes = bytes, .size = size};
    const uint32_t flags = take(&from, 1), rate_bpm = take(&from, flags & WIDE_RATE ? 2 : 1);
    if (flags & HAS_ENERGY) take(&from, 2);
    *value = (vk_heart_value){.rate = VK_MISSING, .lost_contact = flags & KNOWS_CONTACT && !(flags & IN_CONTACT)};
    if (value->lost_contact) return !from.failed;
    value->rate = reading(rate_bpm, HIGHEST_BPM);
    while (flags & HAS_INTERVALS && from.size > 0 && value->interval_count < VK_HEALTH_MOST_INTERVALS) {
        const uint32_t interval = take(&from, 2);
        if (interval > 0) value->intervals[value->interval_count++] = (int32_t)interval;
    }
    return !from.failed;
}

bool vk_read_oximeter_value(const uint8_t *bytes, size_t size, bool is_spot, vk_oximeter_value *value) {
    vk_unpacker from = {.bytes = bytes, .size = size};
    const uint32_t flags = take(&from, 1), has_status = is_spot ? SPOT_HAS_STATUS : HAS_STATUS;
    value->spo2 = reading(take_medical_float(&from, SFLOAT_BYTES), HIGHEST_PCT);
    value->pulse_rate = reading(take_medical_float(&from, SFLOAT_BYTES), HIGHEST_BPM);
    if (is_spot && flags & SPOT_HAS_TIME) take(&from, DATE_BYTES);
    if (!is_spot && flags & HAS_FAST) take(&from, 2 * (size_t)SFLOAT_BYTES);
    if (!is_spot && flags & HAS_SLOW) take(&from, 2 * (size_t)SFLOAT_BYTES);
    const uint32_t measurement = flags & has_status ? take(&from, 2) : 0;
    const uint32_t sensor = flags & has_status << 1 ? take(&from, 3) : 0;
    if (measurement & DOUBTFUL_MEASUREMENT || sensor & DOUBTFUL_SENSOR) value->spo2 = value->pulse_rate = VK_MISSING;
    return !from.failed;
}

bool vk_read_temperature_value(const uint8_t *bytes, size_t size, int32_t *celsius) {
    vk_unpacker from = {.bytes = bytes, .size = size};
    const uint32_t flags = take(&from, 1);
    const double degrees = take_medical_float(&from, FLOAT_BYTES);
    *celsius = reading(flags & IN_FAHRENHEIT ? (degrees - 32) / 1.8 : degrees, HIGHEST_C);
    return !from.failed;
}
