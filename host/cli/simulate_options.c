#include "host/cli/simulate_options.h"

#include <stdio.h>
#include <string.h>

#include "host/base/calendar.h"

typedef struct {
    char text[600];
} name_list;

static void list_name(name_list *list, const char *name) {
    const size_t length = strlen(list->text);
    snprintf(list->text + length, sizeof list->text - length, "%s%s", length ? ", " : "", name);
}

static bool refuse_name(const vk_call *call, const char *what, const char *name, const name_list *known) {
    vk_call_misused(call, "there is no %s \"%s\"; choose among %s", what, name, known->text);
    return false;
}

static bool read_profile(const vk_call *call, vk_simulate_options *options) {
    name_list known = {""};
    for (size_t i = 0; vk_profile_at(i); i++) list_name(&known, vk_profile_at(i)->name);
    options->profile = vk_profile_find(call->operands[0]);
    return options->profile || refuse_name(call, "profile", call->operands[0], &known);
}

static bool read_scenario(const vk_call *call, vk_simulate_options *options) {
    const char *name = vk_call_flag(call, "scenario");
    name_list known = {""};
    for (size_t i = 0; i < vk_scenario_count; i++) list_name(&known, vk_scenarios[i].name);
    options->scenario = name ? vk_scenario_find(name) : &vk_scenarios[0];
    if (name && options->replay) return !vk_call_misused(call, "give either --scenario or --replay");
    return options->scenario || refuse_name(call, "scenario", name, &known);
}

static bool read_setting(const vk_call *call, vk_simulate_options *options, const char *text) {
    const char *equals = strchr(text, '=');
    char name[64];
    name_list known = {""};
    vk_settings trial;
    if (!equals) return !vk_call_misused(call, "--set takes NAME=VALUE, not \"%s\"", text);
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    for (vk_setting i = 0; i < VK_SETTINGS; i++)
        if (vk_profile_has_setting(options->profile, i)) list_name(&known, vk_setting_name(i));
    const vk_setting setting = vk_setting_find(name);
    if (!vk_profile_has_setting(options->profile, setting)) return refuse_name(call, "setting", name, &known);
    if (vk_setting_parse(&trial, setting, equals + 1) != VK_OK) {
        const char *choices = vk_setting_choices(setting);
        return !vk_call_misused(call, "%s takes %s, not \"%s\"", name, *choices ? choices : "24 bytes of text",
                                equals + 1);
    }
    size_t at = 0;
    while (at < options->setting_count && options->settings[at].setting != setting) at++;
    options->settings[at].setting = setting;
    options->settings[at].value = equals + 1;
    if (at == options->setting_count) options->setting_count++;
    return true;
}

static bool read_absent(const vk_call *call, vk_simulate_options *options, const char *name) {
    name_list known = {""};
    for (size_t i = 0; i < options->profile->part_count; i++) {
        const vk_hardware hardware = options->profile->parts[i].type->hardware;
        if (hardware == VK_HARDWARE_NONE || hardware == VK_HARDWARE_BATTERY) continue;
        list_name(&known, vk_hardware_name(hardware));
        if (strcmp(name, vk_hardware_name(hardware)) != 0) continue;
        options->absent |= UINT32_C(1) << hardware;
        return true;
    }
    return refuse_name(call, "part", name, &known);
}

static bool read_start(const vk_call *call, vk_simulate_options *options) {
    const char *text = vk_call_flag(call, "start");
    vk_date date = {0};
    int second = 0, length = 0;
    options->has_start = text;
    if (!text) return true;
    sscanf(text, "%4d-%2d-%2d%*[T ]%2d:%2d:%2d%n", &date.year, &date.month, &date.day, &date.hour, &date.minute,
           &second, &length);
    date.second = second;
    if (length == 0 || text[length] || date.year < 1970 || !vk_date_is_valid(&date))
        return !vk_call_misused(call, "--start takes a time such as 2026-03-01T22:00:00, not \"%s\"", text);
    options->start_s = vk_date_seconds(&date);
    return true;
}

static bool read_numbers(const vk_call *call, vk_simulate_options *options) {
    double seed = 1;
    if (!vk_call_number(call, "seconds", 0.1, VK_SIMULATE_LONGEST_S, &options->seconds) ||
        !vk_call_number(call, "speed", 0.01, 1e6, &options->speed) ||
        !vk_call_number(call, "battery", 1, 1e6, &options->battery_mah) ||
        !vk_call_whole_number(call, "seed", 0, 1e15, &seed))
        return false;
    if (vk_call_flag(call, "speed") && !options->serial) return !vk_call_misused(call, "--speed goes with --serial");
    options->seed = (uint64_t)seed;
    options->records = !options->serial || options->seconds > 0;
    return true;
}

bool vk_simulate_read_options(const vk_call *call, vk_simulate_options *options) {
    *options = (vk_simulate_options){.storage = vk_call_flag(call, "storage"),
                                     .replay = vk_call_flag(call, "replay"),
                                     .serial = vk_call_flag(call, "serial"),
                                     .speed = 1};
    if (!read_profile(call, options) || !read_scenario(call, options)) return false;
    for (size_t i = 0; i < call->flag_count; i++) {
        const vk_given_flag *given = &call->flags[i];
        if (strcmp(given->flag->name, "set") == 0 && !read_setting(call, options, given->value)) return false;
        if (strcmp(given->flag->name, "without") == 0 && !read_absent(call, options, given->value)) return false;
    }
    return read_start(call, options) && read_numbers(call, options);
}
