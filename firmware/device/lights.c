#include "firmware/device/panel.h"

enum { GREEN_PCT = 45, AMBER_PCT = 15 };

typedef enum { DARK, ON, WAITING, MEASURING, RECORDING, CHARGING, FULL } pattern;

/* Flashes are short, since an LED draws as much as all the rest. */
static const struct {
    uint16_t lit_ms, dark_ms; /* 0: for ever. */
} rhythms[] = {[ON] = {10, 1990},        [WAITING] = {10, 190},     [MEASURING] = {10, 490},
               [RECORDING] = {10, 4990}, [CHARGING] = {1000, 1000}, [FULL] = {0, 0}};

static pattern pattern_for(const vk_device *device) {
    if (device->charging) return device->full ? FULL : CHARGING;
    if (device->state == VK_DEVICE_MEASURING) return vk_profile_of(device)->spot ? MEASURING : RECORDING;
    if (device->state > VK_DEVICE_IDLE) return WAITING;
    return device->state == VK_DEVICE_IDLE && device->vitals[VK_VITAL_WORN] != 0 ? ON : DARK;
}

typedef struct {
    vk_pin (*choose)(const vk_device *device);
} colours;

static vk_pin colour_of_charge(const vk_device *device) {
    const int32_t charge = device->vitals[VK_VITAL_BATTERY];
    if (device->full || charge >= GREEN_PCT * 1000) return VK_PIN_LED_GREEN;
    return charge >= AMBER_PCT * 1000 ? VK_PIN_LED_AMBER : VK_PIN_LED_RED;
}

static vk_pin colour_for(const vk_part *part) {
    const colours *several = part->fitting->type->methods;
    return several ? several->choose(part->device) : VK_PIN_LED_GREEN;
}

static int64_t step(vk_part *part) {
    vk_light_part *light = (vk_light_part *)part;
    const vk_device *device = part->device;
    const pattern wanted = pattern_for(device);
    if (wanted == light->pattern && device->now_us < light->due_us) return light->due_us;

    const bool lights = wanted != DARK && (wanted != light->pattern || light->lit == VK_NO_PIN);
    vk_device_set_pin(device, light->lit, false);
    light->lit = lights ? colour_for(part) : VK_NO_PIN;
    vk_device_set_pin(device, light->lit, true);
    light->pattern = (uint8_t)wanted;
    const uint16_t ms = lights ? rhythms[wanted].lit_ms : rhythms[wanted].dark_ms;
    light->due_us = ms ? device->now_us + ms * VK_US_PER_MS : VK_NEVER_US;
    return light->due_us;
}

static void init(vk_part *part) { ((vk_light_part *)part)->lit = VK_NO_PIN; }

static const colours by_charge = {colour_of_charge};

const vk_part_type vk_light_type = {.init = init, .step = step};
const vk_part_type vk_battery_lights_type = {.init = init, .step = step, .methods = &by_charge};
