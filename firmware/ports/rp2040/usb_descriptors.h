/* How the device describes itself: a serial port of the class CDC ACM, for which every system has a driver. */
#ifndef VK_RP2040_USB_DESCRIPTORS_H
#define VK_RP2040_USB_DESCRIPTORS_H

#include <stddef.h>
#include <stdint.h>

enum { VK_USB_PACKET_BYTES = 64, VK_USB_NOTICE_ENDPOINT = 1, VK_USB_DATA_ENDPOINT = 2, VK_USB_IN = 0x80 };

/* What GET_DESCRIPTOR asks for with this value, valid until the next call; NULL if there is no such thing. */
const uint8_t *vk_usb_descriptor(uint16_t value, const char *serial_number, size_t *size);

#endif
