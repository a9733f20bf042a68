/* The transport on a serial port. It finds the device's bit rate by itself, and outlasts a pulled cable. */
#ifndef VK_CLIENT_SERIAL_H
#define VK_CLIENT_SERIAL_H

#include "host/base/error.h"
#include "host/client/transport.h"

bool vk_serial_open(vk_transport *transport, const char *path, vk_error *error);

#endif
