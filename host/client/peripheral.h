/* A Bluetooth device at the other end of BlueZ: finding it, connecting, pairing, and staying connected.
 * In a build without libsystemd, scanning and opening fail with a message. */
#ifndef VK_CLIENT_PERIPHERAL_H
#define VK_CLIENT_PERIPHERAL_H

#include "host/base/error.h"
#include "host/client/transport.h"

#define VK_BLE_PREFIX "ble:"

typedef struct {
    char address[18], name[64];
    char services[600]; /* The UUIDs that it advertises. */
    bool is_ours;
    char serial[32]; /* Of one of ours: the end of its serial number. */
    int rssi_dbm;    /* 0 where unknown. */
} vk_sighting;

/* Lists what is heard in that time, and what is connected. The caller frees the list, whatever the outcome. */
bool vk_peripheral_scan(int64_t listen_ms, vk_sighting **list, size_t *count, vk_error *error);

typedef struct vk_peripheral vk_peripheral;

/* Connects to "ble:" and an address, a serial number, or a name or its beginning. It keeps `source`. */
vk_peripheral *vk_peripheral_open(const char *source, vk_error *error);
void vk_peripheral_close(vk_peripheral *peripheral);

const vk_sighting *vk_peripheral_describe(const vk_peripheral *peripheral);
bool vk_peripheral_has(const vk_peripheral *peripheral, const char *uuid);

/* Subscribes to these characteristics, now and after each reconnection; entries may be NULL, and the list must last.
 * It pairs first if asked to, and else when the device wants that. */
bool vk_peripheral_listen(vk_peripheral *peripheral, const char *const *uuids, size_t count, bool pairs,
                          vk_error *error);

typedef struct {
    size_t which; /* In the list. */
    size_t size;
    uint8_t bytes[512];
} vk_notification;

/* As a transport's wait, with the value in place of the packet. */
vk_transport_event vk_peripheral_wait(vk_peripheral *peripheral, int64_t until_ms, vk_notification *value);

/* Neither waits. What is read comes as a notification. A command gets no answer from the device. */
void vk_peripheral_read(vk_peripheral *peripheral, const char *uuid);
void vk_peripheral_write(vk_peripheral *peripheral, const char *uuid, const uint8_t *value, size_t size,
                         bool as_command);

/* Waits a few seconds for the last write that was no command. Whether the device has taken it. */
bool vk_peripheral_confirm(vk_peripheral *peripheral);

#endif
