/* Channels on one clock, on their way from a sensor to the recording and to the parts that listen. */
#ifndef VK_DEVICE_FEED_H
#define VK_DEVICE_FEED_H

#include "firmware/device/part.h"

struct vk_feed {
    /* For the owner to set before it opens or stores the feed. */
    const vk_channel_info *channels;
    uint8_t channel_count;
    uint32_t frames, seconds; /* The nominal rate. */

    bool open;
    uint8_t stream;        /* In the recording, from 1; 0 while it is not stored. */
    uint8_t first_channel; /* Its number in the recording's events; 0 likewise. */
    uint8_t channels_off;  /* Bit n: the electrode of channel n is off. */
    int64_t period_ns;     /* As measured. */
    int64_t count;         /* Frames since it opened, with those of gaps. */
    int64_t next_us;       /* When frame number `count` is taken. */
};

/* On VK_NOTICE_DESCRIBE: gives the feed a stream. The room holds the codec's states and the open block. */
void vk_feed_store(vk_part *part, vk_feed *feed, void *room, size_t room_size);
#define VK_FEED_ROOM(channels, block_bytes) ((channels) * sizeof(vk_channel_state) + (block_bytes))

/* Its first frame is due at from_us. */
void vk_feed_open(vk_device *device, vk_feed *feed, int64_t from_us);
void vk_feed_close(vk_device *device, vk_feed *feed);

/* The first of the frames was taken at time_us. Without frames, it is a gap. */
void vk_feed_push(vk_device *device, vk_feed *feed, const int32_t *frames, size_t count, int64_t time_us);

/* A gap, of all frames that were due a whole period or more before time_us. */
void vk_feed_skip_until(vk_device *device, vk_feed *feed, int64_t time_us);

/* Marks in the recording what has changed, as of the next frame. */
void vk_feed_set_channels_off(vk_device *device, vk_feed *feed, uint8_t channels_off);

/* For listeners. The first channel of a kind, or -1; and how many there are, which follow one another. */
int vk_feed_find(const vk_feed *feed, vk_kind kind);
size_t vk_feed_count(const vk_feed *feed, vk_kind kind);
uint32_t vk_feed_rate_millihertz(const vk_feed *feed);
int64_t vk_feed_nominal_period_ns(const vk_feed *feed);

/* From an analyser's time, counted from the first frame at the nominal rate, to the bus's clock: for recent times. */
int64_t vk_feed_time(const vk_feed *feed, int64_t nominal_us);

/* How long a nominal stretch of time, of up to an hour, really is. */
int64_t vk_feed_duration(const vk_feed *feed, int64_t nominal_us);

/* Hands some neighbouring channels of a VK_NOTICE_FRAMES to `take` in pieces, a gap as VK_MISSING. */
typedef void vk_feed_taker(void *user, const int32_t *frames, size_t count);
void vk_feed_pick(const vk_notice *notice, size_t first_channel, size_t channel_count, vk_feed_taker *take, void *user);

/* Likewise one channel, which is a gap while its electrode is off. */
void vk_feed_pick_connected(const vk_notice *notice, size_t channel, vk_feed_taker *take, void *user);

#endif
