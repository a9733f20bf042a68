/* Labels the beats of one ECG lead N, S, V, F or Q, from their timing and from their shape against the wearer's own
 * beats. It takes any polarity, scale and offset, and learns as it goes: the first labels are the least sure.
 * docs/classes.md has the method and the figures. */
#ifndef VK_CLASSES_H
#define VK_CLASSES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum {
    /* A beat may be added this long after its sample was pushed: VK_BEATS_DELAY_MS, and a piece of up to 1 s. */
    VK_CLASSES_LATEST_BEAT_MS = 4500,
    /* A label waits for the next four beats, which is about 7 s behind a detector, and never longer than this. */
    VK_CLASSES_DELAY_MS = 17000,
    /* After this many it knows the wearer as well as it ever will. */
    VK_CLASSES_LEARNING_BEATS = 300
};

/* One for each beat, in order. */
typedef struct {
    int64_t time_us;   /* As it was added. */
    char label;        /* N normal or conducted, S supraventricular, V ventricular, F fusion, Q paced or unreadable. */
    uint16_t family;   /* Beats of one shape share a number, from 1; 0 where the signal was missing. */
    uint16_t absorbed; /* A family of earlier beats that has turned out to be this same one, or 0. */
} vk_classes_event;

/* Called inside the functions below; it must call none of them. */
typedef void vk_classes_sink(void *user, const vk_classes_event *event);

typedef struct {
    uint32_t rate_millihertz; /* 50 to 8000 Hz. */
    vk_classes_sink *sink;
    void *user;
} vk_classes_config;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[7680];
    int64_t alignment;
} vk_classes;

/* Copies config. VK_ERR_RATE or VK_ERR_ARGUMENT where it is outside the limits above, or lacks a sink. */
vk_status vk_classes_init(vk_classes *classes, const vk_classes_config *config);

/* VK_MISSING where a sample was lost. The size of the pieces never changes the events. Push each piece here first, and
 * then to the detector. */
void vk_classes_push(vk_classes *classes, const int32_t *samples, size_t count);

/* A beat as the detector gives it: in order, timed from the first sample, and not before its sample is pushed. */
void vk_classes_add_beat(vk_classes *classes, int64_t time_us, bool follows_gap);

/* Ends the signal and labels every beat still held. */
void vk_classes_flush(vk_classes *classes);

/* After a flush: begins a signal at time 0 again, keeping what is known of the wearer's beats. To label a short strip
 * well, go through it, rewind, and go through it again. */
void vk_classes_rewind(vk_classes *classes);

#endif
