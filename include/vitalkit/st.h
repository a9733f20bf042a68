/* The ST level of one ECG lead every 10 s, and its sustained shifts. It takes about 1 KB. docs/waves.md has the
 * method. The lead must keep its low frequencies: a front end's 0.5 Hz high-pass bends the ST segment. */
#ifndef VK_ST_H
#define VK_ST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum { VK_ST_WINDOW_MS = 10000, VK_ST_LATEST_BEAT_MS = 7000 };

typedef enum {
    VK_ST_LEVEL,       /* Of the window around time_us, at most 12 s later. None where beats are few or disagree. */
    VK_ST_SHIFT_BEGAN, /* Comes once the shift has held 0.1 mV for a minute; time_us is when it passed 0.05 mV. */
    VK_ST_SHIFT_ENDED  /* Comes at most 40 s after time_us. */
} vk_st_event_kind;

typedef struct {
    vk_st_event_kind kind;
    int64_t time_us;  /* From the first sample, at the nominal rate. */
    int32_t level_uv; /* The latest: 60 ms after the QRS ends, against the level before it begins. */
    int32_t shift_uv; /* From the wearer's usual level. Of a shift: its greatest so far, below 0 for a depression. */
} vk_st_event;

/* Called inside push, beat and flush; it must call none of them. */
typedef void vk_st_sink(void *user, const vk_st_event *event);

typedef struct {
    uint32_t rate_millihertz; /* 50 Hz to 100 kHz. */
    float count_uv;           /* The size of one count; below 0 for a lead that is wired the other way. */
    vk_st_sink *sink;
    void *user;
} vk_st_config;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[1032 + 2 * sizeof(void *)];
    int64_t alignment;
} vk_st;

/* Copies config. */
vk_status vk_st_init(vk_st *st, const vk_st_config *config);

/* The size of the pieces never changes the events. */
void vk_st_push(vk_st *st, const int32_t *samples, size_t count);

/* Tells of a normal beat, by the time of its main peak, in order. One that is more than VK_ST_LATEST_BEAT_MS behind
 * the samples is ignored. */
void vk_st_beat(vk_st *st, int64_t time_us);

/* Ends the signal and gives every event still held. To go on, call vk_st_init again. */
void vk_st_flush(vk_st *st);

#endif
