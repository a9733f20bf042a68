#ifdef VK_HAS_SYSTEMD
#include "host/base/bluez.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/text.h"

#define BLUEZ "org.bluez"
#define OBJECTS "org.freedesktop.DBus.ObjectManager"
#define AGENT "/org/vitalkit/agent"

enum { ANSWER_MS = 10000, LONGEST_CALL_US = 60000000, NO_COMPANY = 0xFFFF };

/* ---- The mirror. ---- */

const vk_bluez_object *vk_bluez_find(const vk_bluez *bluez, const char *path) {
    for (size_t i = 0; i < bluez->count; i++)
        if (strcmp(bluez->objects[i].path, path) == 0) return &bluez->objects[i];
    return NULL;
}

bool vk_bluez_is(const vk_bluez_object *object, const char *interface, const char *parent) {
    const size_t length = strlen(parent);
    return strcmp(object->interface, interface) == 0 && strncmp(object->path, parent, length) == 0 &&
           object->path[length] == '/';
}

void vk_bluez_read_entries(sd_bus_message *message, vk_bluez_entry *take, void *user) {
    if (sd_bus_message_enter_container(message, 'a', "{sv}") <= 0) return;
    while (sd_bus_message_enter_container(message, 'e', "sv") > 0) {
        const char *key = NULL, *type = NULL;
        if (sd_bus_message_read(message, "s", &key) <= 0 || sd_bus_message_peek_type(message, NULL, &type) <= 0) return;
        sd_bus_message_enter_container(message, 'v', type);
        take(user, key, type, message);
        if (sd_bus_message_at_end(message, false) == 0) sd_bus_message_skip(message, NULL);
        sd_bus_message_exit_container(message);
        sd_bus_message_exit_container(message);
    }
    sd_bus_message_exit_container(message);
}

static void take_services(vk_bluez_object *object, sd_bus_message *message) {
    size_t size = 0;
    sd_bus_message_enter_container(message, 'a', "s");
    for (const char *uuid = NULL; sd_bus_message_read(message, "s", &uuid) > 0;)
        if (size + strlen(uuid) + 1 < sizeof object->services)
            size += (size_t)snprintf(object->services + size, sizeof object->services - size, "%s ", uuid);
    sd_bus_message_exit_container(message);
}

static void take_makers_data(vk_bluez_object *object, sd_bus_message *message) {
    sd_bus_message_enter_container(message, 'a', "{qv}");
    for (uint16_t company = 0; sd_bus_message_enter_container(message, 'e', "qv") > 0;) {
        const void *bytes = NULL;
        size_t size = 0;
        char text[sizeof object->makers_data] = "";
        if (sd_bus_message_read(message, "q", &company) <= 0 || sd_bus_message_enter_container(message, 'v', "ay") <= 0)
            return;
        sd_bus_message_read_array(message, 'y', &bytes, &size);
        if (company == NO_COMPANY && size > 0 && size < sizeof text)
            vk_set_clean_text(object->makers_data, sizeof text, memcpy(text, bytes, size));
        sd_bus_message_exit_container(message);
        sd_bus_message_exit_container(message);
    }
    sd_bus_message_exit_container(message);
}

static void take_text(vk_bluez_object *object, const char *key, const char *text) {
    if (strcmp(key, "Address") == 0) vk_set_clean_text(object->address, sizeof object->address, text);
    if (strcmp(key, "Name") == 0) vk_set_clean_text(object->name, sizeof object->name, text);
    if (strcmp(key, "UUID") == 0) vk_set_clean_text(object->uuid, sizeof object->uuid, text);
}

static void take_truth(vk_bluez_object *object, const char *key, bool truth) {
    if (strcmp(key, "Powered") == 0) object->powered = truth;
    if (strcmp(key, "Connected") == 0) object->connected = truth;
    if (strcmp(key, "ServicesResolved") == 0) object->resolved = truth;
    if (strcmp(key, "Paired") == 0) object->paired = truth;
    if (strcmp(key, "Bonded") == 0) object->bonded = truth, object->tells_bonds = true;
}

typedef struct {
    vk_bluez *bluez;
    vk_bluez_object *object;
    bool is_news;
} update;

static void take_property(void *user, const char *key, const char *type, sd_bus_message *message) {
    const update *job = user;
    vk_bluez_object *object = job->object;
    union {
        const char *text;
        const void *bytes;
        int truth;
        int16_t level;
        uint16_t count;
    } value;
    size_t size = 0;
    if (strchr("sbnq", *type) && sd_bus_message_read_basic(message, *type, &value) > 0) {
        if (*type == 's') take_text(object, key, value.text);
        if (*type == 'b') take_truth(object, key, value.truth);
        if (*type == 'n' && strcmp(key, "RSSI") == 0) object->rssi_dbm = value.level;
        if (*type == 'q' && strcmp(key, "MTU") == 0) object->mtu = value.count;
    }
    if (strcmp(key, "UUIDs") == 0 && strcmp(type, "as") == 0) take_services(object, message);
    if (strcmp(key, "ManufacturerData") == 0 && strcmp(type, "a{qv}") == 0) take_makers_data(object, message);
    if (strcmp(key, "Value") == 0 && job->is_news && job->bluez->notified &&
        sd_bus_message_read_array(message, 'y', &value.bytes, &size) > 0)
        job->bluez->notified(job->bluez->user, object, value.bytes, size);
}

static vk_bluez_object *mirrored(vk_bluez *bluez, const char *path, const char *interface) {
    const vk_bluez_object *found = vk_bluez_find(bluez, path);
    return found && strcmp(found->interface, interface) == 0 ? &bluez->objects[found - bluez->objects] : NULL;
}

static vk_bluez_object *add_object(vk_bluez *bluez, const char *path, const char *interface) {
    static const char *const kept[] = {VK_BLUEZ_ADAPTER, VK_BLUEZ_DEVICE, VK_BLUEZ_CHARACTERISTIC};
    for (size_t i = 0; i < VK_COUNT(kept) && !vk_bluez_find(bluez, path); i++) {
        if (strcmp(interface, kept[i]) != 0 || strlen(path) >= sizeof bluez->objects->path) continue;
        bluez->objects = vk_resize(bluez->objects, bluez->count + 1, sizeof *bluez->objects);
        vk_bluez_object *object = &bluez->objects[bluez->count++];
        *object = (vk_bluez_object){.interface = kept[i]};
        snprintf(object->path, sizeof object->path, "%s", path);
    }
    return mirrored(bluez, path, interface);
}

/* The handlers of signals return 0, so that sd-bus goes on. */
static int take_object(sd_bus_message *message, void *bluez, sd_bus_error *unused) {
    const char *path = NULL, *interface = NULL;
    (void)unused;
    if (sd_bus_message_read(message, "o", &path) <= 0 || sd_bus_message_enter_container(message, 'a', "{sa{sv}}") <= 0)
        return 0;
    while (sd_bus_message_enter_container(message, 'e', "sa{sv}") > 0 &&
           sd_bus_message_read(message, "s", &interface) > 0) {
        update job = {bluez, add_object(bluez, path, interface), false};
        if (job.object)
            vk_bluez_read_entries(message, take_property, &job);
        else
            sd_bus_message_skip(message, "a{sv}");
        sd_bus_message_exit_container(message);
    }
    sd_bus_message_exit_container(message);
    return 0;
}

static int drop_object(sd_bus_message *message, void *user, sd_bus_error *unused) {
    vk_bluez *bluez = user;
    const char *path = NULL, *interface = NULL;
    (void)unused;
    if (sd_bus_message_read(message, "o", &path) <= 0 || sd_bus_message_enter_container(message, 'a', "s") <= 0)
        return 0;
    while (sd_bus_message_read(message, "s", &interface) > 0) {
        vk_bluez_object *object = mirrored(bluez, path, interface);
        if (object) *object = bluez->objects[--bluez->count];
    }
    return 0;
}

static int take_change(sd_bus_message *message, void *bluez, sd_bus_error *unused) {
    const char *interface = NULL;
    (void)unused;
    if (sd_bus_message_read(message, "s", &interface) <= 0) return 0;
    update job = {bluez, mirrored(bluez, sd_bus_message_get_path(message), interface), true};
    if (job.object) vk_bluez_read_entries(message, take_property, &job);
    return 0;
}

static int take_departure(sd_bus_message *message, void *user, sd_bus_error *unused) {
    vk_bluez *bluez = user;
    const char *name = NULL, *last_owner = NULL;
    (void)unused;
    if (sd_bus_message_read(message, "ss", &name, &last_owner) <= 0 || !*last_owner) return 0;
    bluez->is_gone = true;
    bluez->count = 0;
    return 0;
}

static bool mirror(vk_bluez *bluez) {
    sd_bus *bus = bluez->bus;
    sd_bus_message *all = NULL;
    sd_bus_set_method_call_timeout(bus, ANSWER_MS * UINT64_C(1000));
    sd_bus_match_signal(bus, NULL, BLUEZ, NULL, OBJECTS, "InterfacesAdded", take_object, bluez);
    sd_bus_match_signal(bus, NULL, BLUEZ, NULL, OBJECTS, "InterfacesRemoved", drop_object, bluez);
    sd_bus_match_signal(bus, NULL, BLUEZ, NULL, "org.freedesktop.DBus.Properties", "PropertiesChanged", take_change,
                        bluez);
    sd_bus_add_match(bus, NULL, "sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='" BLUEZ "'",
                     take_departure, bluez);
    if (sd_bus_call_method(bus, BLUEZ, "/", OBJECTS, "GetManagedObjects", NULL, &all, "") < 0) return false;
    sd_bus_message_enter_container(all, 'a', "{oa{sa{sv}}}");
    for (; sd_bus_message_enter_container(all, 'e', "oa{sa{sv}}") > 0; sd_bus_message_exit_container(all))
        take_object(all, bluez, NULL);
    sd_bus_message_unref(all);
    return true;
}

bool vk_bluez_open(vk_bluez *bluez, const char *name, vk_error *error) {
    bool has_adapter = false;
    if (sd_bus_open_system(&bluez->bus) < 0 || !mirror(bluez))
        return vk_fail(error, "%s: BlueZ does not answer; install bluez, and run systemctl start bluetooth", name);
    for (size_t i = 0; i < bluez->count && !*bluez->adapter; i++) {
        if (!vk_bluez_is(&bluez->objects[i], VK_BLUEZ_ADAPTER, "")) continue;
        if (bluez->wanted && strcmp(vk_path_name(bluez->objects[i].path), bluez->wanted) != 0) continue;
        has_adapter = true;
        if (bluez->objects[i].powered) memcpy(bluez->adapter, bluez->objects[i].path, sizeof bluez->adapter);
    }
    if (!has_adapter) return vk_fail(error, "%s: this computer has no Bluetooth adapter; plug one in", name);
    return *bluez->adapter || vk_fail(error, "%s: Bluetooth is off; run bluetoothctl power on", name);
}

void vk_bluez_close(vk_bluez *bluez) {
    sd_bus_flush_close_unref(bluez->bus);
    free(bluez->objects);
    *bluez = (vk_bluez){0};
}

bool vk_bluez_process(vk_bluez *bluez, int64_t wait_ms) {
    int result = sd_bus_process(bluez->bus, NULL);
    if (result == 0 && wait_ms > 0 && sd_bus_wait(bluez->bus, (uint64_t)wait_ms * 1000) > 0)
        result = sd_bus_process(bluez->bus, NULL);
    if (sd_bus_is_open(bluez->bus) > 0 || result > 0) return result != 0;
    bluez->is_gone = true;
    bluez->count = 0;
    if (wait_ms > 0) usleep((useconds_t)(wait_ms < 100 ? wait_ms : 100) * 1000);
    return false;
}

/* ---- Calls. ---- */

void vk_bluez_forget(vk_bluez_call *call) { call->slot = sd_bus_slot_unref(call->slot); }

static void note_failure(vk_bluez_call *call, const char *name, const char *reason) {
    vk_set_clean_text(call->failure, sizeof call->failure, strrchr(name, '.') ? strrchr(name, '.') + 1 : name);
    vk_set_clean_text(call->reason, sizeof call->reason, reason ? reason : name);
}

static int take_answer(sd_bus_message *message, void *call, sd_bus_error *unused) {
    const sd_bus_error *failure = sd_bus_message_get_error(message);
    (void)unused;
    if (failure) note_failure(call, failure->name, failure->message);
    vk_bluez_forget(call);
    return 0;
}

static void send_call(vk_bluez *bluez, vk_bluez_call *call, sd_bus_message *message) {
    if (call) {
        vk_bluez_forget(call);
        *call = (vk_bluez_call){0};
        if (!message || sd_bus_call_async(bluez->bus, &call->slot, message, take_answer, call, LONGEST_CALL_US) < 0)
            note_failure(call, "Disconnected", "the system's bus has stopped");
    } else if (message) {
        sd_bus_send(bluez->bus, message, NULL);
    }
    sd_bus_message_unref(message);
}

void vk_bluez_ask(vk_bluez *bluez, vk_bluez_call *call, const char *path, const char *interface, const char *method,
                  const char *types, ...) {
    sd_bus_message *message = NULL;
    va_list arguments;
    va_start(arguments, types);
    if (sd_bus_message_new_method_call(bluez->bus, &message, BLUEZ, path, interface, method) >= 0)
        sd_bus_message_appendv(message, types, arguments);
    va_end(arguments);
    send_call(bluez, call, message);
}

void vk_bluez_write(vk_bluez *bluez, vk_bluez_call *call, const char *path, const uint8_t *value, size_t size) {
    sd_bus_message *message = NULL;
    if (sd_bus_message_new_method_call(bluez->bus, &message, BLUEZ, path, VK_BLUEZ_CHARACTERISTIC, "WriteValue") >= 0) {
        sd_bus_message_append_array(message, 'y', value, size);
        sd_bus_message_append(message, "a{sv}", 1, "type", "s", call ? "request" : "command");
    }
    send_call(bluez, call, message);
}

bool vk_bluez_await(vk_bluez *bluez, vk_bluez_call *call, int64_t wait_ms) {
    for (const int64_t until_ms = vk_steady_ms() + wait_ms; call->slot && vk_steady_ms() < until_ms;)
        vk_bluez_process(bluez, until_ms - vk_steady_ms());
    if (call->slot) note_failure(call, "NoReply", "BlueZ does not answer");
    vk_bluez_forget(call);
    return !*call->failure;
}

/* ---- The agent. ---- */

static int serve_agent(sd_bus_message *message, void *user, sd_bus_error *refusal) {
    const vk_bluez *bluez = user;
    const char *method = sd_bus_message_get_member(message), *device = NULL;
    if (sd_bus_message_is_method_call(message, "org.bluez.Agent1", NULL) <= 0) return 0;
    const bool agrees = vk_is_one_of(method, "Release|Cancel") ||
                        (vk_is_one_of(method, "RequestAuthorization|RequestConfirmation") && bluez->may_pair &&
                         sd_bus_message_read(message, "o", &device) > 0 && bluez->may_pair(bluez->user, device));
    if (!agrees) return sd_bus_error_set(refusal, "org.bluez.Error.Rejected", "Rejected");
    sd_bus_reply_method_return(message, "");
    return 1;
}

void vk_bluez_offer_agent(vk_bluez *bluez, bool as_default) {
    const char *manager = "org.bluez.AgentManager1";
    sd_bus_add_object(bluez->bus, NULL, AGENT, serve_agent, bluez);
    vk_bluez_ask(bluez, NULL, "/org/bluez", manager, "RegisterAgent", "os", AGENT, "NoInputNoOutput");
    if (as_default) vk_bluez_ask(bluez, NULL, "/org/bluez", manager, "RequestDefaultAgent", "o", AGENT);
}
#endif
