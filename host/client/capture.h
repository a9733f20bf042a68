/* Makes a recording out of what a foreign sensor sends, with no I/O, no clock and no heap. The sink gets the events of
 * client.h that a device of ours would give: BYTES (the .vkr file), VITAL, BEAT and TRACE.
 * Times are microseconds from the recording's start. */
#ifndef VK_CLIENT_CAPTURE_H
#define VK_CLIENT_CAPTURE_H

#include <vitalkit/beats.h>
#include <vitalkit/record.h>

#include "host/client/client.h"

enum { VK_CAPTURE_STREAMS = 5, VK_CAPTURE_BLOCK_BYTES = 2048, VK_CAPTURE_INTERVALS = 6 };

/* Vital signs, as the protocol numbers them. */
typedef enum {
    VK_SIGN_HEART_RATE = 0,
    VK_SIGN_PULSE_RATE = 2,
    VK_SIGN_SPO2 = 3,
    VK_SIGN_TEMPERATURE = 6,
    VK_SIGN_BATTERY = 10,
    VK_SIGN_ECG_QUALITY = 14
} vk_sign;

typedef struct {
    void (*sink)(void *user, const vk_client_event *event); /* Must not call the capture. */
    void *user;
    vk_record_start start;
    const vk_record_fact *facts; /* They must last; each at most 200 bytes. */
    size_t fact_count;
} vk_capture_config;

/* Zeroed, it has no stream yet. It must not move once it has one. */
typedef struct {
    /* For the caller to read. */
    vk_stream streams[VK_CAPTURE_STREAMS];
    size_t stream_count;
    uint64_t frame_counts[VK_CAPTURE_STREAMS]; /* Gaps included. */
    uint64_t lost_frames;                      /* Of the gaps in waveforms. */
    bool has_ecg;                              /* The heart rate then comes from it. */

    /* Private. */
    vk_capture_config config;
    vk_recorder recorder;
    vk_channel_state states[VK_CAPTURE_STREAMS][VK_STREAM_MOST_CHANNELS];
    uint8_t buffers[VK_CAPTURE_STREAMS + 1][VK_CAPTURE_BLOCK_BYTES];
    int64_t origins_us[VK_CAPTURE_STREAMS], flushed_us, end_us, beat_us, intervals_us[VK_CAPTURE_INTERVALS];
    size_t ecg_stream, ecg_channel, interval_count;
    vk_beats detector;
    vk_beats_lead lead;
} vk_capture;

/* As in vk_stream; the channels must last. Returns its number. Add all, and then begin. */
size_t vk_capture_add(vk_capture *capture, const vk_channel_info *channels, size_t count, uint32_t frames,
                      uint32_t seconds);
void vk_capture_begin(vk_capture *capture, const vk_capture_config *config);

/* Says when a stream's next frame was taken. Frames that are not stamped follow at the nominal rate. */
void vk_capture_stamp(vk_capture *capture, size_t stream, int64_t time_us);
void vk_capture_push(vk_capture *capture, size_t stream, const int32_t *frames, size_t count);
void vk_capture_skip(vk_capture *capture, size_t stream, uint64_t count);

/* When a stream's next frame is due by the nominal rate, and how many frames fit between then and a later time. */
int64_t vk_capture_due_us(const vk_capture *capture, size_t stream);
double vk_capture_frames_until(const vk_capture *capture, size_t stream, int64_t time_us);

/* A symptom, a cuff reading or a note. */
vk_status vk_capture_mark(vk_capture *capture, const vk_event *event);

void vk_capture_tell(const vk_capture *capture, const vk_client_event *event);
void vk_capture_vital(const vk_capture *capture, vk_sign vital, int32_t value);

/* Call it now and then: it closes the open blocks every few seconds, so that a crash costs little. */
void vk_capture_tick(vk_capture *capture, int64_t time_us);

/* The reason is one of the status's `end` in docs/protocol.md. */
void vk_capture_finish(vk_capture *capture, const char *reason);

#endif
