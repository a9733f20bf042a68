/* Breaths, their rate and the pauses between them, from the impedance of the chest or any other wave that rises as the
 * lungs fill: 4 to 60 a minute. This is no alarm: docs/breathing.md has the method and its limits. */
#ifndef VK_BREATHING_H
#define VK_BREATHING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum {
    VK_BREATHING_LOWEST_RATE_HZ = 4,
    VK_BREATHING_HIGHEST_RATE_HZ = 8000,
    /* A breath is known once the wave has fallen from its top, and a pause once it has lasted; each is told at most
     * this much later, */
    VK_BREATHING_DELAY_MS = 13000,
    VK_BREATHING_FIRST_DELAY_MS = 21000, /* or this much at the start of a signal or after a gap. */
    VK_BREATHING_PAUSE_MS = 10000        /* The shortest pause, beyond the length of a usual breath. */
};

/* What each says holds until the next. */
typedef enum {
    VK_BREATHING_BREATH = 0, /* At its top. */
    VK_BREATHING_PAUSE = 1,  /* At the end of the last breath. */
    VK_BREATHING_LOST = 2    /* From here the signal is missing, flat or noise, or has ended. */
} vk_breathing_kind;

typedef struct {
    int64_t time_us; /* From the first sample, at the nominal rate. Never before that of the event before. */
    vk_breathing_kind kind;
    /* The rest is of a breath. */
    int64_t onset_us; /* When the wave had clearly begun to rise. */
    float depth;      /* From foot to top, in counts, after smoothing. */
    bool follows_gap; /* Breaths before it may have been missed: it ends no interval. */
    bool has_rate;    /* The last few breaths were regular enough to be believed, */
    float rate_bpm;   /* and this is their rate. */
} vk_breathing_event;

/* Called inside push and flush; it must call neither. */
typedef void vk_breathing_sink(void *user, const vk_breathing_event *event);

typedef struct {
    uint32_t rate_millihertz;
    vk_breathing_sink *sink;
    void *user;
} vk_breathing_config;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[1320];
    int64_t alignment;
} vk_breathing;

/* Copies config. VK_ERR_RATE or VK_ERR_ARGUMENT where it is outside the limits above, or lacks a sink. */
vk_status vk_breathing_init(vk_breathing *breathing, const vk_breathing_config *config);

/* Samples have up to 25 bits and a sign, and are VK_MISSING where they were lost or the lead is off. The size of the
 * pieces never changes the events. */
void vk_breathing_push(vk_breathing *breathing, const int32_t *samples, size_t count);

/* Ends the signal. To go on, call vk_breathing_init again. */
void vk_breathing_flush(vk_breathing *breathing);

#endif
