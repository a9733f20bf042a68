#include "core/link/gatt.h"

enum { WIDE_RATE = 0x01, CONTACT_DETECTED = 0x02, CONTACT_SUPPORTED = 0x04, HAS_INTERVALS = 0x10 };
enum { CONTINUOUS_HAS_INDEX = 0x10, SPOT_HAS_TIME = 0x01, SPOT_CLOCK_NOT_SET = 0x10 };
enum { HAS_TEMPERATURE_TYPE = 0x04, OF_THE_BODY = 2 };

/* An IEEE 11073 number is a mantissa times a power of ten. The largest mantissas stand for NaN and the infinities. */
enum { SFLOAT_BITS = 12, FLOAT_BITS = 24, SPECIAL_MANTISSAS = 3 };

void vk_pack_word(vk_packer *value, uint16_t word) {
    vk_pack_byte(value, (uint8_t)word);
    vk_pack_byte(value, (uint8_t)(word >> 8));
}

/* With fewer decimals, if the mantissa would not fit. */
static uint32_t medical_float(int32_t thousandths, int decimals, unsigned mantissa_bits) {
    const uint32_t sign_bit = UINT32_C(1) << (mantissa_bits - 1);
    if (thousandths == VK_MISSING) return sign_bit - 1;
    const uint32_t size = (uint32_t)(thousandths < 0 ? -thousandths : thousandths);
    uint32_t step = 1;
    int exponent = -3;
    for (; exponent < -decimals || (size + step / 2) / step > sign_bit - SPECIAL_MANTISSAS; exponent++) step *= 10;
    const uint32_t mantissa = (size + step / 2) / step;
    return (uint32_t)exponent << mantissa_bits | ((thousandths < 0 ? 0 - mantissa : mantissa) & (2 * sign_bit - 1));
}

static void pack_sfloat(vk_packer *value, int32_t thousandths, int decimals) {
    vk_pack_word(value, (uint16_t)medical_float(thousandths, decimals, SFLOAT_BITS));
}

static uint32_t days_in(uint32_t year, uint32_t month) {
    const bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (month == 2) return is_leap ? 29 : 28;
    return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

static void pack_date_time(vk_packer *value, int64_t time_s) {
    const uint32_t second = (uint32_t)(time_s % 86400);
    uint32_t day = (uint32_t)(time_s / 86400), year = 1970, month = 1;
    while (day >= days_in(year, month)) {
        day -= days_in(year, month);
        year += month / 12;
        month = month % 12 + 1;
    }
    const uint32_t rest[] = {month, day + 1, second / 3600, second / 60 % 60, second % 60};
    vk_pack_word(value, (uint16_t)year);
    for (size_t i = 0; i < sizeof rest / sizeof rest[0]; i++) vk_pack_byte(value, (uint8_t)rest[i]);
}

void vk_pack_heart_rate(vk_packer *value, uint16_t rate_bpm, bool in_contact, const uint16_t *intervals, size_t count) {
    const bool is_wide = rate_bpm > UINT8_MAX;
    vk_pack_byte(value, (uint8_t)(CONTACT_SUPPORTED | (in_contact ? CONTACT_DETECTED : 0) | (is_wide ? WIDE_RATE : 0) |
                                  (count > 0 ? HAS_INTERVALS : 0)));
    if (is_wide) vk_pack_word(value, rate_bpm);
    if (!is_wide) vk_pack_byte(value, (uint8_t)rate_bpm);
    for (size_t i = 0; i < count; i++) vk_pack_word(value, intervals[i]);
}

void vk_pack_oximetry(vk_packer *value, int32_t spo2, int32_t pulse_rate, int32_t perfusion) {
    vk_pack_byte(value, perfusion != VK_MISSING ? CONTINUOUS_HAS_INDEX : 0);
    pack_sfloat(value, spo2, 1);
    pack_sfloat(value, pulse_rate, 0);
    if (perfusion != VK_MISSING) pack_sfloat(value, perfusion, 2);
}

void vk_pack_spot_check(vk_packer *value, int32_t spo2, int32_t pulse_rate, int64_t time_s) {
    vk_pack_byte(value, time_s >= 0 ? SPOT_HAS_TIME : SPOT_CLOCK_NOT_SET);
    pack_sfloat(value, spo2, 0);
    pack_sfloat(value, pulse_rate, 0);
    if (time_s >= 0) pack_date_time(value, time_s);
}

void vk_pack_temperature(vk_packer *value, int32_t celsius) {
    const uint32_t number = medical_float(celsius, 2, FLOAT_BITS);
    vk_pack_byte(value, HAS_TEMPERATURE_TYPE);
    vk_pack_word(value, (uint16_t)number);
    vk_pack_word(value, (uint16_t)(number >> 16));
    vk_pack_byte(value, OF_THE_BODY);
}
