/* The event loop, and the states between recordings. */
#include <string.h>

#include "firmware/device/control.h"
#include "firmware/device/session.h"
#include "firmware/device/storage.h"

enum {
    EAGER_S = 30,          /* After a sign of a person, it advertises quickly for this long. */
    EAGER_MS = 40,         /* The intervals of advertising: a phone finds it at once, */
    PATIENT_MS = 1000,     /* or within a few seconds, */
    STANDING_BY_MS = 4000, /* or, off the wrist, in the end. */
    FIRST_BONDS_S = 60,    /* Without a button, new bonds are accepted for this long after power-on. */
    SELF_START_S = 5,      /* Leaves a peer the time to say what it wants. */
    REPORT_S = 120
};

const char *vk_profile_name(const vk_profile *profile) { return profile->name; }
size_t vk_profile_memory_size(const vk_profile *profile) { return profile->memory_size; }

vk_device *vk_device_init(void *memory, size_t size, const vk_profile *profile, const vk_port *port) {
    if (size < profile->memory_size) return NULL;
    vk_device *device = memset(memory, 0, profile->memory_size);
    device->profile = profile;
    device->port = port;
    device->now_us = device->state_us = device->attended_us = vk_device_time(device);
    if (!profile->has_button && port->reset == VK_RESET_POWER)
        device->bonding_until_us = device->now_us + FIRST_BONDS_S * VK_US_PER_S;
    device->self_start_us = VK_NEVER_US;
    for (int i = 0; i < VK_VITALS; i++) device->vitals[i] = VK_MISSING;
    vk_profile_usual_settings(vk_profile_of(device), &device->settings);
    if (port->reset != VK_RESET_POWER) vk_device_log(device, VK_HARDWARE_NONE, port->reset);

    for (size_t i = 0; i < profile->part_count; i++) {
        vk_part *part = vk_device_part(device, i);
        part->device = device;
        part->fitting = &profile->parts[i];
        if (part->fitting->type->init) part->fitting->type->init(part);
    }
    return device;
}

bool vk_device_interrupt(vk_device *device, vk_interrupt line) {
    vk_part *part = device->interrupted[line];
    return part && part->fitting->type->interrupt(part);
}

static bool is_eager(const vk_device *device) { return device->now_us < device->attended_us + EAGER_S * VK_US_PER_S; }

uint16_t vk_device_advertising_ms(const vk_device *device) {
    if (device->state == VK_DEVICE_BOOTING || device->state == VK_DEVICE_ASLEEP) return 0;
    if (is_eager(device)) return EAGER_MS;
    return device->vitals[VK_VITAL_WORN] == 0 ? STANDING_BY_MS : PATIENT_MS;
}

bool vk_device_accepts_bonds(const vk_device *device) { return device->now_us < device->bonding_until_us; }

void vk_device_attend(vk_device *device) {
    device->attended_us = vk_device_time(device);
    device->step_again = true;
    if (device->state == VK_DEVICE_ASLEEP) vk_device_enter(device, VK_DEVICE_IDLE);
}

void vk_device_set_peer(vk_device *device, bool present) {
    if (present == device->has_peer) return;
    device->has_peer = present;
    vk_device_attend(device);
    device->peer_lost_us = device->attended_us;
    device->report_us = device->attended_us + REPORT_S * VK_US_PER_S;
}

static void watch_cable(vk_device *device) {
    const bool charging = vk_device_pin(device, VK_PIN_CABLE);
    if (charging == device->charging) return;
    device->charging = charging;
    vk_device_attend(device);
    if (charging) vk_device_stop(device, VK_END_CABLE);
}

/* One that records for a set time does so once, so that reading it out does not begin another. */
static bool starts_by_itself(const vk_device *device) {
    vk_store_info memory;
    if (!vk_profile_of(device)->starts_by_itself || vk_device_describe_memory(device, &memory) != VK_OK) return false;
    return vk_device_setting(device, VK_SET_DURATION_S) == 0 || memory.count == 0;
}

static void finish_booting(vk_device *device) {
    vk_store_info memory;
    if (vk_device_describe_memory(device, &memory) == VK_OK && memory.open) {
        vk_session_resume(device);
        return;
    }
    if (starts_by_itself(device)) device->self_start_us = device->now_us + SELF_START_S * VK_US_PER_S;
    vk_device_enter(device, VK_DEVICE_IDLE);
}

static int64_t idle(vk_device *device) {
    if (device->has_peer) device->self_start_us = VK_NEVER_US;
    if (device->now_us >= device->self_start_us) {
        device->self_start_us = VK_NEVER_US;
        vk_device_start(device, vk_mode_when_alone(device), 0);
    }
    if (vk_profile_of(device)->awake_s == 0 || device->has_peer || device->charging) return device->self_start_us;
    const int64_t sleep_us = device->attended_us + vk_profile_of(device)->awake_s * VK_US_PER_S;
    if (device->state == VK_DEVICE_IDLE && device->now_us >= sleep_us) vk_device_enter(device, VK_DEVICE_ASLEEP);
    return vk_sooner(sleep_us, device->self_start_us);
}

static int64_t step_state(vk_device *device) {
    switch (device->state) {
    case VK_DEVICE_BOOTING:
        if (vk_device_parts_settled(device)) finish_booting(device);
        return VK_NEVER_US;
    case VK_DEVICE_TESTING:
        if (vk_device_parts_settled(device)) vk_device_enter(device, VK_DEVICE_IDLE);
        return VK_NEVER_US;
    case VK_DEVICE_ASLEEP: return VK_NEVER_US;
    case VK_DEVICE_IDLE: return idle(device);
    default: return vk_session_step(device);
    }
}

static int64_t step_timers(vk_device *device) {
    int64_t next_us = VK_NEVER_US;
    if (device->has_peer) {
        if (device->now_us >= device->report_us) {
            device->report_us = device->now_us + REPORT_S * VK_US_PER_S;
            vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_REPORT});
            device->step_again = true;
        }
        next_us = device->report_us;
    }
    if (is_eager(device)) next_us = vk_sooner(next_us, device->attended_us + EAGER_S * VK_US_PER_S);
    if (vk_device_accepts_bonds(device)) next_us = vk_sooner(next_us, device->bonding_until_us);
    const vk_port *port = device->port;
    if (port->feed_watchdog) {
        port->feed_watchdog(port->user);
        next_us = vk_sooner(next_us, device->now_us + port->watchdog_ms * (VK_US_PER_MS / 2));
    }
    return next_us;
}

int64_t vk_device_step(vk_device *device) {
    device->now_us = vk_device_time(device);
    device->step_again = false;
    watch_cable(device);
    int64_t next_us = VK_NEVER_US;
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++) {
        const vk_part_type *type = vk_profile_of(device)->parts[i].type;
        if (type->step) next_us = vk_sooner(next_us, type->step(vk_device_part(device, i)));
    }
    next_us = vk_sooner(next_us, step_state(device));
    next_us = vk_sooner(next_us, step_timers(device));
    return device->step_again ? device->now_us : next_us;
}
