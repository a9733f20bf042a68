/* The radio, through BlueZ: radio.c keeps the connection and advertises, and gatt.c offers the services. */
#ifndef VK_LINUX_RADIO_H
#define VK_LINUX_RADIO_H

#include "firmware/ports/linux/board.h"
#include "host/base/bluez.h"

#define VK_LINUX_APPLICATION "/org/vitalkit/gatt"

enum { VK_LINUX_UUID_BYTES = 37, VK_LINUX_PATH_BYTES = 48, VK_LINUX_SMALLEST_MTU = 23, VK_LINUX_LARGEST_MTU = 247 };

typedef struct {
    vk_linux_radio *radio;
    vk_gatt_characteristic which;
    vk_gatt_attribute attribute;
    char path[VK_LINUX_PATH_BYTES], service_path[VK_LINUX_PATH_BYTES];
    bool is_wanted;     /* BlueZ has a subscriber. It remembers those that are bonded, and does not say so again. */
    bool is_subscribed; /* The firmware has agreed. */
} vk_linux_characteristic;

struct vk_linux_radio {
    vk_linux_board *board;
    vk_bluez bluez;
    vk_bluez_call registration, advertising;
    vk_linux_characteristic characteristics[VK_GATT_CHARACTERISTICS];
    char peer[sizeof(vk_bluez_object){0}.path]; /* Empty while nobody is connected. */
    uint16_t mtu;
    size_t connections;
    char name[32];
    bool advertises, is_advertised, accepts_bonds, has_complained;
    int64_t retry_us;
};

void vk_linux_write_uuid(char uuid[VK_LINUX_UUID_BYTES], uint16_t number, bool nordic);

/* Puts the services on the bus, and registers them. */
void vk_linux_offer_services(vk_linux_radio *radio);

/* Tells the firmware of the subscriptions that BlueZ holds. */
void vk_linux_renew_subscriptions(vk_linux_radio *radio);

/* The `send` of vk_radio. */
vk_status vk_linux_notify(void *user, uint8_t which, const uint8_t *bytes, size_t size);

#endif
