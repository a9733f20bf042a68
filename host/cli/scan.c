#include "host/cli/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/escape.h"
#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/cli/device_text.h"
#include "host/client/peripheral.h"
#include "host/client/source.h"
#include "host/client/strap.h"

enum { USUAL_S = 5 };

typedef struct {
    bool as_json;
    size_t count;
} listing;

static void put_member(const char *before, const char *text) {
    fputs(before, stdout);
    vk_put_json_text(stdout, *text ? text : NULL);
}

static void print_entry(listing *list, const char *source, const char *kind, const vk_sighting *seen) {
    if (list->as_json) {
        put_member(list->count > 0 ? ",\n {\"source\": " : "[{\"source\": ", source);
        put_member(", \"kind\": ", kind);
        put_member(", \"name\": ", seen->name);
        put_member(", \"serial\": ", seen->serial);
        fputs(", \"signal_dbm\": ", stdout);
        vk_put_json_number(stdout, seen->rssi_dbm ? (double)seen->rssi_dbm : NAN, 0);
        putchar('}');
    } else {
        printf("%-21s  %-11s  %s%s%s", source, kind, seen->name, *seen->serial ? " " : "", seen->serial);
        if (seen->rssi_dbm) printf("  (%d dBm)", seen->rssi_dbm);
        putchar('\n');
    }
    list->count++;
    fflush(stdout);
}

static const char *kind_of(const vk_sighting *seen) {
    static const struct {
        vk_strap_characteristic which;
        const char *kind;
    } kinds[] = {{VK_STRAP_WATCH_ECG, "watch"},
                 {VK_STRAP_OXIMETER, "oximeter"},
                 {VK_STRAP_HEART_RATE, "heart_rate"},
                 {VK_STRAP_TEMPERATURE, "thermometer"}};
    if (seen->is_ours) return "vitalkit";
    if (vk_starts_with(seen->name, "Polar H10")) return "polar_ecg";
    for (size_t i = 0; i < VK_COUNT(kinds); i++)
        if (strstr(seen->services, vk_strap_uuids[kinds[i].which].service)) return kinds[i].kind;
    return NULL;
}

static int nearest_first(const void *a, const void *b) {
    return ((const vk_sighting *)b)->rssi_dbm - ((const vk_sighting *)a)->rssi_dbm;
}

static bool list_bluetooth(listing *list, double seconds, bool all, vk_error *error) {
    vk_sighting *near = NULL;
    size_t count = 0;
    const bool done = vk_peripheral_scan((int64_t)(seconds * 1000), &near, &count, error);
    if (count > 1) qsort(near, count, sizeof *near, nearest_first);
    for (size_t i = 0; i < count; i++) {
        char source[sizeof VK_BLE_PREFIX + sizeof near->address];
        const char *kind = kind_of(&near[i]);
        snprintf(source, sizeof source, VK_BLE_PREFIX "%s", near[i].address);
        if (kind || all) print_entry(list, source, kind ? kind : "unknown", &near[i]);
    }
    free(near);
    return done;
}

static void list_port(listing *list, const char *path) {
    vk_sighting seen = {0};
    vk_reply about = {0};
    vk_error error;
    vk_connection *connection = vk_source_probe(path, &error);
    const bool answers = connection && vk_connection_ask(connection, VK_ASK_ABOUT, NULL, &about, &error);
    if (connection) vk_connection_close(connection);
    vk_set_clean_text(seen.name, sizeof seen.name, vk_reply_text(&about, VK_KEY_NAME, ""));
    vk_set_clean_text(seen.serial, sizeof seen.serial, vk_reply_text(&about, VK_KEY_SERIAL, ""));
    print_entry(list, path, answers ? "vitalkit" : "unknown", &seen);
}

static int run(const vk_call *call) {
    listing list = {.as_json = vk_call_flag(call, "json") != NULL};
    double seconds = USUAL_S;
    glob_t ports = {0};
    vk_error error;
    if (!vk_call_number(call, "seconds", 0.1, 3600, &seconds)) return VK_EXIT_USAGE;
    vk_source_find_ports(&ports);
    for (size_t i = 0; i < ports.gl_pathc; i++)
        if (vk_source_is_port(ports.gl_pathv[i])) list_port(&list, ports.gl_pathv[i]);
    globfree(&ports);
    const bool has_listened = list_bluetooth(&list, seconds, vk_call_flag(call, "all") != NULL, &error);
    if (!has_listened && list.count == 0) return vk_print_error(&error);
    if (list.as_json) puts(list.count > 0 ? "]" : "[]");
    if (!has_listened) vk_print_warning("%s", error.text);
    if (list.count == 0) fputs("no sensor was found; wake it or put it on, and disconnect it from any phone\n", stderr);
    return VK_EXIT_DONE;
}

const vk_command vk_scan_command = {
    .name = "scan",
    .operands = "",
    .summary = "List the devices that are near, and those on the serial ports",
    .details =
        "The first word of each line is a SOURCE for record, download and device. Each USB serial port (or each\n"
        "that VITALKIT_PORTS names) gets a greeting.",
    .example = "vitalkit scan --seconds 10",
    .flags = (const vk_flag[]){{"seconds", "N", "for how long to listen (5)", false},
                               {"all", NULL, "also list Bluetooth devices that offer no known measurement", false},
                               {"json", NULL, "print JSON", false},
                               {0}},
    .run = run,
};
