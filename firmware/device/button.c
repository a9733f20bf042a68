#include "firmware/device/control.h"
#include "firmware/device/panel.h"

enum { BOUNCE_MS = 20, HOLD_MS = 3000, BONDING_S = 30 };

static void press(vk_button_part *button) {
    vk_device *device = button->part.device;
    button->pressed_us = button->changed_us;
    device->bonding_until_us = device->now_us + BONDING_S * VK_US_PER_S;
    vk_device_attend(device);
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_PRESS});
}

static void release(vk_button_part *button) {
    vk_device *device = button->part.device;
    if (!button->held && !vk_profile_of(device)->spot)
        vk_device_mark(device, (vk_event){.type = VK_EVENT_SYMPTOM, .time_us = button->pressed_us});
    button->held = false;
}

static int64_t step(vk_part *part) {
    vk_button_part *button = (vk_button_part *)part;
    vk_device *device = part->device;
    const bool level = vk_device_pin(device, VK_PIN_BUTTON);
    if (level != button->level) button->changed_us = device->now_us;
    button->level = level;
    if (level != button->pressed) {
        const int64_t steady_us = button->changed_us + BOUNCE_MS * VK_US_PER_MS;
        if (device->now_us < steady_us) return steady_us;
        button->pressed = level;
        (level ? press : release)(button);
    }
    const int64_t held_us = button->pressed_us + HOLD_MS * VK_US_PER_MS;
    if (button->pressed && !button->held && device->now_us >= held_us) {
        button->held = true;
        button->wants_start = vk_device_stop(device, VK_END_BUTTON) != VK_OK;
    }
    if (button->wants_start) button->wants_start = vk_device_start(device, VK_MODE_BUTTON, 0) == VK_BUSY;
    return button->pressed && !button->held ? held_us : VK_NEVER_US;
}

const vk_part_type vk_button_type = {.step = step};
