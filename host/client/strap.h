/* Records other makers' Bluetooth sensors: a Polar H10, any standard heart-rate strap, oximeter or thermometer, and the
 * watch's prototype. It has no I/O, no clock and no heap; capture.h says what its sink gets.
 *
 * Look up the characteristics of vk_strap_uuids, and give the set of those that exist to vk_strap_init. Subscribe to
 * them in order (VK_STRAP_WATCH_START is only written), then write `start` of each vk_strap_commands whose
 * characteristic exists, and again after a reconnection. Always write `stop` at the end: a Polar that is left streaming
 * runs its battery flat. Times are microseconds from the recording's start, by a clock that never steps. */
#ifndef VK_CLIENT_STRAP_H
#define VK_CLIENT_STRAP_H

#include "host/client/capture.h"

typedef enum {
    VK_STRAP_HEART_RATE,
    VK_STRAP_OXIMETER,
    VK_STRAP_OXIMETER_SPOT,
    VK_STRAP_TEMPERATURE,
    VK_STRAP_POLAR_CONTROL,
    VK_STRAP_POLAR_DATA,
    VK_STRAP_WATCH_ECG,
    VK_STRAP_WATCH_BATTERY, /* From here on, none gives a channel. */
    VK_STRAP_BATTERY,
    VK_STRAP_WATCH_START,
    VK_STRAP_CHARACTERISTICS
} vk_strap_characteristic;

#define VK_STRAP_BIT(name) (1U << VK_STRAP_##name)

/* In lower case. */
typedef struct {
    const char *service, *characteristic;
} vk_strap_uuid;

typedef struct {
    vk_strap_characteristic to;
    uint8_t start[10], start_size, stop[2], stop_size;
} vk_strap_command;

enum { VK_STRAP_COMMANDS = 2 };

extern const vk_strap_uuid vk_strap_uuids[VK_STRAP_CHARACTERISTICS];
extern const vk_strap_command vk_strap_commands[VK_STRAP_COMMANDS];

/* It must not move after vk_strap_init. */
typedef struct {
    /* For the caller to read. An ECG is the recording's first channel. */
    vk_capture capture;
    unsigned offered, heard; /* Sets of VK_STRAP_BIT. */
    bool watch_follows;      /* The watch has sent samples since the last break. */
    uint8_t polar_refusal;   /* Its answer to the start of the ECG, unless that was 0 or "already started". */

    /* Private. */
    size_t ecg, intervals, heart, oximeter, thermometer; /* Streams. */
    uint64_t polar_stamp_ns;
    int64_t polar_us, beat_us; /* Of the latest sample, and the latest beat. */
    double polar_period_us;
    bool beats_follow;
} vk_strap;

/* False, with nothing sent to the sink, if none of those characteristics measures a body. */
bool vk_strap_init(vk_strap *strap, unsigned offered, const vk_capture_config *config);

/* A value that was notified, indicated or read, and when it came. One that is malformed is ignored. */
void vk_strap_take(vk_strap *strap, vk_strap_characteristic which, const uint8_t *value, size_t size, int64_t time_us);

/* The link was lost, so what comes next does not follow what came before. */
void vk_strap_break(vk_strap *strap);

/* As vk_capture_finish. */
void vk_strap_finish(vk_strap *strap, const char *reason);

#endif
