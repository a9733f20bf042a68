/* One profile's firmware is optimised as a whole into one object, and this is all that the object shows. So the code
 * that is tested and the code that is measured are the same, and no port can make it look smaller than it is. */
#ifndef VK_PORTS_FIRMWARE_H
#define VK_PORTS_FIRMWARE_H

#include <vitalkit/device.h>

typedef struct {
    vk_device *(*init)(const vk_port *port);
    __typeof__(vk_device_step) *step;
    __typeof__(vk_device_interrupt) *interrupt;
    __typeof__(vk_gatt_describe) *gatt_describe; /* These four are NULL in a profile without Bluetooth. */
    __typeof__(vk_gatt_read) *gatt_read;
    __typeof__(vk_gatt_write) *gatt_write;
    __typeof__(vk_gatt_subscribe) *gatt_subscribe;
} vk_firmware_calls;

extern const vk_firmware_calls vk_firmware;

#endif
