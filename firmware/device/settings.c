#include "firmware/device/settings.h"

#include <string.h>

#include "firmware/device/decimal.h"

/* The choices are a range, a list of numbers, or a list of words that stand for `first`, `first` + 1, ... */
typedef struct {
    const char *name, *choices;
    int32_t usual;
    uint8_t first;
} description;

#define SWITCH "off|on"
#define COEFFICIENT "-1000000..1000000"

static const description descriptions[VK_SETTINGS] = {
    [VK_SET_NAME] = {"name", "", 0, 0},
    [VK_SET_SUBJECT] = {"subject", "", 0, 0},
    [VK_SET_MODE] = {"mode", "check|store|both|stream|button", VK_MODE_STORE, VK_MODE_CHECK},
    [VK_SET_DURATION_S] = {"duration_s", "0..4000000", 0, 0},
    [VK_SET_ZONE_MINUTES] = {"zone_min", "-720..840", 0, 0},
    [VK_SET_OPEN_SERVICES] = {"open_services", SWITCH, false, 0},
    [VK_SET_ECG_1] = {"ecg_1", SWITCH, true, 0},
    [VK_SET_ECG_2] = {"ecg_2", SWITCH, true, 0},
    [VK_SET_ECG_3] = {"ecg_3", SWITCH, true, 0},
    [VK_SET_ECG_RATE_HZ] = {"ecg_rate_hz", "250|500|1000|2000", 250, 0},
    [VK_SET_ECG_GAIN] = {"ecg_gain", "1|2|3|4|6|8|12", 6, 0},
    [VK_SET_HIGH_RESOLUTION] = {"ecg_power", "low|high", false, 0},
    [VK_SET_EXTERNAL_CLOCK] = {"ecg_clock", "internal|external", false, 0},
    [VK_SET_PLACEMENT] = {"placement", "limb|chest|easi|other", VK_PLACEMENT_LIMB, 0},
    [VK_SET_WRIST] = {"wrist", "left|right", VK_WRIST_LEFT, 0},
    [VK_SET_RESPIRATION] = {"respiration", SWITCH, true, 0},
    [VK_SET_CARRIER_KHZ] = {"respiration_khz", "32|64", 32, 0},
    [VK_SET_PHASE_DECIDEGREES] = {"respiration_decidegrees", "225|450|675|900|1125|1350|1575", 675, 0},
    [VK_SET_ACCELERATION] = {"acceleration", SWITCH, true, 0},
    [VK_SET_ROTATION] = {"rotation", SWITCH, false, 0},
    [VK_SET_MOTION_RATE_HZ] = {"motion_rate_hz", "20|25|40|50|100", 50, 0},
    [VK_SET_MOTION_BANDWIDTH_HZ] = {"motion_bandwidth_hz", "0|5|10|20|41|92|184", 0, 0},
    [VK_SET_OPTICAL] = {"optical", SWITCH, true, 0},
    [VK_SET_SPO2_A] = {"spo2_a", COEFFICIENT, -45060, 0}, /* The MAX30102's maker's curve. */
    [VK_SET_SPO2_B] = {"spo2_b", COEFFICIENT, 30354, 0},
    [VK_SET_SPO2_C] = {"spo2_c", COEFFICIENT, 94845, 0},
    [VK_SET_TEMPERATURE] = {"temperature", SWITCH, true, 0},
    [VK_SET_TEMPERATURE_OFFSET_MK] = {"temperature_offset_mk", "-10000..10000", 0, 0},
    [VK_SET_HUMIDITY_OFFSET_PERMILLE] = {"humidity_offset_permille", "-300..300", 0, 0},
};

enum { WIDE = 0x80, WIDE_BYTES = 3, WIDE_BIAS = 1 << 23 /* Every choice fits. */ };

void vk_settings_reset(vk_settings *settings) {
    memset(settings, 0, sizeof *settings);
    for (int i = 0; i < VK_SETTINGS; i++) settings->number[i] = descriptions[i].usual;
}

const char *vk_setting_name(vk_setting setting) { return descriptions[setting].name; }
const char *vk_setting_choices(vk_setting setting) { return descriptions[setting].choices; }

vk_setting vk_setting_find(const char *name) {
    int found = 0;
    while (found < VK_SETTINGS && strcmp(descriptions[found].name, name) != 0) found++;
    return (vk_setting)found;
}

static size_t choice_length(const char *choice) {
    size_t length = 0;
    while (choice[length] && choice[length] != '|') length++;
    return length;
}

static const char *next_choice(const char *choice) {
    choice += choice_length(choice);
    return *choice ? choice + 1 : NULL;
}

static bool has_words(const description *about) { return about->choices[0] >= 'a'; }

static bool is_allowed(const description *about, int32_t number) {
    int32_t value = about->first, highest = 0;
    for (const char *choice = about->choices; choice; choice = next_choice(choice), value++) {
        const char *rest = vk_decimal_read(choice, &value);
        if (rest && *rest == '.' && vk_decimal_read(rest + 2, &highest)) return number >= value && number <= highest;
        if (number == value) return true;
    }
    return false;
}

static bool find_word(const description *about, const char *word, int32_t *number) {
    const size_t length = strlen(word);
    *number = about->first;
    for (const char *choice = about->choices; choice; choice = next_choice(choice), ++*number)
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
    const description *about = &descriptions[setting];
    int32_t number = 0;
    const char *rest = vk_decimal_read(value, &number);
    if (rest ? *rest || !is_allowed(about, number) : !find_word(about, value, &number)) return VK_ERR_ARGUMENT;
    settings->number[setting] = number;
    return VK_OK;
}

void vk_setting_format(const vk_settings *settings, vk_setting setting, char value[VK_SETTING_TEXT_BYTES]) {
    const description *about = &descriptions[setting];
    if ((int)setting < VK_SETTING_TEXTS) {
        memcpy(value, settings->text[setting], VK_SETTING_TEXT_BYTES);
    } else if (has_words(about)) {
        const char *choice = about->choices;
        for (int32_t i = about->first; i < settings->number[setting]; i++) choice += choice_length(choice) + 1;
        set_text(value, choice, choice_length(choice));
    } else {
        vk_decimal_write(value, settings->number[setting]);
    }
}

/* Each is its number, then a text with its ending zero, or a value of one byte. With WIDE added to its number, the
 * value has WIDE_BIAS added and takes three bytes, lowest first. */
size_t vk_settings_pack(const vk_settings *settings, const vk_settings *usual,
                        uint8_t bytes[VK_SETTINGS_PACKED_BYTES]) {
    size_t size = 0;
    for (uint8_t i = 0; i < VK_SETTING_TEXTS; i++) {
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
            if (setting < VK_SETTINGS && is_allowed(&descriptions[setting], number)) settings->number[setting] = number;
        }
    }
}
