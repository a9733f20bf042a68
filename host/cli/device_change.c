/* The actions that change something. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/memory.h"
#include "host/cli/device_actions.h"
#include "host/cli/device_text.h"
#include "host/client/card.h"
#include "host/client/control.h"

enum { MOST_SETTINGS = 1000, START_POLL_MS = 100 };

/* ---- Settings. ---- */

static bool explain_choices(vk_connection *connection, const char *name, const char *value, vk_error *error) {
    vk_reply entry = {0};
    for (int64_t i = 0; i < MOST_SETTINGS && entry.status == VK_OK; i++) {
        if (!vk_connection_ask_number(connection, VK_ASK_SETTING, VK_KEY_INDEX, i, &entry, error)) return false;
        if (strcmp(vk_reply_text(&entry, VK_KEY_NAME, ""), name) == 0) break;
    }
    return vk_fail(error, "%s cannot be \"%s\": it takes %s", name, vk_device_words(value).text,
                   vk_device_words(vk_reply_text(&entry, VK_KEY_CHOICES, "a text of up to 24 bytes")).text);
}

static int set_one(const vk_call *call, vk_connection *connection, const char *name, const char *value) {
    vk_reply reply;
    vk_error error;
    if (strcmp(name, "clock") == 0) {
        if (strcmp(value, "now") != 0) return vk_call_misused(call, "the clock can only be set to now");
        return vk_control_set_clock(connection, &error) ? VK_EXIT_DONE : vk_print_error(&error);
    }
    if (!vk_control_set(connection, name, value, &reply, &error)) return vk_print_error(&error);
    if (reply.status == VK_ERR_NOT_FOUND)
        return vk_call_misused(call, "this device has no setting \"%s\" (set alone lists them)", name);
    if (reply.status == VK_ERR_ARGUMENT) {
        explain_choices(connection, name, value, &error);
        return vk_call_misused(call, "%s", error.text);
    }
    return vk_control_check(connection, &reply, "a new setting", &error) ? VK_EXIT_DONE : vk_print_error(&error);
}

int vk_device_set_action(const vk_call *call, vk_source *source) {
    if (call->operand_count == 2) return vk_device_show_settings(call, source);
    for (size_t i = 2; i < call->operand_count; i++)
        if (!strchr(call->operands[i], '='))
            return vk_call_misused(call, "\"%s\" is not NAME=VALUE", call->operands[i]);
    int status = VK_EXIT_DONE;
    for (size_t i = 2; i < call->operand_count && status == VK_EXIT_DONE; i++) {
        char *name = vk_copy_text(call->operands[i]), *value = strchr(name, '=');
        *value++ = '\0';
        status = set_one(call, source->connection, name, value);
        free(name);
    }
    return status;
}

/* ---- Recording. ---- */

/* It may yet come to nothing, until the sensors and the memory have started. */
static bool await_start(vk_connection *connection, vk_reply *status, vk_error *error) {
    for (bool has_told = false; vk_connection_ask(connection, VK_ASK_STATUS, NULL, status, error);) {
        if (vk_reply_number(status, VK_KEY_RECORDING, -1) >= 0) return true;
        if (!vk_reply_number(status, VK_KEY_ACTIVE, 0)) return vk_control_refusal(connection, status, error);
        if (!has_told && strcmp(vk_reply_text(status, VK_KEY_STATE, ""), "waiting") == 0) {
            fputs("waiting for a finger on the sensor\n", stderr);
            has_told = true;
        }
        if (!vk_connection_pause(connection, START_POLL_MS, error)) break;
    }
    return false;
}

int vk_device_start_action(const vk_call *call, vk_source *source) {
    int mode = VK_SAVED_MODE;
    uint32_t duration_ms = 0;
    vk_reply status;
    vk_error error;
    if (!vk_call_recording_plan(call, &mode, &duration_ms)) return VK_EXIT_USAGE;
    if (!vk_control_start(source->connection, mode, duration_ms, &error) ||
        !await_start(source->connection, &status, &error))
        return vk_print_error(&error);
    const int64_t id = vk_reply_number(&status, VK_KEY_RECORDING, 0);
    if (id > 0) printf("recording %" PRId64 " has started\n", id);
    if (id == 0) puts("it streams and stores nothing: take that with vitalkit record, or it soon stops");
    return VK_EXIT_DONE;
}

int vk_device_stop_action(const vk_call *call, vk_source *source) {
    vk_reply reply, status;
    vk_error error;
    (void)call;
    if (!vk_connection_ask(source->connection, VK_ASK_STOP, NULL, &reply, &error) ||
        (reply.status != VK_ERR_STATE && !vk_control_check(source->connection, &reply, "to stop", &error)) ||
        !vk_connection_await_end(source->connection, VK_KEY_ACTIVE, &status, &error))
        return vk_print_error(&error);
    puts(reply.status == VK_OK ? "the recording has ended" : "it was not recording");
    return VK_EXIT_DONE;
}

static bool put_cuff(const char *text, vk_packer *fields) {
    char *rest = NULL;
    vk_put_number_field(fields, VK_KEY_KIND, VK_EVENT_CUFF);
    vk_put_number_field(fields, VK_KEY_SYSTOLIC_MMHG, strtol(text, &rest, 10));
    if (*rest != '/') return false;
    vk_put_number_field(fields, VK_KEY_DIASTOLIC_MMHG, strtol(rest + 1, &rest, 10));
    return *rest == '\0';
}

int vk_device_mark_action(const vk_call *call, vk_source *source) {
    const char *cuff = vk_call_flag(call, "cuff");
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_reply reply = {.status = VK_ERR_ARGUMENT};
    vk_error error;
    if (call->operand_count > 2) vk_put_text_field(&fields, VK_KEY_TEXT, call->operands[2]);
    if ((!cuff || put_cuff(cuff, &fields)) &&
        !vk_connection_ask(source->connection, VK_ASK_MARK, &fields, &reply, &error))
        return vk_print_error(&error);
    if (reply.status == VK_ERR_ARGUMENT)
        return vk_call_misused(call,
                               cuff ? "--cuff takes a reading such as 120/80" : "a mark has at most 96 bytes of text");
    if (reply.status == VK_ERR_STATE)
        vk_error_set(&error, "%s: the device is not recording, so there is nothing to mark; start it first",
                     source->name);
    else if (vk_control_check(source->connection, &reply, "the mark", &error))
        return VK_EXIT_DONE;
    return vk_print_error(&error);
}

/* ---- Erasing. ---- */

static int confirm(const vk_call *call, const char *what) {
    char answer[16] = "";
    if (vk_call_flag(call, "yes")) return VK_EXIT_DONE;
    if (!isatty(STDIN_FILENO)) return vk_call_misused(call, "this would erase %s for good; add --yes to do so", what);
    fprintf(stderr, "Erase %s for good? Type yes: ", what);
    if (fgets(answer, sizeof answer, stdin) && strcmp(answer, "yes\n") == 0) return VK_EXIT_DONE;
    fputs("nothing was erased\n", stderr);
    return VK_EXIT_FAILED;
}

static int finish_erasing(vk_source *source, const vk_reply *reply) {
    vk_reply status;
    vk_error error;
    if (reply->status == VK_ERR_IDENTITY)
        vk_error_set(&error, "%s: it has made another recording meanwhile; nothing was erased", source->name);
    else if (vk_control_check(source->connection, reply, "to erase", &error) &&
             vk_connection_await_end(source->connection, VK_KEY_ERASING, &status, &error))
        return puts("the memory is empty") < 0 ? VK_EXIT_FAILED : VK_EXIT_DONE;
    return vk_print_error(&error);
}

int vk_device_erase_action(const vk_call *call, vk_source *source) {
    vk_reply status, reply;
    vk_error error;
    char what[64];
    if (!vk_connection_ask(source->connection, VK_ASK_STATUS, NULL, &status, &error)) return vk_print_error(&error);
    const vk_status memory = (vk_status)vk_reply_number(&status, VK_KEY_RESULT, VK_ERR_UNSUPPORTED);
    const int64_t count = (uint32_t)vk_reply_number(&status, VK_KEY_RECORDINGS, 0);
    const int64_t newest = (uint32_t)vk_reply_number(&status, VK_KEY_FIRST_RECORDING, 1) + count - 1;
    if (memory != VK_OK) {
        vk_memory_failure(source->name, memory, &error);
        return vk_print_error(&error);
    }
    snprintf(what, sizeof what, "%" PRId64 " recording%s", count, count == 1 ? "" : "s");
    const int answer = count > 0 ? confirm(call, what) : VK_EXIT_DONE;
    if (answer != VK_EXIT_DONE) return answer;
    if (!vk_connection_ask_number(source->connection, VK_ASK_ERASE, VK_KEY_RECORDING, newest, &reply, &error))
        return vk_print_error(&error);
    return finish_erasing(source, &reply);
}

int vk_device_format_card(const vk_call *call) {
    vk_error error;
    char what[200];
    snprintf(what, sizeof what, "all that %s holds", call->operands[0]);
    const int answer = confirm(call, what);
    if (answer != VK_EXIT_DONE) return answer;
    if (!vk_format_card(call->operands[0], &error)) return vk_print_error(&error);
    puts("the card is empty, and ready for a device");
    return VK_EXIT_DONE;
}

int vk_device_format_action(const vk_call *call, vk_source *source) {
    vk_reply reply;
    vk_error error;
    const int answer = confirm(call, "all that the device's memory holds");
    if (answer != VK_EXIT_DONE) return answer;
    if (!vk_connection_ask(source->connection, VK_ASK_FORMAT, NULL, &reply, &error)) return vk_print_error(&error);
    return finish_erasing(source, &reply);
}
