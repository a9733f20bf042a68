#include "firmware/device/settings.h"

#include <string.h>

#include "firmware/device/decimal.h"
#include "firmware/device/names.h"

/* A name, its usual value and its choices: a range, a list of numbers, or a list of words that stand for 0, 1, ... */
#define ROW(name, usual, choices) name "\0" usual "\0" choices "\0"
enum { NAME, USUAL, CHOICES, COLUMNS };

#define SWITCH "off|on"
#define COEFFICIENT "-1000000..1000000"

/* In the order of vk_setting. */
/* clang-format off */
static const char table[] =
    ROW("name", "", "")
    ROW("subject", "", "")
    ROW("mode", "store", "check|store|both|stream|button")
    ROW("duration_s", "0", "0..4000000")
    ROW("zone_min", "0", "-720..840")
    ROW("open_services", "off", SWITCH)
    ROW("ecg_1", "on", SWITCH)
    ROW("ecg_2", "on", SWITCH)
    ROW("ecg_3", "on", SWITCH)
    ROW("ecg_rate_hz", "250", "250|500|1000|2000")
    ROW("ecg_gain", "6", "1|2|3|4|6|8|12")
    ROW("ecg_power", "low", "low|high")
    ROW("ecg_clock", "internal", "internal|external")
    ROW("placement", "limb", "limb|chest|easi|other")
    ROW("wrist", "left", "left|right")
    ROW("respiration", "on", SWITCH)
    ROW("respiration_khz", "32", "32|64")
    ROW("respiration_decidegrees", "675", "225|450|675|900|1125|1350|1575")
    ROW("acceleration", "on", SWITCH)
    ROW("rotation", "off", SWITCH)
    ROW("motion_rate_hz", "50", "20|25|40|50|100")
    ROW("motion_bandwidth_hz", "0", "0|5|10|20|41|92|184")
    ROW("optical", "on", SWITCH)
    ROW("spo2_a", "-45060", COEFFICIENT) /* The MAX30102's maker's curve. */
    ROW("spo2_b", "30354", COEFFICIENT)
    ROW("spo2_c", "94845", COEFFICIENT)
    ROW("temperature", "on", SWITCH)
    ROW("temperature_offset_mk", "0", "-10000..10000")
    ROW("humidity_offset_permille", "0", "-300..300");
/* clang-format on */

_Static_assert(VK_SETTINGS <= 32, "a set of them fits a uint32_t");

enum { WIDE = 0x80, WIDE_BYTES = 3, WIDE_BIAS = 1 << 23 /* Every choice fits. */ };

static const char *cell(vk_setting setting, size_t column) {
    return vk_name_at(table, VK_SETTINGS * COLUMNS, (size_t)setting * COLUMNS + column);
}

const char *vk_setting_name(vk_setting setting) { return cell(setting, NAME); }
const char *vk_setting_choices(vk_setting setting) { return cell(setting, CHOICES); }

void vk_settings_reset(vk_settings *settings) {
    memset(settings, 0, sizeof *settings);
    for (vk_setting setting = 0; setting < VK_SETTINGS; setting++)
        vk_setting_parse(settings, setting, cell(setting, USUAL));
}

vk_setting vk_setting_find(const char *name) {
    vk_setting found = 0;
    while (found < VK_SETTINGS && strcmp(vk_setting_name(found), name) != 0) found++;
    return found;
}

/* Only the modes count from 1. */
static int32_t first_word(vk_setting setting) { return setting == VK_SET_MODE ? VK_MODE_CHECK : 0; }

static size_t choice_length(const char *choice) {
    size_t length = 0;
    while (choice[length] && choice[length] != '|') length++;
    return length;
}

static const char *next_choice(const char *choice) {
    choice += choice_length(choice);
    return *choice ? choice + 1 : NULL;
}

static bool is_allowed(vk_setting setting, int32_t number) {
    int32_t value = first_word(setting), highest = 0;
    for (const char *choice = vk_setting_choices(setting); choice; choice = next_choice(choice), value++) {
        const char *rest = vk_decimal_read(choice, &value);
        if (rest && *rest == '.' && vk_decimal_read(rest + 2, &highest)) return number >= value && number <= highest;
        if (number == value) return true;
    }
    return false;
}

static bool find_word(vk_setting setting, const char *word, int32_t *number) {
    const size_t length = strlen(word);
    *number = first_word(setting);
    for (const char *choice = vk_setting_choices(setting); choice; choice = next_choice(choice), ++*number)
        if (choice_length(choice) == length && memcmp(choice, word, length) == 0) return true;
    return false;
}

static vk_status set_text(char *text, const char *value, size_t length) {
    if (length >= VK_SETTING_TEXT_BYTES) return VK_ERR_ARGUMENT;
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)value[i] < ' ' || value[i] == 0x7F) return VK_ERR_ARGUMENT;
    memset(text, 0, VK_SETTING_TEXT_BYTES);
    memcpy(text, value, length);
    return VK_OK;
}

vk_status vk_setting_parse(vk_settings *settings, vk_setting setting, const char *value) {
    if ((int)setting < VK_SETTING_TEXTS) return set_text(settings->text[setting], value, strlen(value));
    int32_t number = 0;
    const char *rest = vk_decimal_read(value, &number);
    if (rest ? *rest || !is_allowed(setting, number) : !find_word(setting, value, &number)) return VK_ERR_ARGUMENT;
    settings->number[setting] = number;
    return VK_OK;
}

void vk_setting_format_number(vk_setting setting, int32_t number, char value[VK_SETTING_TEXT_BYTES]) {
    const char *choice = vk_setting_choices(setting);
    vk_decimal_write(value, number);
    if (*choice < 'a') return;
    for (int32_t i = first_word(setting); i < number; i++) choice += choice_length(choice) + 1;
    set_text(value, choice, choice_length(choice));
}

void vk_setting_format(const vk_settings *settings, vk_setting setting, char value[VK_SETTING_TEXT_BYTES]) {
    if ((int)setting < VK_SETTING_TEXTS)
        memcpy(value, settings->text[setting], VK_SETTING_TEXT_BYTES);
    else
        vk_setting_format_number(setting, settings->number[setting], value);
}

/* Each is its number, then a text with its ending zero, or a value of one byte. With WIDE added to its number, the
 * value has WIDE_BIAS added and takes three bytes, lowest first. */
size_t vk_settings_pack(const vk_settings *settings, const vk_settings *usual,
                        uint8_t bytes[VK_SETTINGS_PACKED_BYTES]) {
    size_t size = 0;
    for (uint8_t i = 0; i < (uint8_t)VK_SETTING_TEXTS; i++) {
        if (strcmp(settings->text[i], usual->text[i]) == 0) continue;
        const size_t text_size = strlen(settings->text[i]) + 1;
        bytes[size++] = i;
        memcpy(bytes + size, settings->text[i], text_size);
        size += text_size;
    }
    for (uint8_t i = VK_SETTING_TEXTS; i < (uint8_t)VK_SETTINGS; i++) {
        const int32_t number = settings->number[i];
        if (number == usual->number[i]) continue;
        const bool wide = number < 0 || number > UINT8_MAX;
        bytes[size++] = wide ? i | WIDE : i;
        for (int k = 0; k < (wide ? WIDE_BYTES : 1); k++) bytes[size++] = (uint8_t)((number + WIDE_BIAS) >> 8 * k);
    }
    return size;
}

void vk_settings_unpack(vk_settings *settings, const uint8_t *bytes, size_t size) {
    for (size_t at = 0; at < size;) {
        const bool wide = bytes[at] & WIDE;
        const uint8_t setting = bytes[at++] & (WIDE - 1);
        const uint8_t *value = bytes + at;
        if (setting < VK_SETTING_TEXTS) {
            const uint8_t *end = memchr(value, 0, size - at);
            if (!end) return;
            set_text(settings->text[setting], (const char *)value, (size_t)(end - value));
            at += (size_t)(end - value) + 1;
        } else {
            at += wide ? WIDE_BYTES : 1;
            if (at > size) return;
            const int32_t number = wide ? (value[0] | value[1] << 8 | value[2] << 16) - WIDE_BIAS : value[0];
            if (setting < VK_SETTINGS && is_allowed((vk_setting)setting, number)) settings->number[setting] = number;
        }
    }
}
