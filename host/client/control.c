#include "host/client/control.h"

#include <string.h>

#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/client/source.h"

static const char *const modes[] = {"saved", "check", "store", "both", "stream", "button"};

int vk_mode_number(const char *name) {
    for (int mode = 1; mode <= VK_LAST_MODE; mode++)
        if (strcmp(name, modes[mode]) == 0 || (name[0] == '0' + mode && !name[1])) return mode;
    return 0;
}

const char *vk_mode_name(int64_t mode) { return mode >= 0 && mode <= VK_LAST_MODE ? modes[mode] : "unknown"; }

const char *vk_end_words(const char *end) {
    static const char *const words[][2] = {
        {"done", "its time was over"},
        {"peer", "it was told to stop"},
        {"button", "the button was held"},
        {"battery", "the battery is empty; charge it"},
        {"cable", "nothing is measured on the charging cable; unplug it"},
        {"full", "the memory is full; download what it holds and erase it, or use --mode stream"},
        {"fault", "the memory or the sensors have failed; see its selftest and its log"},
        {"link", "the link was lost for too long"},
        {"no_finger", "no finger came onto the sensor; hold one there and try again"},
        {"no_channels", "no sensor is there and switched on; see its selftest and its settings"},
        {"power", "the power failed"}};
    for (size_t i = 0; i < VK_COUNT(words); i++)
        if (strcmp(end, words[i][0]) == 0) return words[i][1];
    return "its reason is unknown; see its log";
}

bool vk_control_check(const vk_connection *connection, const vk_reply *reply, const char *what, vk_error *error) {
    if (reply->status == VK_OK) return true;
    if (reply->status == VK_ERR_STATE)
        return vk_fail(error, "%s: the device is recording, and refuses %s; stop it first", connection->name, what);
    return vk_fail(error, "%s: the device refuses %s (%s); see its status and its log", connection->name, what,
                   vk_status_text(reply->status));
}

bool vk_control_set(vk_connection *connection, const char *name, const char *value, vk_reply *reply, vk_error *error) {
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_put_text_field(&fields, VK_KEY_NAME, name);
    vk_put_text_field(&fields, VK_KEY_VALUE, value);
    return vk_connection_ask(connection, VK_ASK_SET, &fields, reply, error);
}

static bool tell_time(vk_connection *connection, vk_reply *reply, vk_error *error) {
    char zone[24];
    snprintf(zone, sizeof zone, "%d", vk_zone_minutes());
    const int64_t time_us = vk_clock_us(CLOCK_REALTIME);
    return vk_connection_ask_number(connection, VK_ASK_SET_CLOCK, VK_KEY_TIME_US, time_us, reply, error) &&
           vk_control_set(connection, "zone_min", zone, &(vk_reply){0}, error);
}

bool vk_control_set_clock(vk_connection *connection, vk_error *error) {
    vk_reply reply;
    return tell_time(connection, &reply, error) && vk_control_check(connection, &reply, "the time", error);
}

bool vk_control_refusal(const vk_connection *connection, const vk_reply *status, vk_error *error) {
    const char *end = vk_reply_text(status, VK_KEY_END, "");
    const vk_status memory = (vk_status)vk_reply_number(status, VK_KEY_RESULT, VK_OK);
    if (strcmp(end, "fault") == 0 && memory != VK_OK) return vk_memory_failure(connection->name, memory, error);
    return vk_fail(error, "%s: the device does not record: %s", connection->name, vk_end_words(end));
}

bool vk_control_start(vk_connection *connection, int mode, uint32_t duration_ms, vk_error *error) {
    vk_reply status, reply;
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_put_number_field(&fields, VK_KEY_MODE, mode);
    vk_put_number_field(&fields, VK_KEY_DURATION_MS, duration_ms);
    if (!vk_connection_ask(connection, VK_ASK_STATUS, NULL, &status, error)) return false;
    if (vk_reply_number(&status, VK_KEY_TIME_US, -1) < 0 && !tell_time(connection, &reply, error)) return false;
    if (!vk_connection_ask(connection, VK_ASK_START, &fields, &reply, error)) return false;
    if (reply.status == VK_OK) return true;
    if (!vk_connection_ask(connection, VK_ASK_STATUS, NULL, &status, error)) return false;
    if (reply.status != VK_BUSY && !vk_reply_number(&status, VK_KEY_ACTIVE, 0))
        return vk_control_refusal(connection, &status, error);
    return vk_control_check(connection, &reply, "another recording", error);
}
