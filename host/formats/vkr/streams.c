/* Turns the blocks of each stream into channels: where their frames lie in the file, and when they were taken. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/formats/vkr/reader.h"

enum {
    STRETCH_BYTES = 32 << 10, /* The index then takes a thousandth of the file's size. */
    ANCHORS_AT_FULL_CARE = 1 << 15,
    MOST_INTERVALS = 1 << 26
};

#define MOST_FRAMES 1e12
#define SAME_TIME_S 2e-6 /* Stamps are rounded to a microsecond. */
#define LOOSEST_S 5e-3

static vk_vkr_stream *find_stream(vk_vkr_reader *reader, uint16_t number) {
    for (size_t i = 0; i < reader->stream_count; i++)
        if (reader->streams[i].head.stream == number && !reader->streams[i].superseded) return &reader->streams[i];
    return NULL;
}

static vk_vkr_stream *add_stream(vk_vkr_reader *reader, uint16_t number, uint8_t channel_count) {
    if (channel_count == 0 || reader->channel_count + channel_count > VK_MOST_CHANNELS) return NULL;
    vk_vkr_stream *stream = VK_APPEND(reader->streams, reader->stream_count);
    stream->head = (vk_stream_head){.stream = number, .channel_count = channel_count};
    reader->channel_count += channel_count;
    return stream;
}

static bool is_described_as(const vk_vkr_stream *stream, const vk_stream_head *head, const vk_unpacker *channels) {
    if (stream->head.channel_count != head->channel_count) return false;
    return !stream->description || (stream->head.frames == head->frames && stream->head.seconds == head->seconds &&
                                    stream->description_size == channels->size &&
                                    memcmp(stream->description, channels->bytes, channels->size) == 0);
}

bool vk_vkr_take_stream(vk_vkr_reader *reader, vk_vkr_block *block) {
    vk_stream_head head = vk_unpack_stream(&block->body);
    vk_unpacker channels = block->body;
    for (size_t i = 0; i < head.channel_count; i++) {
        vk_channel_info channel = vk_unpack_channel(&block->body);
        if (!isnormal(channel.gain) || !isfinite(channel.zero)) return false;
    }
    if (block->body.failed || (head.frames > 0 && head.seconds == 0)) return false;
    vk_vkr_stream *stream = find_stream(reader, head.stream);
    if (stream && !is_described_as(stream, &head, &channels)) stream->superseded = true;
    if (!stream || stream->superseded) stream = add_stream(reader, head.stream, head.channel_count);
    if (!stream || stream->description) return stream != NULL;
    stream->head = head;
    stream->clock.rate_hz = head.frames ? (double)head.frames / head.seconds : 0;
    stream->description = memcpy(vk_allocate(channels.size, 1), channels.bytes, channels.size);
    stream->description_size = channels.size;
    return true;
}

/* How far a stamp may lie off the clock's line: an eighth of a frame. A jittery clock gets ever more, so that weeks of
 * it still fit in memory. Stamps of intervals each mean something of their own, and all stay. */
static double tolerance_s(const vk_channel *clock) {
    if (clock->rate_hz == 0) return -1;
    double eighth_s = fmin(fmax(0.125 / clock->rate_hz, SAME_TIME_S), LOOSEST_S);
    return ldexp(eighth_s, (int)(clock->anchor_count / ANCHORS_AT_FULL_CARE));
}

/* The last anchor moves on to the stamp if a line from the one before it then passes all stamps between. */
static void add_stamp(vk_vkr_stream *stream, vk_anchor stamp) {
    vk_channel *clock = &stream->clock;
    vk_anchor *last = clock->anchor_count > 0 ? &clock->anchors[clock->anchor_count - 1] : NULL;
    if (last && (stamp.sample <= last->sample || stamp.time_s <= last->time_s)) return;
    if (last && last > clock->anchors) {
        const vk_anchor *from = last - 1;
        double frames = (double)(last->sample - from->sample), span_s = last->time_s - from->time_s;
        stream->fastest = fmax(stream->fastest, (span_s - tolerance_s(clock)) / frames);
        stream->slowest = fmin(stream->slowest, (span_s + tolerance_s(clock)) / frames);
        double period_s = (stamp.time_s - from->time_s) / (double)(stamp.sample - from->sample);
        if (period_s >= stream->fastest && period_s <= stream->slowest) {
            *last = stamp;
            return;
        }
    }
    *VK_APPEND(clock->anchors, clock->anchor_count) = stamp;
    stream->fastest = 0;
    stream->slowest = INFINITY;
}

static vk_anchor anchor_of(const vk_vkr_reader *reader, const vk_vkr_stream *stream, vk_stamp stamp) {
    return (vk_anchor){stream->base + (int64_t)stamp.frame, (double)stamp.time_us / 1e6 + reader->shift_s};
}

/* Leaves as many missing frames between two parts as would have been taken meanwhile. */
static void bridge_parts(const vk_vkr_reader *reader, vk_vkr_stream *stream, const vk_samples_head *samples) {
    vk_channel *clock = &stream->clock;
    if (clock->count == 0) return;
    double rate_hz = vk_channel_true_rate(clock), last_s = vk_channel_time(clock, (double)clock->count - 1);
    if (clock->rate_hz > 0) add_stamp(stream, (vk_anchor){clock->count - 1, last_s});
    double stamped = (double)((int64_t)samples->opening.frame - (int64_t)samples->first_frame);
    double gap = round((anchor_of(reader, stream, samples->opening).time_s - last_s) * rate_hz - stamped) - 1;
    if (stream->description && clock->rate_hz == 0) gap = 0;
    stream->base = clock->count + (int64_t)fmin(fmax(gap, 0), MOST_FRAMES) - (int64_t)samples->first_frame;
}

static void index_block(const vk_vkr_reader *reader, vk_vkr_stream *stream, const vk_vkr_block *block, int64_t first) {
    vk_vkr_stretch *last = stream->stretch_count > 0 ? &stream->stretches[stream->stretch_count - 1] : NULL;
    if (!last || last->base != stream->base || last->offset < reader->whole_from ||
        block->offset - last->offset > STRETCH_BYTES) {
        last = VK_APPEND(stream->stretches, stream->stretch_count);
        *last = (vk_vkr_stretch){.offset = block->offset, .first_frame = first, .base = stream->base};
    }
    last->end = block->offset + (int64_t)block->size;
    last->end_frame = stream->clock.count;
}

bool vk_vkr_take_samples(vk_vkr_reader *reader, vk_vkr_block *block) {
    vk_samples_head samples = vk_unpack_samples(&block->body, block->head.time_us);
    if (block->body.failed || samples.frame_count == 0) return false;
    vk_vkr_stream *stream = find_stream(reader, samples.stream);
    if (!stream) stream = add_stream(reader, samples.stream, samples.channel_count);
    if (!stream || stream->head.channel_count != samples.channel_count) return false;
    if (block->head.part != stream->part) bridge_parts(reader, stream, &samples);
    stream->part = block->head.part;
    int64_t first = stream->base + (int64_t)samples.first_frame;
    if (first < stream->clock.count || (double)first > MOST_FRAMES) return false;
    add_stamp(stream, anchor_of(reader, stream, samples.opening));
    add_stamp(stream, anchor_of(reader, stream, samples.latest));
    stream->clock.count = first + samples.frame_count;
    index_block(reader, stream, block, first);
    reader->latest_s = fmax(reader->latest_s, vk_channel_time(&stream->clock, (double)stream->clock.count - 1));
    return true;
}

/* A clock that keeps its nominal rate needs one anchor, and none if it starts at 0. */
static void simplify_clock(vk_channel *clock) {
    const vk_anchor *first = clock->anchors;
    if (clock->anchor_count == 2 && fabs(first[1].time_s - first->time_s -
                                         (double)(first[1].sample - first->sample) / clock->rate_hz) < SAME_TIME_S)
        clock->anchor_count = 1;
    if (clock->anchor_count == 1 && fabs(first->time_s - (double)first->sample / clock->rate_hz) < SAME_TIME_S)
        clock->anchor_count = 0;
}

/* Keeps the anchors at which a list of intervals does not simply go on. */
static void simplify_intervals(vk_recording *recording, vk_channel *channel) {
    vk_interval_walk walk = {.recording = recording, .channel = channel};
    size_t kept = 0;
    for (size_t passed = 0; walk.anchor < channel->anchor_count; passed = walk.anchor) {
        double end_s = walk.end_s;
        if (!vk_next_interval(&walk)) break;
        if (walk.anchor > passed && fabs(walk.start_s - end_s) > SAME_TIME_S)
            channel->anchors[kept++] = channel->anchors[walk.anchor - 1];
    }
    channel->anchor_count = kept;
}

static void add_channel(vk_recording *recording, const vk_channel_info *info, const vk_channel *clock) {
    bool is_list = clock->rate_hz == 0;
    vk_kind kind = is_list ? VK_KIND_INTERVALS : info->kind < VK_KIND_INTERVALS ? info->kind : VK_KIND_UNKNOWN;
    vk_channel *channel = vk_recording_add_channel(recording, info->name, info->unit, kind);
    channel->rate_hz = clock->rate_hz;
    channel->gain = info->gain, channel->zero = info->zero;
    channel->lowest = info->lowest, channel->highest = info->highest;
    channel->count = is_list && clock->count > MOST_INTERVALS ? MOST_INTERVALS : clock->count;
    if (clock->anchor_count == 0) return;
    size_t size = clock->anchor_count * sizeof *clock->anchors;
    channel->anchors = memcpy(vk_allocate(size, 1), clock->anchors, size);
    channel->anchor_count = clock->anchor_count;
    if (is_list) simplify_intervals(recording, channel);
}

/* False if not even its rate can be told. */
static bool guess_description(vk_vkr_stream *stream, vk_recording *recording) {
    stream->clock.rate_hz = vk_channel_true_rate(&stream->clock);
    vk_warn(&recording->warnings, "%s: no description of stream %d is left, so %s", recording->paths[0],
            stream->head.stream,
            stream->clock.rate_hz > 0 ? "its channels are raw counts without names" : "it is left out");
    return stream->clock.rate_hz > 0;
}

static int by_number(const void *a, const void *b) {
    const vk_vkr_stream *left = a, *right = b;
    int order = left->head.stream - right->head.stream;
    return order ? order : left->first_source - right->first_source;
}

void vk_vkr_add_channels(vk_vkr_reader *reader, vk_recording *recording) {
    for (size_t i = 0; i < reader->stream_count; i++) reader->streams[i].first_source = (int)i;
    if (reader->stream_count > 1) qsort(reader->streams, reader->stream_count, sizeof *reader->streams, by_number);
    for (size_t i = 0; i < reader->stream_count; i++) {
        vk_vkr_stream *stream = &reader->streams[i];
        stream->first_source = (int)recording->channel_count;
        if (!stream->description && !guess_description(stream, recording)) stream->head.channel_count = 0;
        if (stream->clock.rate_hz > 0) simplify_clock(&stream->clock);
        vk_unpacker packed = {.bytes = stream->description, .size = stream->description_size};
        for (size_t c = 0; c < stream->head.channel_count; c++) {
            vk_channel_info info = {.name = "", .unit = "", .gain = 1};
            if (stream->description) info = vk_unpack_channel(&packed);
            add_channel(recording, &info, &stream->clock);
        }
        free(stream->clock.anchors);
        stream->clock = (vk_channel){0};
    }
}
