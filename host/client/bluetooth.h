/* The transport over Bluetooth: the protocol's packets on the Nordic UART Service. */
#ifndef VK_CLIENT_BLUETOOTH_H
#define VK_CLIENT_BLUETOOTH_H

#include "host/client/connection.h"
#include "host/client/peripheral.h"

bool vk_bluetooth_may_speak(const vk_peripheral *peripheral);

/* Pairs, and greets the device. It takes over the peripheral, and closes it if it fails. */
vk_connection *vk_bluetooth_connect(vk_peripheral *peripheral, const char *name, vk_error *error);

#endif
