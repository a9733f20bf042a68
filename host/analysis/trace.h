/* A stretch of an ECG lead as it is drawn and measured: without mains hum, offset or wander. */
#ifndef VK_HOST_TRACE_H
#define VK_HOST_TRACE_H

#include "host/recording/recording.h"

typedef struct {
    float *values; /* NAN where a sample is missing, or lies outside the recording. */
    size_t count;
    double start_s, step_s; /* Value n was taken at start_s + n * step_s, in true time. */
    bool in_mv;             /* False where the file gives no voltage: the values are then counts. */
    double mains_hz;        /* The hum that was removed, or 0. */
} vk_trace;

/* Covers start_s to end_s at the channel's own rate. It filters 7 s more than it is asked for, and holds all of it in
 * memory, so ask for seconds or minutes at a time. A channel slower than 50 Hz only loses its first value as offset. */
vk_trace vk_trace_read(vk_recording *recording, const vk_channel *channel, double start_s, double end_s);

/* On a straight line between two values; NAN outside the trace. */
float vk_trace_at(const vk_trace *trace, double time_s);

void vk_trace_free(vk_trace *trace);

#endif
