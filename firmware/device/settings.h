/* What an owner can set: numbers, most of them a choice among a few, and two texts. They are set and shown by name,
 * so that a client needs no table of its own. docs/devices.md lists them. */
#ifndef VK_DEVICE_SETTINGS_H
#define VK_DEVICE_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/status.h>

/* The numbers are fixed: they are stored. */
typedef enum {
    VK_SET_NAME,
    VK_SET_SUBJECT,
    VK_SET_MODE,
    VK_SET_DURATION_S, /* 0: until it is stopped. */
    VK_SET_ZONE_MINUTES,
    VK_SET_OPEN_SERVICES, /* Strangers may use the standard services. */
    VK_SET_ECG_1,
    VK_SET_ECG_2,
    VK_SET_ECG_3,
    VK_SET_ECG_RATE_HZ,
    VK_SET_ECG_GAIN,
    VK_SET_HIGH_RESOLUTION,
    VK_SET_EXTERNAL_CLOCK,
    VK_SET_PLACEMENT,
    VK_SET_WRIST,
    VK_SET_RESPIRATION,
    VK_SET_CARRIER_KHZ,
    VK_SET_PHASE_DECIDEGREES,
    VK_SET_ACCELERATION,
    VK_SET_ROTATION,
    VK_SET_MOTION_RATE_HZ,
    VK_SET_MOTION_BANDWIDTH_HZ, /* 0: the widest that the rate allows. */
    VK_SET_OPTICAL,
    VK_SET_SPO2_A, /* SpO2 = (a R^2 + b R + c) / 1000 */
    VK_SET_SPO2_B,
    VK_SET_SPO2_C,
    VK_SET_TEMPERATURE,
    VK_SET_TEMPERATURE_OFFSET_MK,
    VK_SET_HUMIDITY_OFFSET_PERMILLE,
    VK_SETTINGS
} vk_setting;

/* A set of settings is a uint32_t of these. */
#define VK_SETTING(name) (UINT32_C(1) << VK_SET_##name)

/* The numbers are fixed: they are stored. */
typedef enum {
    VK_MODE_CHECK = 1,  /* Streams, to check the electrodes. */
    VK_MODE_STORE = 2,  /* Set up by a peer, which may then leave. */
    VK_MODE_BOTH = 3,   /* Stores and streams, and goes on storing when the link is lost. */
    VK_MODE_STREAM = 4, /* The peer stores. */
    VK_MODE_BUTTON = 5  /* Stores, started on the device with the saved settings. */
} vk_mode;

static inline bool vk_mode_stores(vk_mode mode) { return mode != VK_MODE_CHECK && mode != VK_MODE_STREAM; }
static inline bool vk_mode_streams(vk_mode mode) { return mode != VK_MODE_STORE && mode != VK_MODE_BUTTON; }

enum { VK_PLACEMENT_LIMB, VK_PLACEMENT_CHEST, VK_PLACEMENT_EASI, VK_PLACEMENT_OTHER };
enum { VK_WRIST_LEFT, VK_WRIST_RIGHT };

enum {
    VK_SETTING_TEXTS = 2,       /* The first settings are texts. */
    VK_SETTING_TEXT_BYTES = 25, /* With the zero that ends it. */
    VK_SETTINGS_PACKED_BYTES = VK_SETTING_TEXTS * (1 + VK_SETTING_TEXT_BYTES) + (VK_SETTINGS - VK_SETTING_TEXTS) * 4
};

typedef struct {
    int32_t number[VK_SETTINGS];
    char text[VK_SETTING_TEXTS][VK_SETTING_TEXT_BYTES];
} vk_settings;

/* What holds unless a profile says otherwise. */
void vk_settings_reset(vk_settings *settings);

const char *vk_setting_name(vk_setting setting);

/* VK_SETTINGS if there is none of that name. */
vk_setting vk_setting_find(const char *name);

/* "on|off", "250|500|1000|2000", "-720..840", or "" for a text. */
const char *vk_setting_choices(vk_setting setting);

/* VK_ERR_ARGUMENT, and no change, unless value is one of the choices. */
vk_status vk_setting_parse(vk_settings *settings, vk_setting setting, const char *value);
void vk_setting_format(const vk_settings *settings, vk_setting setting, char value[VK_SETTING_TEXT_BYTES]);
void vk_setting_format_number(vk_setting setting, int32_t number, char value[VK_SETTING_TEXT_BYTES]);

/* The stored form holds those that differ from `usual`. Unpacking skips what it does not know or would not accept. */
size_t vk_settings_pack(const vk_settings *settings, const vk_settings *usual, uint8_t bytes[VK_SETTINGS_PACKED_BYTES]);
void vk_settings_unpack(vk_settings *settings, const uint8_t *bytes, size_t size);

#endif
