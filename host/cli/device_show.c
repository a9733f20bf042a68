/* The actions that only show something, for a person or as JSON. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "firmware/device/link.h"
#include "host/base/escape.h"
#include "host/base/memory.h"
#include "host/cli/device_actions.h"
#include "host/cli/device_text.h"
#include "host/client/control.h"
#include "host/client/download.h"

enum { MOST_ENTRIES = 1000 }; /* Of a list that a device ends by itself. */

/* ---- JSON: one object, or an array of them. ---- */

typedef struct {
    bool wanted;
    size_t objects, members;
} json;

static json json_for(const vk_call *call) { return (json){.wanted = vk_call_flag(call, "json") != NULL}; }

static void put_key(json *out, const char *key) { printf("%s\"%s\": ", out->members++ ? ", " : "{", key); }

static void put_text(json *out, const char *key, const char *text) {
    put_key(out, key);
    vk_put_json_text(stdout, text && *text ? vk_device_words(text).text : NULL);
}

static void put_number(json *out, const char *key, int64_t number) {
    put_key(out, key);
    if (number == VK_NO_NUMBER) fputs("null", stdout);
    if (number != VK_NO_NUMBER) printf("%" PRId64, number);
}

static void put_seconds(json *out, const char *key, int64_t time_ms) {
    put_key(out, key);
    vk_put_json_number(stdout, time_ms >= 0 ? (double)time_ms / 1000 : NAN, 3);
}

static void put_truth(json *out, const char *key, bool truth) {
    put_key(out, key);
    fputs(truth ? "true" : "false", stdout);
}

static void begin_entry(json *out) {
    fputs(out->objects++ ? "},\n  " : "[\n  ", stdout);
    out->members = 0;
}

static void end_entries(const json *out, const char *if_none) {
    if (out->wanted) puts(out->objects ? "}\n]" : "[]");
    if (!out->wanted && out->objects == 0) puts(if_none);
}

/* ---- Status. ---- */

static vk_words utc_words(const vk_reply *reply, const char *before_time, const char *after) {
    const int64_t time_us = vk_reply_number(reply, VK_KEY_TIME_US, -1);
    vk_words words;
    vk_start_text(words.text, &(vk_record_start){.known = time_us >= 0, .time_us = time_us}, before_time, ":");
    if (*words.text) snprintf(words.text + strlen(words.text), VK_START_TEXT_BYTES, "%s", after);
    return words;
}

/* What a device would have answered, as far as its memory tells. */
static void describe_image(const vk_image *image, vk_reply *about, vk_reply *status) {
    static const vk_key identity[] = {VK_KEY_DEVICE, VK_KEY_SERIAL, VK_KEY_HARDWARE, VK_KEY_FIRMWARE};
    vk_packer who = {.bytes = about->bytes, .capacity = sizeof about->bytes};
    vk_packer how = {.bytes = status->bytes, .capacity = sizeof status->bytes};
    vk_unpacker texts = {0};
    texts.bytes = vk_store_load(&image->store, VK_STORE_IDENTITY, &texts.size);
    for (size_t i = 0; i < VK_COUNT(identity); i++) vk_put_text_field(&who, identity[i], vk_unpack_text(&texts));
    const vk_store_info memory = vk_store_describe(&image->store);
    vk_put_number_field(&how, VK_KEY_RESULT, VK_OK);
    vk_put_number_field(&how, VK_KEY_RECORDINGS, (int64_t)image->count);
    if (memory.size > 0) vk_put_number_field(&how, VK_KEY_MEMORY_BYTES, (int64_t)memory.size);
    if (memory.size > 0) vk_put_number_field(&how, VK_KEY_FREE_BYTES, (int64_t)memory.room);
    about->size = who.size;
    status->size = how.size;
}

static void print_status_json(const vk_reply *about, const vk_reply *status) {
    static const struct {
        const char *name;
        vk_key key;
    } who[] = {{"device", VK_KEY_DEVICE},
               {"name", VK_KEY_NAME},
               {"serial", VK_KEY_SERIAL},
               {"hardware", VK_KEY_HARDWARE},
               {"firmware", VK_KEY_FIRMWARE}},
      texts[] = {{"state", VK_KEY_STATE}, {"progress", VK_KEY_PROGRESS}, {"end", VK_KEY_END}},
      numbers[] = {{"recording", VK_KEY_RECORDING},       {"battery_pct", VK_KEY_BATTERY_PCT},
                   {"battery_mv", VK_KEY_BATTERY_MV},     {"recordings", VK_KEY_RECORDINGS},
                   {"memory_bytes", VK_KEY_MEMORY_BYTES}, {"free_bytes", VK_KEY_FREE_BYTES}};
    const int64_t mode = vk_reply_number(status, VK_KEY_MODE, 0);
    json out = {0};
    for (size_t i = 0; i < VK_COUNT(who); i++) put_text(&out, who[i].name, vk_reply_text(about, who[i].key, NULL));
    for (size_t i = 0; i < VK_COUNT(texts); i++)
        put_text(&out, texts[i].name, vk_reply_text(status, texts[i].key, NULL));
    put_text(&out, "mode", mode ? vk_mode_name(mode) : NULL);
    put_seconds(&out, "elapsed_s", vk_reply_number(status, VK_KEY_ELAPSED_MS, -1));
    put_seconds(&out, "duration_s", vk_reply_number(status, VK_KEY_DURATION_MS, -1));
    put_text(&out, "clock", utc_words(status, "T", "Z").text);
    if (vk_reply_text(status, VK_KEY_STATE, NULL))
        put_truth(&out, "charging", vk_reply_number(status, VK_KEY_CHARGING, 0));
    else
        put_text(&out, "charging", NULL); /* A memory alone cannot tell. */
    const vk_status memory = (vk_status)vk_reply_number(status, VK_KEY_RESULT, VK_ERR_UNSUPPORTED);
    put_text(&out, "memory", memory == VK_OK ? "ok" : vk_status_text(memory));
    for (size_t i = 0; i < VK_COUNT(numbers); i++)
        put_number(&out, numbers[i].name, vk_reply_number(status, numbers[i].key, VK_NO_NUMBER));
    puts("}");
}

static void print_row(const char *label, const char *text) {
    if (*text) printf("%-11s %s\n", label, vk_device_words(text).text);
}

static void print_activity(const vk_reply *status) {
    const int64_t elapsed_ms = vk_reply_number(status, VK_KEY_ELAPSED_MS, -1);
    const int64_t duration_ms = vk_reply_number(status, VK_KEY_DURATION_MS, -1);
    const int64_t percent = vk_reply_number(status, VK_KEY_BATTERY_PCT, -1);
    const int64_t battery_mv = vk_reply_number(status, VK_KEY_BATTERY_MV, -1);
    const vk_words clock = utc_words(status, " ", " UTC");
    printf("%-11s %s", "state", vk_device_words(vk_reply_text(status, VK_KEY_STATE, "unknown")).text);
    if (elapsed_ms >= 0)
        printf(" in mode %s, %s", vk_mode_name(vk_reply_number(status, VK_KEY_MODE, -1)),
               vk_duration_words(elapsed_ms).text);
    if (duration_ms >= 0) printf(" of %s", vk_duration_words(duration_ms).text);
    putchar('\n');
    print_row("last step", vk_reply_text(status, VK_KEY_PROGRESS, ""));
    if (vk_reply_text(status, VK_KEY_END, NULL))
        print_row("last end", vk_end_words(vk_reply_text(status, VK_KEY_END, "")));
    print_row("clock", *clock.text ? clock.text : "not set");
    printf("%-11s ", "battery");
    if (percent >= 0) printf("%" PRId64 " %%%s", percent, battery_mv >= 0 ? ", " : "");
    if (battery_mv >= 0) printf("%.2f V", (double)battery_mv / 1000);
    printf("%s%s\n", percent < 0 && battery_mv < 0 ? "unknown" : "",
           vk_reply_number(status, VK_KEY_CHARGING, 0) ? ", charging" : "");
}

static void print_status(const vk_reply *about, const vk_reply *status) {
    const vk_status memory = (vk_status)vk_reply_number(status, VK_KEY_RESULT, VK_ERR_UNSUPPORTED);
    const int64_t size = vk_reply_number(status, VK_KEY_MEMORY_BYTES, 0);
    print_row("device", vk_reply_text(about, VK_KEY_DEVICE, ""));
    print_row("name", vk_reply_text(about, VK_KEY_NAME, ""));
    print_row("serial", vk_reply_text(about, VK_KEY_SERIAL, ""));
    print_row("hardware", vk_reply_text(about, VK_KEY_HARDWARE, ""));
    print_row("firmware", vk_reply_text(about, VK_KEY_FIRMWARE, ""));
    if (vk_reply_text(status, VK_KEY_STATE, NULL)) print_activity(status);
    if (memory != VK_OK) {
        print_row("memory", vk_memory_words(memory));
        return;
    }
    if (size > 0)
        printf("%-11s %s free of %s%s\n", "memory",
               vk_size_words((uint64_t)vk_reply_number(status, VK_KEY_FREE_BYTES, 0)).text,
               vk_size_words((uint64_t)size).text, vk_reply_number(status, VK_KEY_ERASING, 0) ? ", erasing" : "");
    printf("%-11s %" PRId64 "\n", "recordings", vk_reply_number(status, VK_KEY_RECORDINGS, 0));
}

int vk_device_status_action(const vk_call *call, vk_source *source) {
    vk_reply about = {0}, status = {0};
    vk_error error;
    if (source->image)
        describe_image(source->image, &about, &status);
    else if (!vk_connection_ask(source->connection, VK_ASK_ABOUT, NULL, &about, &error) ||
             !vk_connection_ask(source->connection, VK_ASK_STATUS, NULL, &status, &error))
        return vk_print_error(&error);
    (vk_call_flag(call, "json") ? print_status_json : print_status)(&about, &status);
    return VK_EXIT_DONE;
}

/* ---- Recordings. ---- */

static void print_recording(json *out, const vk_listed_recording *recording) {
    char start[VK_START_TEXT_BYTES];
    vk_start_text(start, &recording->start, out->wanted ? "T" : " ", ":");
    if (!out->wanted) {
        if (out->objects++ == 0) printf("%6s  %-19s  %10s  %9s\n", "number", "start", "length", "size");
        printf("%6" PRIu32 "  %-19s  %10s  %9s%s%s%s\n", recording->id, *start ? start : "unknown",
               vk_duration_words(recording->duration_ms).text, vk_size_words(recording->size).text,
               recording->finished ? "" : "  not ended", recording->uncertain ? "  times uncertain" : "",
               recording->lost_size > 0 ? "  damaged" : "");
        return;
    }
    begin_entry(out);
    put_number(out, "number", recording->id);
    put_text(out, "start", start);
    put_number(out, "zone_min", recording->start.has_zone ? recording->start.zone_minutes : VK_NO_NUMBER);
    put_seconds(out, "duration_s", recording->duration_ms);
    put_number(out, "size_bytes", (int64_t)recording->size);
    put_truth(out, "finished", recording->finished);
    put_truth(out, "times_uncertain", recording->uncertain);
}

int vk_device_list_action(const vk_call *call, vk_source *source) {
    vk_listed_recording *list = NULL;
    size_t count = 0;
    vk_error error;
    json out = json_for(call);
    const bool listed = vk_source_list(source, &list, &count, &error);
    for (size_t i = 0; listed && i < count; i++) print_recording(&out, &list[i]);
    if (listed) end_entries(&out, "no recordings");
    free(list);
    return listed ? VK_EXIT_DONE : vk_print_error(&error);
}

/* ---- Lists that a device gives an entry at a time. ---- */

/* False if the entry is bad news. */
typedef bool entry_printer(json *out, const vk_reply *entry);

static int print_entries(const vk_call *call, vk_source *source, vk_operation operation, entry_printer *print,
                         const char *if_none) {
    json out = json_for(call);
    bool is_well = true;
    for (int64_t index = 0; index < MOST_ENTRIES; index++) {
        vk_reply entry;
        vk_error error;
        if (!vk_connection_ask_number(source->connection, operation, VK_KEY_INDEX, index, &entry, &error))
            return vk_print_error(&error);
        if (entry.status == VK_ERR_NOT_FOUND) break;
        if (!vk_control_check(source->connection, &entry, "to tell", &error)) return vk_print_error(&error);
        if (out.wanted) begin_entry(&out);
        if (!out.wanted) out.objects++;
        is_well = print(&out, &entry) && is_well;
    }
    end_entries(&out, if_none);
    return is_well ? VK_EXIT_DONE : VK_EXIT_FAILED;
}

static bool print_fault(json *out, const vk_reply *entry) {
    static const char *const resets[] = {"power came on", "reset by the watchdog", "reset after a crash",
                                         "reset on request"};
    const char *part = vk_reply_text(entry, VK_KEY_NAME, "");
    const uint32_t detail = (uint32_t)vk_reply_number(entry, VK_KEY_DETAIL, 0);
    const bool is_reset = strcmp(part, vk_hardware_name(VK_HARDWARE_NONE)) == 0;
    const char *what = !is_reset                   ? vk_status_text((vk_status)detail)
                       : detail < VK_COUNT(resets) ? resets[detail]
                                                   : "reset";
    const vk_words time = out->wanted ? utc_words(entry, "T", "Z") : utc_words(entry, " ", " UTC");
    if (!out->wanted) {
        printf("%-23s  %-10s  %s\n", *time.text ? time.text : "unknown time", vk_device_words(part).text, what);
        return true;
    }
    put_text(out, "time", time.text);
    put_text(out, "part", part);
    put_text(out, "what", what);
    return true;
}

int vk_device_log_action(const vk_call *call, vk_source *source) {
    static const char nothing[] = "nothing is logged";
    if (!source->image) return print_entries(call, source, VK_ASK_LOG, print_fault, nothing);
    json out = json_for(call);
    vk_store_error fault;
    for (size_t age = 0; vk_store_logged_error(&source->image->store, age, &fault); age++) {
        vk_reply entry = {0};
        vk_packer fields = {.bytes = entry.bytes, .capacity = sizeof entry.bytes};
        vk_link_put_fault(&fault, &fields);
        entry.size = fields.size;
        if (out.wanted) begin_entry(&out);
        if (!out.wanted) out.objects++;
        print_fault(&out, &entry);
    }
    end_entries(&out, nothing);
    return VK_EXIT_DONE;
}

static bool print_test(json *out, const vk_reply *entry) {
    const vk_status result = (vk_status)vk_reply_number(entry, VK_KEY_RESULT, VK_ERR_IO);
    const char *part = vk_reply_text(entry, VK_KEY_NAME, "");
    const char *verdict = result == VK_OK ? "ok" : result == VK_ERR_NOT_FOUND ? "not fitted" : "failed";
    const bool has_failed = result != VK_OK && result != VK_ERR_NOT_FOUND;
    if (out->wanted) {
        put_text(out, "part", part);
        put_text(out, "result", result == VK_ERR_NOT_FOUND ? "not_fitted" : verdict);
        put_text(out, "reason", has_failed ? vk_status_text(result) : NULL);
    } else {
        printf("%-11s %s%s%s\n", vk_device_words(part).text, verdict, has_failed ? ": " : "",
               has_failed ? vk_status_text(result) : "");
    }
    return !has_failed;
}

int vk_device_selftest_action(const vk_call *call, vk_source *source) {
    vk_reply reply;
    vk_error error;
    if (!vk_connection_ask(source->connection, VK_ASK_TEST, NULL, &reply, &error) ||
        !vk_control_check(source->connection, &reply, "a self-test", &error))
        return vk_print_error(&error);
    return print_entries(call, source, VK_ASK_TEST_RESULT, print_test, "it has nothing to test");
}

static bool print_setting(json *out, const vk_reply *entry) {
    const char *name = vk_reply_text(entry, VK_KEY_NAME, ""), *value = vk_reply_text(entry, VK_KEY_VALUE, "");
    const char *choices = vk_reply_text(entry, VK_KEY_CHOICES, NULL);
    if (out->wanted) {
        put_text(out, "name", name);
        put_text(out, "value", value);
        put_text(out, "choices", choices);
    } else {
        printf("%-25s %-12s %s\n", vk_device_words(name).text, vk_device_words(value).text,
               vk_device_words(choices ? choices : "a text").text);
    }
    return true;
}

int vk_device_show_settings(const vk_call *call, vk_source *source) {
    return print_entries(call, source, VK_ASK_SETTING, print_setting, "it has no settings");
}
