/* BlueZ on the system's D-Bus, for both ends of a link: a mirror of its objects, calls that do not block, and an agent
 * for pairing. It exists only with VK_HAS_SYSTEMD. */
#ifndef VK_HOST_BLUEZ_H
#define VK_HOST_BLUEZ_H

#include <stdint.h>

#include <systemd/sd-bus.h>

#include "host/base/error.h"

#define VK_BLUEZ_ADAPTER "org.bluez.Adapter1"
#define VK_BLUEZ_DEVICE "org.bluez.Device1"
#define VK_BLUEZ_CHARACTERISTIC "org.bluez.GattCharacteristic1"

/* What it lacks is zero or empty. Texts are fit to print. */
typedef struct {
    char path[128];
    const char *interface; /* One of the three above. */
    char address[18], name[64], uuid[37];
    char services[37 * 16]; /* Their UUIDs, each followed by a blank. */
    char makers_data[32];   /* Under the number for those who have no company's. */
    bool powered, connected, resolved, paired, bonded, tells_bonds;
    int rssi_dbm, mtu;
} vk_bluez_object;

typedef struct {
    /* For the caller to set; each may be NULL. They are called inside vk_bluez_process. */
    void (*notified)(void *user, const vk_bluez_object *characteristic, const uint8_t *value, size_t size);
    bool (*may_pair)(void *user, const char *device);
    void *user;
    const char *wanted; /* An adapter's name, such as "hci0"; NULL for any. */

    sd_bus *bus;
    char adapter[128];
    vk_bluez_object *objects; /* They move whenever a message is processed. */
    size_t count;
    bool is_gone; /* BlueZ has stopped, or the bus has. */
} vk_bluez;

/* Chooses an adapter that is on. `name` begins its messages. It must not move afterwards; close it in any case. */
bool vk_bluez_open(vk_bluez *bluez, const char *name, vk_error *error);
void vk_bluez_close(vk_bluez *bluez);

/* Handles at most one message, waiting up to so long for it. False if none came. */
bool vk_bluez_process(vk_bluez *bluez, int64_t wait_ms);

/* NULL if there is none. */
const vk_bluez_object *vk_bluez_find(const vk_bluez *bluez, const char *path);

/* Whether it is of that interface, and lies below that path. */
bool vk_bluez_is(const vk_bluez_object *object, const char *interface, const char *parent);

/* Starts zeroed. */
typedef struct {
    sd_bus_slot *slot; /* Not NULL while the answer is awaited. */
    char failure[64];  /* The last word of the error's name, such as "NotPermitted"; empty after success. */
    char reason[128];
} vk_bluez_call;

/* The arguments are as for sd_bus_message_append. Without a call, no answer is asked for. */
void vk_bluez_ask(vk_bluez *bluez, vk_bluez_call *call, const char *path, const char *interface, const char *method,
                  const char *types, ...);

/* Writes a characteristic: with a call as a request, else as a command. */
void vk_bluez_write(vk_bluez *bluez, vk_bluez_call *call, const char *path, const uint8_t *value, size_t size);

/* True if it has succeeded within that time; else it is given up. */
bool vk_bluez_await(vk_bluez *bluez, vk_bluez_call *call, int64_t wait_ms);
void vk_bluez_forget(vk_bluez_call *call);

/* Offers an agent that has no display and no keys, and asks may_pair. Without any, BlueZ makes no bonds. The default
 * agent is the one that is asked when the other side begins. */
void vk_bluez_offer_agent(vk_bluez *bluez, bool as_default);

/* Reads a{sv}. `take` is called inside each variant, whose type it is given; what it does not read is skipped. */
typedef void vk_bluez_entry(void *user, const char *key, const char *type, sd_bus_message *message);
void vk_bluez_read_entries(sd_bus_message *message, vk_bluez_entry *take, void *user);

#endif
