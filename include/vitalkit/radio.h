/* What the firmware needs of a Bluetooth Low Energy stack. The stack keeps the keys, pairs and encrypts; the firmware
 * decides what a peer may see. */
#ifndef VK_RADIO_H
#define VK_RADIO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/status.h>

typedef struct {
    bool connected;
    bool encrypted, bonded; /* Both, or the peer is a stranger. */
    uint16_t mtu;           /* 23 to 247. */
    uint32_t interval_us;   /* Of the connection. */
} vk_radio_peer;

/* A board without a radio leaves every member NULL. No function may block, and each copies what it is given. */
typedef struct {
    /* Both pieces of data are at most 31 bytes. An interval of 0 stops advertising. */
    void (*advertise)(void *user, uint16_t interval_ms, const uint8_t *data, size_t size, const uint8_t *response,
                      size_t response_size);
    void (*accept_bonds)(void *user, bool accept);
    vk_radio_peer (*peer)(void *user);
    /* Notifies or indicates at most MTU - 3 bytes. VK_BUSY while the stack's queue is full; the port steps the device
     * when there is room again. */
    vk_status (*send)(void *user, uint8_t characteristic, const uint8_t *bytes, size_t size);
    void (*ask_interval)(void *user, uint32_t interval_us);
    void (*disconnect)(void *user);
    void *user;
} vk_radio;

#endif
