/* The parts that a wearer touches and sees. */
#ifndef VK_DEVICE_PANEL_H
#define VK_DEVICE_PANEL_H

#include "firmware/device/state.h"

/* Any press wakes the device and lets a new peer bond. A short one marks a symptom in a long recording; holding it
 * for three seconds starts a recording, or ends one. */
typedef struct {
    vk_part part;
    bool level, pressed, held; /* As read; as believed; for long enough to have acted. */
    bool wants_start;
    int64_t changed_us, pressed_us;
} vk_button_part;

/* One LED, whose rhythm tells the state; or three, of which the battery's level chooses one. */
typedef struct {
    vk_part part;
    vk_pin lit;
    uint8_t pattern;
    int64_t due_us;
} vk_light_part, vk_battery_lights_part;

extern const vk_part_type vk_button_type, vk_light_type, vk_battery_lights_type;

#endif
