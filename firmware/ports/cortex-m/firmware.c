#include "firmware/ports/cortex-m/firmware.h"

#include "firmware/device/profile.h"

#pragma weak vk_gatt_describe
#pragma weak vk_gatt_read
#pragma weak vk_gatt_write
#pragma weak vk_gatt_subscribe

static vk_device *init(const vk_port *port) {
    return vk_device_init(vk_image_memory, vk_image_profile->memory_size, vk_image_profile, port);
}

__attribute__((used)) const vk_firmware_calls vk_firmware = {
    init, vk_device_step, vk_device_interrupt, vk_gatt_describe, vk_gatt_read, vk_gatt_write, vk_gatt_subscribe};
