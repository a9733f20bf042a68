/* Turns samples and events into the blocks of a recording. The blocks, one after the other, are a .vkr file:
 * the same bytes are stored, streamed and saved. docs/file-format.md gives them exactly.
 *
 * Samples are compressed as they come, so a stream needs no more memory than its open block.
 * Times are microseconds from the recording's start, by a clock that never steps. Text is UTF-8. */
#ifndef VK_RECORD_H
#define VK_RECORD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum {
    VK_STREAM_MOST_CHANNELS = 16,
    VK_BLOCK_MOST_BYTES = 32768,
    VK_BLOCK_MOST_MS = 4000, /* Below one frame a second, a block is only closed when it is full. */
    VK_EVENT_MOST_VALUES = 3
};

typedef struct {
    const char *name, *unit; /* The unit is empty for raw counts. */
    vk_kind kind;
    double gain, zero;       /* value in unit = (sample - zero) / gain; only copied, never computed with */
    int32_t lowest, highest; /* The converter's range; both 0 where unknown. */
} vk_channel_info;

/* docs/file-format.md lists the keys that have a meaning: "device", "serial", "subject", "wrist", ... */
typedef struct {
    const char *key, *value;
} vk_record_fact;

/* The numbers are fixed: they are stored. Later releases may add to them. */
typedef enum {
    VK_EVENT_NOTE = 0,     /* text */
    VK_EVENT_BEAT = 1,     /* text: its WFDB symbol, such as "N" */
    VK_EVENT_RHYTHM = 2,   /* text: its WFDB name, such as "(AFIB"; lasts until the next, or for its duration */
    VK_EVENT_LEAD_OFF = 3, /* Lasts for its duration or, with none, until VK_EVENT_LEAD_ON of the same channel. */
    VK_EVENT_SYMPTOM = 4,  /* The wearer marked this moment; text, if any, says why. */
    VK_EVENT_LEAD_ON = 5,
    VK_EVENT_CUFF = 6,    /* values: systolic and diastolic pressure in mmHg */
    VK_EVENT_EPISODE = 7, /* text: its kind, such as "st" or "walking" */
    VK_EVENT_VALUE = 8,   /* text: its name and unit, such as "spo2_pct"; values: it, in thousandths */
    VK_EVENT_FACT = 9,    /* text: "key=value", which replaces what was said before */
    VK_EVENT_END = 10     /* text: the reason, such as "button" or "battery" */
} vk_event_type;

/* Zeroed fields take no room. */
typedef struct {
    vk_event_type type;
    uint16_t channel; /* From 1, counting through the streams in order; 0 for the whole recording. */
    uint8_t value_count;
    int32_t values[VK_EVENT_MOST_VALUES];
    int64_t time_us, duration_us;
    const char *text; /* May be NULL. */
} vk_event;

/* Where a recording begins in the calendar. */
typedef struct {
    bool known;
    bool has_zone;
    int16_t zone_minutes; /* The wall clock is this far ahead of UTC. */
    int64_t time_us;      /* Since 1970: UTC where has_zone, else the wall clock read as if it were UTC. */
} vk_record_start;

/* How far a recording has got. Zeroed but for its start, it is a new one; vk_store_summarise gives an old one's. */
typedef struct {
    vk_record_start start;
    uint64_t blocks; /* So far, and so the next one's number. */
    uint32_t parts;  /* So far: one more after each loss of power. */
    bool uncertain;  /* The clock has stopped at some time, so later times are only the earliest possible. */
    int64_t time_us; /* Of the latest stamp or event. */
} vk_record_progress;

/* What the codec knows of one channel. Private. */
typedef struct {
    int32_t last;
    uint32_t fast_level, slow_level;
    int16_t steps[8], weights[2][8];
    uint8_t coarseness;
    bool present;
} vk_channel_state;

/* When a frame was taken. */
typedef struct {
    uint64_t frame;
    int64_t time_us;
} vk_stamp;

/* Channels that are sampled together; a frame is one sample of each. The caller sets the first group of fields,
 * and keeps what they point at. */
typedef struct {
    const vk_channel_info *channels;
    vk_channel_state *states; /* One for each channel. */
    uint8_t channel_count;
    uint32_t frames, seconds; /* The nominal rate: 500 and 1, or 1 and 180. No frames: VK_KIND_INTERVALS. */
    uint16_t block_ms;        /* 0 for the usual. Only below 10 frames a second may a block be made longer. */
    uint8_t *buffer;          /* For the open block, which is closed when it fills this. */
    size_t buffer_size;       /* At least 32 + 6 for each channel; from 128 a channel, little is lost to headers. */

    /* Private. */
    uint64_t first_frame;
    vk_stamp opening, latest, coming;
    uint32_t bit_count, most_bits;
    uint16_t frame_count, most_frames;
    bool opens_run, has_coming;
} vk_stream;

/* Takes one whole block, and must not call the recorder. A block that it refuses is lost, which readers will see. */
typedef vk_status vk_block_sink(void *user, const uint8_t *block, size_t size);

typedef struct {
    vk_stream *streams; /* May be none. */
    size_t stream_count;
    const vk_record_fact *facts; /* Repeated through the recording with the channels' descriptions. */
    size_t fact_count;
    vk_record_progress progress; /* To resume where the clock stopped too, set `uncertain` and count on from time_us. */
    uint8_t *buffer;             /* For events, and in turn for the facts and for each stream's description. */
    size_t buffer_size;          /* 256 is enough for a few channels and facts. */
    vk_block_sink *sink;
    /* For devices that may lose no more than one sample; else NULL. After each push this is given the open block
     * as it would be if it closed now, or no bytes if none is open (see vk_store_draft). Only one block is then ever
     * open, and events go out at once. */
    vk_block_sink *draft;
    void *user;
} vk_recorder_config;

/* Fields are private, visible only so that callers need no heap. */
typedef struct {
    vk_recorder_config config;
    int64_t last_event_us;
    uint16_t events_size, last_event_at, last_event_size;
    uint32_t blocks_undescribed;
    vk_status failure;
} vk_recorder;

/* Copies config, and sends the descriptions. VK_ERR_ARGUMENT if a buffer is too small for its job.
 * Every call below answers with the sink's first refusal during that call, and carries on regardless. */
vk_status vk_recorder_init(vk_recorder *recorder, const vk_recorder_config *config);

/* Says when the stream's next frame was taken. Call it before every push, or as often as the time is known: each
 * block keeps its last stamp, and readers draw straight lines between them. With none, frames follow the nominal rate.
 */
void vk_recorder_stamp(vk_recorder *recorder, size_t stream, int64_t time_us);

/* Frames one after the other; a sample is any int32_t, or VK_MISSING. The blocks do not depend on the pieces. */
vk_status vk_recorder_push(vk_recorder *recorder, size_t stream, const int32_t *frames, size_t frame_count);

/* A gap of whole frames, of any length, at no cost. */
vk_status vk_recorder_skip(vk_recorder *recorder, size_t stream, uint64_t frame_count);

/* In any order. They wait until their buffer is full or flushed. VK_ERR_ARGUMENT if the text can never fit. */
vk_status vk_recorder_event(vk_recorder *recorder, const vk_event *event);

/* Send what waits: the events alone, or every open block too. A device flushes its events every few seconds. */
vk_status vk_recorder_flush_events(vk_recorder *recorder);
vk_status vk_recorder_flush(vk_recorder *recorder);

/* Flushes, repeats the descriptions, and ends with VK_EVENT_END. The reason may be NULL. */
vk_status vk_recorder_finish(vk_recorder *recorder, int64_t time_us, const char *reason);

#endif
