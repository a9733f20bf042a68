#include "firmware/device/feed.h"

#include "firmware/device/session.h"
#include "firmware/device/storage.h"

enum {
    BLOCK_MS = 2000, /* See SYNC_MS in session.c. */
    PIECE_VALUES = 24,
    DESCRIPTION_BYTES = 32 /* Of a channel, about. */
};

static const int64_t NS_PER_US = 1000;

void vk_feed_store(vk_part *part, vk_feed *feed, void *room, size_t room_size) {
    vk_device *device = part->device;
    vk_session *session = &device->session;
    if (session->stream_count == VK_MOST_STREAMS) return;
    const size_t states_size = feed->channel_count * sizeof(vk_channel_state);
    size_t buffer_size = room_size - states_size;
    if (vk_profile_of(device)->journal && vk_storage_status(device) == VK_OK) {
        const size_t draft_size = vk_store_draft_size(&device->storage->store);
        if (draft_size < buffer_size) buffer_size = draft_size;
    }
    session->streams[session->stream_count] = (vk_stream){.channels = feed->channels,
                                                          .states = room,
                                                          .channel_count = feed->channel_count,
                                                          .frames = feed->frames,
                                                          .seconds = feed->seconds,
                                                          .block_ms = feed->frames >= feed->seconds ? BLOCK_MS : 0,
                                                          .buffer = (uint8_t *)room + states_size,
                                                          .buffer_size = buffer_size};
    feed->stream = ++session->stream_count;
    feed->first_channel = session->channel_count + 1;
    session->channel_count += feed->channel_count;
    session->reserve += (uint32_t)buffer_size + feed->channel_count * DESCRIPTION_BYTES;
    session->has_working_sensor |= !vk_part_has_failed(part);
}

int64_t vk_feed_nominal_period_ns(const vk_feed *feed) {
    return (feed->seconds * VK_US_PER_S * NS_PER_US + feed->frames / 2) / feed->frames;
}

void vk_feed_open(vk_device *device, vk_feed *feed, int64_t from_us) {
    feed->open = true;
    feed->count = 0;
    feed->next_us = from_us;
    feed->channels_off = 0;
    if (feed->period_ns == 0) feed->period_ns = vk_feed_nominal_period_ns(feed);
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_FEED_OPENS, .feed = feed});
}

void vk_feed_close(vk_device *device, vk_feed *feed) {
    if (feed->open) vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_FEED_CLOSES, .feed = feed});
    feed->open = false;
    feed->stream = feed->first_channel = 0;
}

void vk_feed_push(vk_device *device, vk_feed *feed, const int32_t *frames, size_t count, int64_t time_us) {
    vk_session *session = &device->session;
    if (count == 0) return;
    if (feed->stream && session->open) {
        const size_t stream = feed->stream - 1u;
        vk_recorder_stamp(&session->recorder, stream, time_us - session->origin_us);
        if (frames)
            vk_recorder_push(&session->recorder, stream, frames, count);
        else
            vk_recorder_skip(&session->recorder, stream, count);
    }
    feed->count += (int64_t)count;
    feed->next_us = time_us + (int64_t)count * feed->period_ns / NS_PER_US;
    const vk_notice notice = {VK_NOTICE_FRAMES, .feed = feed, .frames = frames, .count = count, .time_us = time_us};
    vk_device_tell(device, &notice);
}

void vk_feed_skip_until(vk_device *device, vk_feed *feed, int64_t time_us) {
    if (time_us <= feed->next_us) return;
    vk_feed_push(device, feed, NULL, (size_t)((time_us - feed->next_us) * NS_PER_US / feed->period_ns), feed->next_us);
}

void vk_feed_set_channels_off(vk_device *device, vk_feed *feed, uint8_t channels_off) {
    const unsigned changed = feed->channels_off ^ channels_off;
    if (!changed || !feed->open) return;
    feed->channels_off = channels_off;
    for (unsigned i = 0; i < feed->channel_count && feed->stream; i++) {
        if (!(changed >> i & 1)) continue;
        vk_session_event(device, (vk_event){.type = channels_off >> i & 1 ? VK_EVENT_LEAD_OFF : VK_EVENT_LEAD_ON,
                                            .channel = (uint16_t)(feed->first_channel + i),
                                            .time_us = feed->next_us});
    }
}

int vk_feed_find(const vk_feed *feed, vk_kind kind) {
    for (int i = 0; i < feed->channel_count; i++)
        if (feed->channels[i].kind == kind) return i;
    return -1;
}

size_t vk_feed_count(const vk_feed *feed, vk_kind kind) {
    size_t count = 0;
    for (int i = 0; i < feed->channel_count; i++) count += feed->channels[i].kind == kind;
    return count;
}

uint32_t vk_feed_rate_millihertz(const vk_feed *feed) {
    return (uint32_t)((feed->frames * UINT64_C(1000) + feed->seconds / 2) / feed->seconds);
}

int64_t vk_feed_duration(const vk_feed *feed, int64_t nominal_us) {
    return nominal_us * feed->period_ns / vk_feed_nominal_period_ns(feed);
}

int64_t vk_feed_time(const vk_feed *feed, int64_t nominal_us) {
    const int64_t rate = vk_feed_rate_millihertz(feed), kilosecond_us = 1000 * VK_US_PER_S;
    const int64_t next_nominal_us = feed->count / rate * kilosecond_us + feed->count % rate * kilosecond_us / rate;
    return feed->next_us - vk_feed_duration(feed, next_nominal_us - nominal_us);
}

void vk_feed_pick(const vk_notice *notice, size_t first_channel, size_t channel_count, vk_feed_taker *take,
                  void *user) {
    const size_t width = notice->feed->channel_count, most = PIECE_VALUES / channel_count;
    if (notice->frames && channel_count == width) {
        take(user, notice->frames, notice->count);
        return;
    }
    int32_t piece[PIECE_VALUES];
    for (size_t done = 0; done < notice->count; done += most) {
        const size_t count = notice->count - done < most ? notice->count - done : most;
        for (size_t i = 0, at = 0; i < count; i++)
            for (size_t k = first_channel; k < first_channel + channel_count; k++)
                piece[at++] = notice->frames ? notice->frames[(done + i) * width + k] : VK_MISSING;
        take(user, piece, count);
    }
}

void vk_feed_pick_connected(const vk_notice *notice, size_t channel, vk_feed_taker *take, void *user) {
    vk_notice connected = *notice;
    if (notice->feed->channels_off >> channel & 1) connected.frames = NULL;
    vk_feed_pick(&connected, channel, 1, take, user);
}
