/* Hardware that fails: reporting it, trying again, the error log and the self-test. */
#include "firmware/device/control.h"
#include "firmware/device/names.h"
#include "firmware/device/storage.h"

enum {
    FIRST_RETRY_MS = 250,    /* Doubles with each failure in a row, */
    MOST_DOUBLINGS = 5,      /* up to 8 s, */
    MEASURING_DOUBLINGS = 3, /* or 2 s while each second is lost to a recording. */
    REPEAT_S = 600 /* A fault that comes and goes is logged once in this time, to spare the log and the memory. */
};

const char *vk_hardware_name(vk_hardware hardware) {
    static const char names[] =
        "processor\0ads129x\0mcp356x\0adc\0max30102\0maxm86161\0mpu9250\0hdc2010\0tmp117\0max17048\0bq25120\0"
        "battery\0card\0eeprom\0flash";
    return vk_name_at(names, VK_HARDWARE_COUNT, hardware);
}

bool vk_device_logged_error(const vk_device *device, size_t age, vk_store_error *error) {
    if (age < device->unlogged_count) {
        *error = device->unlogged[device->unlogged_count - 1 - age];
        return true;
    }
    return vk_storage_status(device) == VK_OK &&
           vk_store_logged_error(&device->storage->store, age - device->unlogged_count, error);
}

void vk_device_log(vk_device *device, vk_hardware hardware, uint32_t detail) {
    int64_t clock_us = 0;
    const vk_store_error error = {.time_s = vk_device_clock(device, &clock_us) ? clock_us / VK_US_PER_S : 0,
                                  .code = (uint8_t)hardware,
                                  .detail = detail};
    if (device->unlogged_count < VK_UNLOGGED_ERRORS) device->unlogged_count++;
    device->unlogged[device->unlogged_count - 1] = error;
    device->step_again = true;
}

static void report(vk_part *part, vk_status status) {
    vk_device *device = part->device;
    const uint32_t now_s = (uint32_t)(device->now_us / VK_US_PER_S);
    if (now_s >= part->quiet_until_s) {
        part->quiet_until_s = now_s + REPEAT_S;
        vk_device_log(device, part->fitting->type->hardware, status);
    }
    vk_device_announce(device, part->fitting->type->failure);
}

int64_t vk_part_fail(vk_part *part, vk_status status) {
    const bool absent = part->fitting->optional && !part->has_worked && status == VK_ERR_IO;
    part->health = (uint8_t)(absent ? VK_ERR_NOT_FOUND : status);
    if (part->failures == 0 && !absent) report(part, status);
    if (part->failures <= MOST_DOUBLINGS) part->failures++;
    const int most = part->device->state == VK_DEVICE_MEASURING ? MEASURING_DOUBLINGS : MOST_DOUBLINGS;
    return part->device->now_us + (FIRST_RETRY_MS * VK_US_PER_MS << vk_sooner(part->failures - 1, most));
}

void vk_part_succeed(vk_part *part) {
    part->health = VK_OK;
    part->failures = 0;
    part->has_worked = true;
}

void vk_part_try(vk_part *part) {
    part->health = VK_BUSY;
    part->failures = 0;
}

vk_status vk_device_test(vk_device *device) {
    if (device->state == VK_DEVICE_BOOTING) return VK_BUSY;
    if (device->state > VK_DEVICE_IDLE) return VK_OK;
    vk_device_attend(device);
    vk_device_enter(device, VK_DEVICE_TESTING);
    return VK_OK;
}

bool vk_device_test_result(const vk_device *device, size_t index, vk_hardware *hardware, vk_status *result) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++) {
        *hardware = vk_profile_of(device)->parts[i].type->hardware;
        *result = (vk_status)vk_device_part(device, i)->health;
        if (*hardware != VK_HARDWARE_NONE && index-- == 0) return true;
    }
    return false;
}
