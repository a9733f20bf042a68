/* A line that carries packets, for connection.h: a serial port, Bluetooth, or a simulated radio. */
#ifndef VK_CLIENT_TRANSPORT_H
#define VK_CLIENT_TRANSPORT_H

#include <stddef.h>
#include <stdint.h>

#include "core/link/protocol.h"

typedef enum {
    VK_TRANSPORT_QUIET,  /* The time is over, or a signal came. */
    VK_TRANSPORT_PACKET, /* *size bytes have come. */
    VK_TRANSPORT_CHANGED /* It is up, with packets of *size bytes; or with 0, down. A line begins as down. */
} vk_transport_event;

typedef struct {
    /* Waits until the time, if it must. A line that is down tries to come up again meanwhile. */
    vk_transport_event (*wait)(void *user, int64_t until_ms, uint8_t packet[VK_PACKET_MOST_BYTES], size_t *size);
    void (*send)(void *user, const uint8_t *packet, size_t size); /* May drop it. */
    int64_t (*now_ms)(void *user);
    void (*close)(void *user);
    void *user;
} vk_transport;

#endif
