/* The standard services, for the bluetooth part. */
#ifndef VK_DEVICE_SERVICES_H
#define VK_DEVICE_SERVICES_H

#include "firmware/device/bluetooth.h"

enum {
    VK_SERVICE_UART = 0x0001,
    VK_SERVICE_THERMOMETER = 0x1809,
    VK_SERVICE_INFORMATION = 0x180A,
    VK_SERVICE_HEART_RATE = 0x180D,
    VK_SERVICE_BATTERY = 0x180F,
    VK_SERVICE_OXIMETER = 0x1822,
    VK_SERVICE_BABE = 0xBABE
};

bool vk_services_offer(const vk_bluetooth_part *bluetooth, uint16_t service);
vk_status vk_services_read(const vk_bluetooth_part *bluetooth, vk_gatt_characteristic which, vk_packer *value);
void vk_services_notice(vk_bluetooth_part *bluetooth, const vk_notice *notice);
int64_t vk_services_step(vk_bluetooth_part *bluetooth);

#endif
