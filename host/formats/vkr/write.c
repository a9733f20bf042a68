#include "host/formats/vkr/write.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <vitalkit/record.h>

#include "host/base/memory.h"
#include "host/base/output.h"

enum {
    SLICE_S = 60, /* Streams take turns by this much, so that a file that is cut short has all of them. */
    SLOW_BLOCK_MS = 60000,
    PIECE_FRAMES = 16384,
    SHORTEST_SKIP = 256, /* Fewer missing frames cost less than the new block that skipping them would need. */
    INTERVALS_PER_BLOCK = 256
};

/* One stream, and how far it is written. */
typedef struct {
    const vk_channel *channels;
    int64_t next;
    size_t anchor;
    double time_s; /* Of intervals: when the next begins. */
    vk_channel_info infos[VK_STREAM_MOST_CHANNELS];
    vk_channel_state states[VK_STREAM_MOST_CHANNELS];
    uint8_t buffer[VK_BLOCK_MOST_BYTES];
} lane;

typedef struct {
    vk_recording *recording;
    vk_recorder recorder;
    vk_stream *streams;
    lane *lanes;
    size_t lane_count, next_mark;
    bool too_long; /* Some text did not fit a block. */
    int32_t column[PIECE_FRAMES], frames[PIECE_FRAMES * VK_STREAM_MOST_CHANNELS];
    uint8_t buffer[VK_BLOCK_MOST_BYTES];
} writer;

static int64_t microseconds(double seconds) { return llround(fmin(fmax(seconds, -1e11), 1e11) * 1e6); }

static vk_status write_block(void *file, const uint8_t *block, size_t size) {
    fwrite(block, 1, size, file);
    return VK_OK;
}

/* The first of its continued fraction's steps that gives the rate back, else the last that fits. */
static void set_rate(vk_stream *stream, double rate_hz) {
    double frames[2] = {0, 1}, seconds[2] = {1, 0}, rest = rate_hz;
    stream->frames = rate_hz > 0, stream->seconds = UINT32_MAX;
    while (rest > 0) {
        double whole = floor(rest), top = whole * frames[1] + frames[0], bottom = whole * seconds[1] + seconds[0];
        if (top > UINT32_MAX || bottom > UINT32_MAX) return;
        frames[0] = frames[1], frames[1] = top;
        seconds[0] = seconds[1], seconds[1] = bottom;
        if (top > 0) stream->frames = (uint32_t)top, stream->seconds = (uint32_t)bottom;
        rest = top / bottom == rate_hz || rest == whole ? 0 : 1 / (rest - whole);
    }
}

static bool share_a_clock(const vk_channel *a, const vk_channel *b) {
    if (a->rate_hz != b->rate_hz || a->rate_hz == 0 || a->count != b->count || a->anchor_count != b->anchor_count)
        return false;
    for (size_t i = 0; i < a->anchor_count; i++)
        if (a->anchors[i].sample != b->anchors[i].sample || a->anchors[i].time_s != b->anchors[i].time_s) return false;
    return true;
}

/* Neighbours on one clock make a stream. */
static void plan_streams(writer *out) {
    const vk_recording *recording = out->recording;
    out->lanes = vk_allocate(recording->channel_count, sizeof *out->lanes);
    out->streams = vk_allocate(recording->channel_count, sizeof *out->streams);
    lane *last = NULL;
    vk_stream *stream = NULL;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        if (!last || stream->channel_count == VK_STREAM_MOST_CHANNELS || !share_a_clock(last->channels, channel)) {
            last = &out->lanes[out->lane_count];
            stream = &out->streams[out->lane_count++];
            last->channels = channel;
            *stream = (vk_stream){.channels = last->infos,
                                  .states = last->states,
                                  .buffer = last->buffer,
                                  .buffer_size = sizeof last->buffer,
                                  .block_ms = channel->rate_hz >= 1 ? SLOW_BLOCK_MS : 0};
            set_rate(stream, channel->rate_hz);
        }
        last->infos[stream->channel_count++] =
            (vk_channel_info){channel->name, channel->unit,   channel->kind,   channel->gain,
                              channel->zero, channel->lowest, channel->highest};
    }
}

/* Reads frames from the lane's next on, and is false if all their samples are missing. */
static bool fetch(writer *out, size_t stream, size_t count) {
    const lane *from = &out->lanes[stream];
    size_t channels = out->streams[stream].channel_count;
    bool any = false;
    for (size_t c = 0; c < channels; c++) {
        vk_recording_read(out->recording, &from->channels[c], from->next, count, out->column);
        for (size_t i = 0; i < count; i++) {
            out->frames[i * channels + c] = out->column[i];
            any |= out->column[i] != VK_MISSING;
        }
    }
    return any;
}

static void push(writer *out, size_t stream, size_t from, size_t count) {
    lane *to = &out->lanes[stream];
    if (count == 0) return;
    if (to->channels->anchor_count > 0)
        vk_recorder_stamp(&out->recorder, stream, microseconds(vk_channel_time(to->channels, (double)to->next)));
    vk_recorder_push(&out->recorder, stream, out->frames + from * out->streams[stream].channel_count, count);
    to->next += (int64_t)count;
}

/* The channel's first anchor at or after the lane's next frame, or NULL. */
static const vk_anchor *next_anchor(lane *of) {
    while (of->anchor < of->channels->anchor_count && of->channels->anchors[of->anchor].sample < of->next) of->anchor++;
    return of->anchor < of->channels->anchor_count ? &of->channels->anchors[of->anchor] : NULL;
}

/* A block keeps its last stamp, so one ends at each anchor. Stamps every few seconds between them mean that no block's
 * time depends on one far away. */
static void write_samples(writer *out, size_t stream, double until_s) {
    lane *from = &out->lanes[stream];
    const vk_channel *channel = from->channels;
    int64_t end = (int64_t)fmax(0, fmin(ceil(vk_channel_sample(channel, until_s)), (double)channel->count));
    int64_t most = (int64_t)fmin(fmax(channel->rate_hz * VK_BLOCK_MOST_MS / 1000, 1), PIECE_FRAMES);
    while (from->next < end) {
        const vk_anchor *anchor = next_anchor(from);
        int64_t count = end - from->next < most ? end - from->next : most;
        bool meets_anchor = anchor && anchor->sample < from->next + count && anchor->sample > 0;
        if (meets_anchor) count = anchor->sample + 1 - from->next;
        bool is_needed = meets_anchor || from->next == 0 || from->next + count == channel->count;
        if (fetch(out, stream, (size_t)count) || is_needed || count < SHORTEST_SKIP) {
            push(out, stream, 0, (size_t)count - 1);
            push(out, stream, (size_t)count - 1, 1);
        } else {
            vk_recorder_skip(&out->recorder, stream, (uint64_t)count);
            from->next += count;
        }
        if (meets_anchor) vk_recorder_flush(&out->recorder);
    }
}

/* Each block is stamped at its first interval, so that losing one does not move those after it. */
static void write_intervals(writer *out, size_t stream, double until_s) {
    lane *from = &out->lanes[stream];
    const vk_channel *channel = from->channels;
    while (from->next < channel->count && from->time_s < until_s) {
        const vk_anchor *anchor = next_anchor(from);
        if (anchor && anchor->sample == from->next) {
            from->time_s = anchor->time_s;
            anchor = from->anchor + 1 < channel->anchor_count ? anchor + 1 : NULL;
        }
        int64_t end = anchor && anchor->sample < channel->count ? anchor->sample : channel->count;
        size_t count = end - from->next < INTERVALS_PER_BLOCK ? (size_t)(end - from->next) : INTERVALS_PER_BLOCK;
        fetch(out, stream, count);
        vk_recorder_stamp(&out->recorder, stream, microseconds(from->time_s));
        vk_recorder_push(&out->recorder, stream, out->frames, count);
        vk_recorder_flush(&out->recorder);
        from->next += (int64_t)count;
        double count_s = vk_channel_count_in(channel, "s");
        for (size_t i = 0; i < count; i++)
            if (out->frames[i] != VK_MISSING) from->time_s += fmax(0, (out->frames[i] - channel->zero) * count_s);
    }
}

static vk_event event_of(const vk_recording *recording, const vk_mark *mark) {
    static const vk_event_type types[] = {[VK_MARK_NOTE] = VK_EVENT_NOTE,
                                          [VK_MARK_BEAT] = VK_EVENT_BEAT,
                                          [VK_MARK_RHYTHM] = VK_EVENT_RHYTHM,
                                          [VK_MARK_LEAD_OFF] = VK_EVENT_LEAD_OFF,
                                          [VK_MARK_SYMPTOM] = VK_EVENT_SYMPTOM};
    vk_event event = {.type = (size_t)mark->kind < VK_COUNT(types) ? types[mark->kind] : VK_EVENT_NOTE,
                      .time_us = microseconds(mark->start_s),
                      .text = mark->text};
    event.duration_us = microseconds(fmax(mark->end_s, mark->start_s)) - event.time_us;
    if (event.type == VK_EVENT_LEAD_OFF && event.duration_us == 0)
        event.duration_us = 1; /* None would leave it open. */
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].source == mark->source) event.channel = (uint16_t)(i + 1);
    return event;
}

static void write_marks(writer *out, double until_s) {
    const vk_recording *recording = out->recording;
    for (; out->next_mark < recording->mark_count && !(recording->marks[out->next_mark].start_s > until_s);
         out->next_mark++) {
        const vk_mark *mark = &recording->marks[out->next_mark];
        vk_event event = event_of(recording, mark);
        bool of_a_dropped_channel = mark->source != VK_EVERY_CHANNEL && event.channel == 0;
        if (mark->kind == VK_MARK_LEAD_OFF && of_a_dropped_channel) continue;
        out->too_long |= vk_recorder_event(&out->recorder, &event) != VK_OK;
    }
    vk_recorder_flush_events(&out->recorder);
}

static void write_until(writer *out, double until_s) {
    for (size_t i = 0; i < out->lane_count; i++)
        (out->streams[i].frames ? write_samples : write_intervals)(out, i, until_s);
    write_marks(out, until_s);
}

static void write_blocks(writer *out, FILE *file) {
    const vk_recording *recording = out->recording;
    vk_record_fact *facts = vk_allocate(recording->fact_count, sizeof *facts);
    for (size_t i = 0; i < recording->fact_count; i++)
        facts[i] = (vk_record_fact){recording->facts[i].key, recording->facts[i].value};
    vk_record_start start = {recording->has_start, recording->has_zone, (int16_t)recording->zone_minutes,
                             recording->has_start ? microseconds(recording->start_s) : 0};
    vk_recorder_config config = {.streams = out->streams,
                                 .stream_count = out->lane_count,
                                 .facts = facts,
                                 .fact_count = recording->fact_count,
                                 .progress.start = start,
                                 .buffer = out->buffer,
                                 .buffer_size = sizeof out->buffer,
                                 .sink = write_block,
                                 .user = file};
    out->too_long = vk_recorder_init(&out->recorder, &config) != VK_OK;
    for (int64_t until_s = SLICE_S; (double)until_s < recording->duration_s; until_s += SLICE_S)
        write_until(out, (double)until_s);
    write_until(out, INFINITY);
    vk_recorder_finish(&out->recorder, microseconds(recording->duration_s), NULL);
    free(facts);
}

bool vk_vkr_write(vk_recording *recording, const char *path, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    writer *out = vk_allocate(1, sizeof *out);
    out->recording = recording;
    plan_streams(out);
    write_blocks(out, output.file);
    if (out->too_long) vk_warn(&recording->warnings, "%s: a text of over 32000 bytes is left out", path);
    free(out->lanes);
    free(out->streams);
    free(out);
    return vk_output_commit(&output, error);
}
