#include "firmware/device/state.h"

#include "firmware/device/names.h"
#include "firmware/device/session.h"

const char *vk_device_state_name(vk_device_state state) {
    static const char names[] = "booting\0asleep\0idle\0testing\0waiting\0starting\0measuring\0ending";
    return vk_name_at(names, VK_DEVICE_ENDING + 1, state);
}

const char *vk_end_name(vk_end end) {
    static const char names[] =
        "none\0done\0peer\0button\0battery\0cable\0full\0fault\0link\0no_finger\0no_channels\0power";
    return vk_name_at(names, VK_END_POWER + 1, end);
}

vk_part *vk_device_find(const vk_device *device, const vk_part_type *type) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++)
        if (vk_profile_of(device)->parts[i].type == type) return vk_device_part(device, i);
    return NULL;
}

bool vk_device_parts_settled(const vk_device *device) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++)
        if (vk_device_part(device, i)->health == VK_BUSY) return false;
    return true;
}

int64_t vk_device_time(const vk_device *device) { return device->port->bus.now_us(device->port->bus.user); }

bool vk_device_clock(const vk_device *device, int64_t *time_us) {
    return device->port->read_clock && device->port->read_clock(device->port->user, time_us);
}

bool vk_device_pin(const vk_device *device, vk_pin pin) {
    return device->port->read_pin && device->port->read_pin(device->port->user, pin);
}

void vk_device_set_pin(const vk_device *device, vk_pin pin, bool active) {
    if (pin != VK_NO_PIN && device->port->write_pin) device->port->write_pin(device->port->user, pin, active);
}

void vk_device_enter(vk_device *device, vk_device_state state) {
    device->state = state;
    device->state_us = vk_device_time(device);
    device->step_again = true;
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_STATE});
}

void vk_device_tell(vk_device *device, const vk_notice *notice) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++) {
        const vk_part_type *type = vk_profile_of(device)->parts[i].type;
        if (type->notice) type->notice(vk_device_part(device, i), notice);
    }
}

void vk_device_announce(vk_device *device, vk_progress progress) {
    if (progress == VK_PROGRESS_NONE) return;
    device->progress = progress;
    device->step_again = true;
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_PROGRESS, .value = (int32_t)progress});
}

void vk_device_report(vk_device *device, vk_vital vital, int32_t value) {
    if (value != device->vitals[vital]) device->step_again = true;
    device->vitals[vital] = value;
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_VITAL, .vital = vital, .value = value});
}

void vk_device_forget(vk_device *device, uint32_t vitals) {
    for (int i = 0; i < VK_VITALS; i++)
        if ((vitals >> i & 1) && device->vitals[i] != VK_MISSING) vk_device_report(device, (vk_vital)i, VK_MISSING);
}

void vk_device_conclude(vk_device *device, vk_vital vital, int32_t value) {
    if (value != VK_MISSING && vk_profile_of(device)->spot)
        vk_session_keep(device, vital, value, device->session.end_us);
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_RESULT, .vital = vital, .value = value});
}
