/* Finds ventricular flutter and fibrillation in one ECG lead: a wave of about 3 to 9 Hz that has taken the place of the
 * beats. A beat detector takes it for noise or for beats, so its findings count for nothing there. This is no alarm:
 * docs/classes.md has the method and its limits. */
#ifndef VK_FIBRILLATION_H
#define VK_FIBRILLATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

/* An event comes at most this long after its time, and usually within 7 s. */
enum { VK_FIBRILLATION_DELAY_MS = 24000 };

/* Starts and ends take turns, and a flush ends what has started. */
typedef struct {
    int64_t time_us; /* From the first sample, at the nominal rate. */
    bool starts;
} vk_fibrillation_event;

/* Called inside push and flush; it must call neither. */
typedef void vk_fibrillation_sink(void *user, const vk_fibrillation_event *event);

typedef struct {
    uint32_t rate_millihertz; /* 50 to 8000 Hz. */
    float counts_per_mv;      /* 0 where unknown; then the ripple of an open input can pass for a fine fibrillation. */
    vk_fibrillation_sink *sink;
    void *user;
} vk_fibrillation_config;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[1216];
    int64_t alignment;
} vk_fibrillation;

/* Copies config. VK_ERR_RATE or VK_ERR_ARGUMENT where it is outside the limits above, or lacks a sink. */
vk_status vk_fibrillation_init(vk_fibrillation *fibrillation, const vk_fibrillation_config *config);

/* VK_MISSING where a sample was lost or the lead is off. The size of the pieces never changes the events. */
void vk_fibrillation_push(vk_fibrillation *fibrillation, const int32_t *samples, size_t count);

/* Ends the signal. To go on, call vk_fibrillation_init again. */
void vk_fibrillation_flush(vk_fibrillation *fibrillation);

#endif
