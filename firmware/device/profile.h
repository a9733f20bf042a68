/* A profile is one kind of device, as data: its parts, its usual settings and its habits.
 * Each file in firmware/profiles/ defines the profile of its name; docs/devices.md has an example. */
#ifndef VK_DEVICE_PROFILE_H
#define VK_DEVICE_PROFILE_H

#include "firmware/device/part.h"

typedef struct {
    vk_setting setting;
    int32_t value;
} vk_preset;

struct vk_profile {
    const char *name, *description;
    const vk_fitting *parts;
    size_t part_count, memory_size;
    const vk_preset *presets; /* Where its usual settings are not those of vk_settings_reset. */
    size_t preset_count;

    bool on_wrist;         /* Else on the chest. */
    bool spot;             /* It makes short measurements, each with a result. */
    bool has_button;       /* Without one, new bonds are accepted after power-on. */
    bool starts_by_itself; /* It records from power-on. */
    bool journal;          /* Each sample is made safe as it comes; else every two seconds. */
    bool coin_cell;        /* Else one lithium-polymer cell. */
    uint16_t awake_s;      /* It sleeps after this long with no peer and no recording; 0 for never. */
    uint16_t settle_ms;    /* What the sensors give in this first time is dropped. */
    uint16_t empty_mv;     /* Nothing is measured below this. */
    uint16_t full_mv;      /* 0 where only the charger can tell. */
    uint16_t battery_mah;
    uint32_t flash_kib; /* Of internal flash, for recordings. This and the next are for whoever makes the port. */
    uint32_t serial_bit_s;
};

bool vk_profile_has_setting(const vk_profile *profile, vk_setting setting);
void vk_profile_usual_settings(const vk_profile *profile, vk_settings *settings);

/* LIST is a macro that calls its argument once for each part: PART(name, bytes of room, fields of vk_fitting...).
 * The part's memory is a vk_NAME_part, and its type is vk_NAME_type. The rest are fields of vk_profile. */
#define VK_PROFILE(profile, LIST, ...)                                                                                 \
    typedef struct {                                                                                                   \
        vk_device device;                                                                                              \
        LIST(VK_PART_MEMORY)                                                                                           \
    } profile_memory;                                                                                                  \
    _Static_assert(sizeof(profile_memory) <= UINT16_MAX, "a device has less than 64 KB");                              \
    static const vk_fitting fittings[] = {LIST(VK_PART_FITTING)};                                                      \
    const vk_profile vk_##profile##_profile = {.name = #profile,                                                       \
                                               .parts = fittings,                                                      \
                                               .part_count = sizeof fittings / sizeof fittings[0],                     \
                                               .memory_size = sizeof(profile_memory),                                  \
                                               __VA_ARGS__};                                                           \
    VK_IMAGE_MEMORY(profile)

/* Among the fields of VK_PROFILE: VK_PRESETS({VK_SET_DURATION_S, 10}, ...) */
#define VK_PRESETS(...)                                                                                                \
    .presets = (const vk_preset[]){__VA_ARGS__},                                                                       \
    .preset_count = sizeof((const vk_preset[]){__VA_ARGS__}) / sizeof(vk_preset)

#define VK_ROOM_AT(name) ((sizeof(vk_##name##_part) + sizeof(int64_t) - 1) / sizeof(int64_t) * sizeof(int64_t))

#define VK_PART_MEMORY(name, room, ...)                                                                                \
    union {                                                                                                            \
        vk_##name##_part part;                                                                                         \
        _Alignas(int64_t) unsigned char bytes[VK_ROOM_AT(name) + (room)];                                              \
    } name##_memory;

#define VK_PART_FITTING(name, room, ...)                                                                               \
    {.type = &vk_##name##_type,                                                                                        \
     .at = offsetof(profile_memory, name##_memory),                                                                    \
     .room_at = offsetof(profile_memory, name##_memory) + VK_ROOM_AT(name),                                            \
     .room_size = (room),                                                                                              \
     __VA_ARGS__},

/* Compiled with VK_IMAGE defined, a profile is the one of a firmware image, and brings its memory along. */
extern const vk_profile *const vk_image_profile;
extern void *const vk_image_memory;

#ifdef VK_IMAGE
#define VK_IMAGE_MEMORY(profile)                                                                                       \
    static profile_memory image_memory;                                                                                \
    void *const vk_image_memory = &image_memory;                                                                       \
    const vk_profile *const vk_image_profile = &vk_##profile##_profile
#else
#define VK_IMAGE_MEMORY(profile) extern const vk_profile vk_##profile##_profile
#endif

#endif
