#include "firmware/ports/linux/wiring.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"

enum { USUAL_MIB = 1024, MOST_MIB = 1 << 20, HIGHEST_OFFSET = 65535 };

static const char *const line_names[VK_LINUX_LINES] = {[VK_PIN_BUTTON] = "button",
                                                       [VK_PIN_CABLE] = "cable",
                                                       [VK_PIN_CHARGED] = "charged",
                                                       [VK_PIN_LEAD_OFF] = "lead_off",
                                                       [VK_PIN_LED_GREEN] = "led_green",
                                                       [VK_PIN_LED_AMBER] = "led_amber",
                                                       [VK_PIN_LED_RED] = "led_red",
                                                       [VK_PIN_ECG_SUPPLY] = "ecg_supply",
                                                       [VK_PIN_ECG_CLOCK] = "ecg_clock",
                                                       [VK_PIN_OPTICAL_SUPPLY] = "optical_supply",
                                                       [VK_PIN_MOTION_SUPPLY] = "motion_supply",
                                                       [VK_PIN_THERMOMETER_SUPPLY] = "thermometer_supply",
                                                       [VK_PIN_MEMORY_SUPPLY] = "memory_supply",
                                                       [VK_PIN_CHARGER_CD] = "charger_cd",
                                                       [VK_PINS + VK_INTERRUPT_ECG] = "ecg_interrupt",
                                                       [VK_PINS + VK_INTERRUPT_OPTICAL] = "optical_interrupt"};

const char *vk_linux_line_name(size_t line) { return line_names[line]; }

/* These three answer with what is wrong, or NULL. */
static const char *take_line(vk_linux_wiring *wiring, size_t which, const char *value) {
    char *end = NULL;
    const unsigned long offset = strtoul(value, &end, 10);
    const char *level = end + strspn(end, " \t");
    if (end == value || offset > HIGHEST_OFFSET || (*level && (which >= VK_PINS || strcmp(level, "low") != 0)))
        return which < VK_PINS ? "takes a line's number, and then \"low\" if it is active low"
                               : "takes a line's number";
    for (size_t i = 0; i < VK_LINUX_LINES; i++)
        if (i != which && wiring->lines[i].is_wired && wiring->lines[i].offset == offset)
            return "has the line of another pin; give each its own";
    wiring->lines[which] = (vk_linux_line){true, which >= VK_PINS || *level, (uint32_t)offset};
    return NULL;
}

static const char *take_size(vk_linux_wiring *wiring, const char *value) {
    char *end = NULL;
    const unsigned long size = strtoul(value, &end, 10);
    wiring->storage_mib = (uint32_t)size;
    return !*end && size >= 1 && size <= MOST_MIB ? NULL : "takes a whole number from 1";
}

static const char *take_entry(vk_linux_wiring *wiring, const char *key, const char *value) {
#define TEXT(name)                                                                                                     \
    { #name, wiring->name, sizeof wiring->name }
    const struct {
        const char *key;
        char *text;
        size_t size;
    } texts[] = {TEXT(storage), TEXT(i2c),      TEXT(spi),       TEXT(gpio),
                 TEXT(serial),  TEXT(terminal), TEXT(bluetooth), TEXT(serial_number)};
    for (size_t i = 0; i < VK_COUNT(texts); i++)
        if (strcmp(key, texts[i].key) == 0)
            return (size_t)snprintf(texts[i].text, texts[i].size, "%s", value) < texts[i].size ? NULL : "is too long";
    for (size_t i = 0; i < VK_LINUX_LINES; i++)
        if (strcmp(key, line_names[i]) == 0) return take_line(wiring, i, value);
    if (strcmp(key, "storage_mib") == 0) return take_size(wiring, value);
    if (strcmp(key, "profile") != 0) return "is no setting; linux.md lists them";
    wiring->profile = vk_profile_find(value);
    return wiring->profile ? NULL : "names no profile; try kit or holter";
}

static bool check(const vk_linux_wiring *wiring, const char *path, vk_error *error) {
    if (!wiring->profile) return vk_fail(error, "%s: names no profile; add \"profile = kit\"", path);
    if (*wiring->serial && *wiring->terminal)
        return vk_fail(error, "%s: has both serial and terminal; keep one of them", path);
    if (*wiring->spi && !wiring->lines[VK_PINS + VK_INTERRUPT_ECG].is_wired)
        return vk_fail(error, "%s: spi needs ecg_interrupt; add the line of the converter's DRDY", path);
    for (size_t i = 0; i < VK_LINUX_LINES; i++)
        if (wiring->lines[i].is_wired && !*wiring->gpio)
            return vk_fail(error, "%s: %s needs its chip; add \"gpio = /dev/gpiochip0\"", path, line_names[i]);
    return true;
}

bool vk_linux_read_wiring(vk_linux_wiring *wiring, const char *path, vk_error *error) {
    FILE *file = fopen(path, "re");
    char *text = NULL;
    size_t capacity = 0;
    const char *wrong = NULL;
    *wiring = (vk_linux_wiring){.storage_mib = USUAL_MIB, .serial_number = "LINUX"};
    if (!file) return vk_fail(error, "%s: cannot be read (%s); name the wiring file", path, strerror(errno));
    for (int number = 1; !wrong && getline(&text, &capacity, file) >= 0; number++) {
        text[strcspn(text, "#\r\n")] = '\0';
        char *value = strchr(text, '=');
        if (value) *value++ = '\0';
        const char *key = vk_trim(text);
        wrong = value ? take_entry(wiring, key, vk_trim(value)) : *key ? "lacks \"=\" and a value" : NULL;
        if (wrong) vk_error_set(error, "%s: line %d: \"%.40s\" %s", path, number, key, wrong);
    }
    free(text);
    fclose(file);
    return !wrong && check(wiring, path, error);
}
