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
    bool used_key;          /* The bond was made with the board's out-of-band key. */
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
    /* Notifies or indicates at most MTU - 3 bytes of a vk_gatt_characteristic. VK_BUSY while the stack's queue is
     * full; the port steps the device when there is room again. A short queue keeps the live trace fresh. */
    vk_status (*send)(void *user, uint8_t characteristic, const uint8_t *bytes, size_t size);
    void (*ask_interval)(void *user, uint32_t interval_us);
    void (*disconnect)(void *user);
    bool has_key; /* For pairing out of band. Then a bond that was made without it counts for nothing. */
    void *user;
} vk_radio;

/* The attributes of all profiles. The numbers are fixed. */
typedef enum {
    VK_GATT_UART_RX,
    VK_GATT_UART_TX,
    VK_GATT_MAKER,
    VK_GATT_MODEL,
    VK_GATT_SERIAL,
    VK_GATT_HARDWARE,
    VK_GATT_FIRMWARE,
    VK_GATT_BATTERY_LEVEL,
    VK_GATT_HEART_RATE,
    VK_GATT_BODY_LOCATION,
    VK_GATT_OXIMETER_SPOT,
    VK_GATT_OXIMETER_CONTINUOUS,
    VK_GATT_OXIMETER_FEATURES,
    VK_GATT_TEMPERATURE,
    VK_GATT_BABE_ECG,
    VK_GATT_BABE_START,
    VK_GATT_BABE_BATTERY,
    VK_GATT_CHARACTERISTICS
} vk_gatt_characteristic;

/* Properties, as a characteristic's declaration has them. */
enum {
    VK_GATT_READ = 0x02,
    VK_GATT_WRITE_UNANSWERED = 0x04,
    VK_GATT_WRITE = 0x08,
    VK_GATT_NOTIFY = 0x10,
    VK_GATT_INDICATE = 0x20
};

enum { VK_GATT_MOST_BYTES = 200 /* Of a value that is read. */ };

typedef struct {
    uint16_t service, uuid;
    bool nordic; /* Both stand for 6E40xxxx-B5A3-F393-E0A9-E50E24DCCA9E, not for the Bluetooth SIG's base. */
    uint8_t properties;
} vk_gatt_attribute;

struct vk_device;

/* For building the stack's table: false where the device's profile lacks the characteristic. */
bool vk_gatt_describe(const struct vk_device *device, vk_gatt_characteristic which, vk_gatt_attribute *attribute);

/* The stack makes these calls between steps, for every access, and then steps the device. For VK_ERR_DENIED it answers
 * "insufficient authentication" (0x05), upon which a phone pairs. It also steps the device when anything in
 * vk_radio_peer changes, and renews the subscriptions of a bonded peer that returns. */
vk_status vk_gatt_read(struct vk_device *device, vk_gatt_characteristic which, uint8_t value[VK_GATT_MOST_BYTES],
                       size_t *size);
vk_status vk_gatt_write(struct vk_device *device, vk_gatt_characteristic which, const uint8_t *value, size_t size);
vk_status vk_gatt_subscribe(struct vk_device *device, vk_gatt_characteristic which, bool subscribed);

#endif
