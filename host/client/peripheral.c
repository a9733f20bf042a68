#include "host/client/peripheral.h"

#ifdef VK_HAS_SYSTEMD
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/bluez.h"
#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/base/text.h"

enum {
    SEARCH_MS = 9000,   /* Two advertisements of a device that stands by. */
    NAMESAKE_MS = 1200, /* Another of that name would advertise within this. */
    ATTEMPT_MS = 30000, /* Bluetooth's own limit for pairing. */
    RETRY_MS = 500,
    ANSWER_MS = 5000,
    GLANCE_MS = 100,
    FIRST_ATTEMPTS = 3, /* A connection often fails in its first moments. */
    ATT_HEAD_BYTES = 3,
    SMALLEST_MTU = 23
};

typedef enum { RESTING, SEARCHING, CONNECTING, RESOLVING, PAIRING, SUBSCRIBING, UP } stage;

struct vk_peripheral {
    vk_bluez bluez;
    vk_bluez_call call, write;
    const char *source;
    vk_sighting seen;
    char path[sizeof(vk_bluez_object){0}.path];
    const char *const *uuids;
    size_t uuid_count, subscribed;
    stage stage;
    int64_t due_ms;
    bool was_connected, pairs, has_paired, is_refused, announced, has_value;
    vk_error failure;
    vk_notification value;
};

/* ---- Finding. ---- */

static void discover(vk_bluez *bluez, vk_bluez_call *call) {
    vk_bluez_ask(bluez, NULL, bluez->adapter, VK_BLUEZ_ADAPTER, "SetDiscoveryFilter", "a{sv}", 1, "Transport", "s",
                 "le");
    vk_bluez_ask(bluez, call, bluez->adapter, VK_BLUEZ_ADAPTER, "StartDiscovery", "");
}

static void stop_discovering(vk_bluez *bluez) {
    vk_bluez_ask(bluez, NULL, bluez->adapter, VK_BLUEZ_ADAPTER, "StopDiscovery", "");
}

static bool begin_search(vk_bluez *bluez, const char *name, vk_error *error) {
    vk_bluez_call call = {0};
    if (!vk_bluez_open(bluez, name, error)) return false;
    discover(bluez, &call);
    return vk_bluez_await(bluez, &call, ANSWER_MS) ||
           vk_fail(error, "%s: BlueZ does not search (%s); switch Bluetooth off and on", name, call.reason);
}

/* BlueZ also lists the devices that it only remembers. */
static bool is_near(const vk_bluez *bluez, const vk_bluez_object *object) {
    return vk_bluez_is(object, VK_BLUEZ_DEVICE, bluez->adapter) && (object->rssi_dbm != 0 || object->connected);
}

static vk_sighting sighting_of(const vk_bluez_object *device) {
    vk_sighting seen = {.rssi_dbm = device->rssi_dbm, .is_ours = strncmp(device->makers_data, "vk", 2) == 0};
    snprintf(seen.address, sizeof seen.address, "%s", device->address);
    snprintf(seen.name, sizeof seen.name, "%s", device->name);
    snprintf(seen.services, sizeof seen.services, "%s", device->services);
    if (seen.is_ours) snprintf(seen.serial, sizeof seen.serial, "%s", device->makers_data + 2);
    return seen;
}

bool vk_peripheral_scan(int64_t listen_ms, vk_sighting **list, size_t *count, vk_error *error) {
    vk_bluez bluez = {0};
    const bool searches = begin_search(&bluez, "scan", error);
    *list = NULL;
    *count = 0;
    for (const int64_t until_ms = vk_steady_ms() + listen_ms; searches && vk_steady_ms() < until_ms;)
        vk_bluez_process(&bluez, until_ms - vk_steady_ms());
    for (size_t i = 0; searches && i < bluez.count; i++)
        if (is_near(&bluez, &bluez.objects[i])) *VK_APPEND(*list, *count) = sighting_of(&bluez.objects[i]);
    if (searches) stop_discovering(&bluez);
    vk_bluez_close(&bluez);
    return searches;
}

typedef enum { UNLIKE, BY_BEGINNING, BY_NAME, BY_ADDRESS } likeness;

static likeness compare(const vk_bluez_object *device, const char *wanted) {
    if (vk_same_text(device->address, wanted)) return BY_ADDRESS;
    if (vk_same_text(device->name, wanted) || vk_same_text(sighting_of(device).serial, wanted)) return BY_NAME;
    return vk_starts_with(device->name, wanted) ? BY_BEGINNING : UNLIKE;
}

/* The two that fit best, if they fit equally; else the second is NULL. */
static likeness choose(const vk_bluez *bluez, const char *wanted, const vk_bluez_object *found[2]) {
    likeness best = UNLIKE;
    found[0] = found[1] = NULL;
    for (size_t i = 0; i < bluez->count; i++) {
        const likeness fit = is_near(bluez, &bluez->objects[i]) ? compare(&bluez->objects[i], wanted) : UNLIKE;
        if (fit == UNLIKE || fit < best) continue;
        found[1] = fit == best ? found[0] : NULL;
        found[0] = &bluez->objects[i];
        best = fit;
    }
    return best;
}

/* It never chooses between two devices: the next thing might be to erase one. */
static bool find(vk_peripheral *p, vk_error *error) {
    const char *wanted = p->source + strlen(VK_BLE_PREFIX);
    const vk_bluez_object *found[2];
    if (!*wanted) return vk_fail(error, "%s: add the device's name or address; vitalkit scan lists them", p->source);
    if (!begin_search(&p->bluez, p->source, error)) return false;
    int64_t until_ms = vk_steady_ms() + SEARCH_MS;
    while (choose(&p->bluez, wanted, found) != BY_ADDRESS && vk_steady_ms() < until_ms) {
        if (found[0] && until_ms > vk_steady_ms() + NAMESAKE_MS) until_ms = vk_steady_ms() + NAMESAKE_MS;
        vk_bluez_process(&p->bluez, until_ms - vk_steady_ms());
    }
    stop_discovering(&p->bluez);
    if (!found[0])
        return vk_fail(error,
                       "%s: no such device is near; wake it, disconnect it from any phone, and see vitalkit scan",
                       p->source);
    if (found[1])
        return vk_fail(error, "%s: that fits both ble:%s and ble:%s; name one of them", p->source, found[0]->address,
                       found[1]->address);
    p->seen = sighting_of(found[0]);
    p->was_connected = found[0]->connected;
    memcpy(p->path, found[0]->path, sizeof p->path);
    return true;
}

/* ---- Connecting: a step at a time, so that a lost link never holds up the caller. ---- */

static const vk_bluez_object *characteristic(const vk_peripheral *p, const char *uuid) {
    for (size_t i = 0; uuid && i < p->bluez.count; i++) {
        const vk_bluez_object *object = &p->bluez.objects[i];
        if (vk_bluez_is(object, VK_BLUEZ_CHARACTERISTIC, p->path) && vk_same_text(object->uuid, uuid)) return object;
    }
    return NULL;
}

static void enter(vk_peripheral *p, stage next, const char *method) {
    p->stage = next;
    p->due_ms = vk_steady_ms() + (next == RESTING ? RETRY_MS : ATTEMPT_MS);
    if (method) vk_bluez_ask(&p->bluez, &p->call, p->path, VK_BLUEZ_DEVICE, method, "");
}

static void give_up(vk_peripheral *p, bool is_refused) {
    const char *reason = *p->call.failure ? p->call.reason : "it does not answer";
    if (is_refused)
        vk_error_set(&p->failure,
                     "%s: it refuses to pair (%s); press its button, or switch it off and on, and run this again at "
                     "once. If it has forgotten this computer, first run bluetoothctl remove %s",
                     p->source, reason, p->seen.address);
    else
        vk_error_set(&p->failure, "%s: cannot be connected (%s); bring it nearer, and disconnect it from any phone",
                     p->source, reason);
    p->is_refused = is_refused;
    vk_bluez_forget(&p->call);
    enter(p, RESTING, NULL);
}

static void pair(vk_peripheral *p) {
    p->has_paired = true;
    enter(p, PAIRING, "Pair");
}

static void subscribe_next(vk_peripheral *p) {
    while (p->subscribed < p->uuid_count && !characteristic(p, p->uuids[p->subscribed])) p->subscribed++;
    enter(p, p->subscribed < p->uuid_count ? SUBSCRIBING : UP, NULL);
    if (p->stage == UP) return;
    vk_bluez_ask(&p->bluez, &p->call, characteristic(p, p->uuids[p->subscribed])->path, VK_BLUEZ_CHARACTERISTIC,
                 "StartNotify", "");
}

static void take_subscription(vk_peripheral *p, const vk_bluez_object *device) {
    const bool is_denied = vk_is_one_of(p->call.failure, "NotPermitted|NotAuthorized");
    if (is_denied && !p->has_paired && !device->paired) {
        pair(p);
    } else if (*p->call.failure && !vk_is_one_of(p->call.failure, "NotSupported|InProgress")) {
        give_up(p, is_denied);
    } else {
        p->subscribed++;
        subscribe_next(p);
    }
}

static void connect_again(vk_peripheral *p, const vk_bluez_object *device) {
    p->has_paired = false;
    p->subscribed = 0;
    if (p->stage == SEARCHING && device) stop_discovering(&p->bluez);
    if (p->stage == RESTING && !device) discover(&p->bluez, NULL); /* BlueZ soon forgets one that is not paired. */
    enter(p, device ? CONNECTING : SEARCHING, device ? "Connect" : NULL);
}

static void advance(vk_peripheral *p) {
    const vk_bluez_object *device = vk_bluez_find(&p->bluez, p->path);
    const bool is_late = vk_steady_ms() >= p->due_ms;
    if (p->stage <= SEARCHING) {
        if (is_late || p->stage == SEARCHING) connect_again(p, device);
    } else if (!device || (p->stage > CONNECTING && !device->connected && !p->call.slot) ||
               (is_late && p->stage != UP)) {
        give_up(p, p->stage == PAIRING);
    } else if (p->call.slot) {
        return;
    } else if (p->stage == CONNECTING) {
        if (device->connected) enter(p, RESOLVING, NULL);
        if (!device->connected && *p->call.failure) give_up(p, false);
    } else if (p->stage == RESOLVING && device->resolved) {
        (p->pairs && !device->paired ? pair : subscribe_next)(p);
    } else if (p->stage == PAIRING) {
        if (*p->call.failure && strcmp(p->call.failure, "AlreadyExists") != 0)
            give_up(p, true);
        else
            subscribe_next(p);
    } else if (p->stage == SUBSCRIBING) {
        take_subscription(p, device);
    }
}

/* False if nothing happened. */
static bool turn(vk_peripheral *p, int64_t wait_ms) {
    const stage before = p->stage;
    advance(p);
    return p->stage != before || vk_bluez_process(&p->bluez, wait_ms < GLANCE_MS ? wait_ms : GLANCE_MS);
}

static bool come_up(vk_peripheral *p, vk_error *error) {
    for (int failures = 0; p->stage != UP;) {
        const bool was_trying = p->stage > SEARCHING;
        turn(p, GLANCE_MS);
        failures += was_trying && p->stage == RESTING;
        if (failures < FIRST_ATTEMPTS && !p->is_refused && p->stage != SEARCHING) continue;
        *error = p->failure;
        return false;
    }
    return true;
}

static void take_value(void *user, const vk_bluez_object *from, const uint8_t *value, size_t size) {
    vk_peripheral *p = user;
    if (!vk_bluez_is(from, VK_BLUEZ_CHARACTERISTIC, p->path) || size == 0 || size > sizeof p->value.bytes) return;
    for (size_t i = 0; i < p->uuid_count; i++) {
        if (!p->uuids[i] || !vk_same_text(p->uuids[i], from->uuid)) continue;
        p->value.which = i;
        memcpy(p->value.bytes, value, p->value.size = size);
        p->has_value = true;
    }
}

static bool may_pair(void *user, const char *device) { return strcmp(((vk_peripheral *)user)->path, device) == 0; }

vk_peripheral *vk_peripheral_open(const char *source, vk_error *error) {
    vk_peripheral *p = vk_allocate(1, sizeof *p);
    p->source = source;
    p->bluez = (vk_bluez){take_value, may_pair, .user = p};
    if (find(p, error)) {
        vk_bluez_offer_agent(&p->bluez, false);
        enter(p, CONNECTING, "Connect");
        if (come_up(p, error)) return p;
    }
    vk_peripheral_close(p);
    return NULL;
}

void vk_peripheral_close(vk_peripheral *p) {
    if (*p->path && !p->was_connected) {
        enter(p, RESTING, "Disconnect");
        vk_bluez_await(&p->bluez, &p->call, ANSWER_MS);
    }
    vk_bluez_forget(&p->call);
    vk_bluez_forget(&p->write);
    vk_bluez_close(&p->bluez);
    free(p);
}

/* ---- Once it is connected. ---- */

const vk_sighting *vk_peripheral_describe(const vk_peripheral *p) { return &p->seen; }

bool vk_peripheral_has(const vk_peripheral *p, const char *uuid) { return characteristic(p, uuid) != NULL; }

bool vk_peripheral_listen(vk_peripheral *p, const char *const *uuids, size_t count, bool pairs, vk_error *error) {
    p->uuids = uuids;
    p->uuid_count = count;
    p->pairs = pairs;
    enter(p, RESOLVING, NULL);
    return come_up(p, error);
}

static size_t packet_bytes(const vk_peripheral *p) {
    int mtu = SMALLEST_MTU; /* BlueZ tells it only from version 5.62. */
    for (size_t i = 0; i < p->uuid_count; i++) {
        const vk_bluez_object *found = characteristic(p, p->uuids[i]);
        if (found && found->mtu > mtu) mtu = found->mtu;
    }
    return mtu - ATT_HEAD_BYTES < VK_PACKET_MOST_BYTES ? (size_t)(mtu - ATT_HEAD_BYTES) : VK_PACKET_MOST_BYTES;
}

vk_transport_event vk_peripheral_wait(vk_peripheral *p, int64_t until_ms, vk_notification *value) {
    do {
        if (p->announced != (p->stage == UP)) {
            p->announced = !p->announced;
            value->size = p->announced ? packet_bytes(p) : 0;
            return VK_TRANSPORT_CHANGED;
        }
        if (p->has_value) {
            p->has_value = false;
            *value = p->value;
            return VK_TRANSPORT_PACKET;
        }
    } while (turn(p, until_ms - vk_steady_ms()) && vk_steady_ms() <= until_ms + GLANCE_MS);
    return VK_TRANSPORT_QUIET;
}

void vk_peripheral_read(vk_peripheral *p, const char *uuid) {
    const vk_bluez_object *from = characteristic(p, uuid);
    if (from) vk_bluez_ask(&p->bluez, NULL, from->path, VK_BLUEZ_CHARACTERISTIC, "ReadValue", "a{sv}", 0);
}

void vk_peripheral_write(vk_peripheral *p, const char *uuid, const uint8_t *value, size_t size, bool as_command) {
    const vk_bluez_object *to = characteristic(p, uuid);
    if (to && p->stage == UP) vk_bluez_write(&p->bluez, as_command ? NULL : &p->write, to->path, value, size);
}

bool vk_peripheral_confirm(vk_peripheral *p) {
    return p->stage == UP && vk_bluez_await(&p->bluez, &p->write, ANSWER_MS);
}
#endif
