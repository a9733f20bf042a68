/* A block's body grows at the start of its buffer, and moves up to make room for its head when it is sent. */
#include <string.h>

#include "core/record/block.h"
#include "core/record/codec.h"
#include "core/record/crc.h"

enum {
    BLOCKS_PER_DESCRIPTION = 32, /* For each stream: repeating the descriptions then costs under 1 %. */
    WAVEFORM_HZ = 10,
    SMALLEST_BUFFER = 32,
    MOST_FRAME_BYTES = 6, /* For each channel, in a block's first frame. */
    GROWTH_BYTES = 2      /* While a block is open, its number and its count of frames may each grow by a byte. */
};

static size_t usable(size_t buffer_size) {
    return buffer_size < VK_BLOCK_MOST_BYTES ? buffer_size : VK_BLOCK_MOST_BYTES;
}

static void note(vk_recorder *recorder, vk_status status) {
    if (recorder->failure == VK_OK) recorder->failure = status;
}

static void note_time(vk_recorder *recorder, int64_t time_us) {
    if (time_us > recorder->config.progress.time_us) recorder->config.progress.time_us = time_us;
}

/* The head of a block of a stream's samples or, where stream is NULL, of any other. Returns its size. */
static size_t pack_head(const vk_recorder *recorder, vk_block_type type, const vk_stream *stream, vk_packer packer) {
    const vk_record_progress *progress = &recorder->config.progress;
    vk_pack_head(&packer, &(vk_block_head){type, progress->blocks, progress->parts - 1, progress->uncertain,
                                           stream ? stream->latest.time_us : progress->time_us});
    if (!stream) return packer.size;
    vk_pack_samples(&packer,
                    &(vk_samples_head){.stream = (uint16_t)(stream - recorder->config.streams),
                                       .channel_count = stream->channel_count,
                                       .first_frame = stream->first_frame,
                                       .frame_count = stream->frame_count,
                                       .has_opening = stream->opens_run && stream->opening.frame < stream->latest.frame,
                                       .opening = stream->opening,
                                       .latest = stream->latest});
    return packer.size;
}

/* Gives a body to a sink as a whole block, and leaves it as it was. */
static void send(vk_recorder *recorder, vk_block_sink *sink, vk_block_type type, const vk_stream *stream, size_t size) {
    uint8_t *buffer = stream ? stream->buffer : recorder->config.buffer;
    size_t head_size = pack_head(recorder, type, stream, (vk_packer){0});
    memmove(buffer + head_size, buffer, size);
    pack_head(recorder, type, stream, (vk_packer){.bytes = buffer, .capacity = head_size});
    note(recorder, sink(recorder->config.user, buffer, vk_block_seal(buffer, head_size + size)));
    memmove(buffer, buffer + head_size, size);
}

static void emit(vk_recorder *recorder, vk_block_type type, const vk_stream *stream, size_t size) {
    send(recorder, recorder->config.sink, type, stream, size);
    recorder->config.progress.blocks++;
    recorder->blocks_undescribed++;
}

/* For the body of a block that is not of samples. */
static vk_packer body_packer(const vk_recorder *recorder, size_t size) {
    size_t capacity = usable(recorder->config.buffer_size) - VK_BLOCK_HEAD_BYTES - VK_CRC_BYTES;
    return (vk_packer){recorder->config.buffer, capacity, size};
}

static void emit_packed(vk_recorder *recorder, vk_block_type type, const vk_packer *packer) {
    if (packer->size <= packer->capacity)
        emit(recorder, type, NULL, packer->size);
    else
        note(recorder, VK_ERR_ARGUMENT);
}

static void close_events(vk_recorder *recorder) {
    if (recorder->events_size > 0) emit(recorder, VK_BLOCK_EVENTS, NULL, recorder->events_size);
    recorder->events_size = recorder->last_event_size = 0;
    recorder->last_event_us = 0;
}

/* Facts that do not fit one block go on in another. */
static void describe_recording(vk_recorder *recorder) {
    const vk_record_fact *facts = recorder->config.facts;
    size_t done = 0, count = recorder->config.fact_count;
    do {
        vk_packer packer = body_packer(recorder, 0);
        vk_pack_start(&packer, &recorder->config.progress.start);
        for (size_t first = done; done < count; done++) {
            vk_packer longer = packer;
            vk_pack_text(&longer, facts[done].key);
            vk_pack_text(&longer, facts[done].value);
            if (longer.size > longer.capacity && done > first) break;
            packer = longer;
        }
        emit_packed(recorder, VK_BLOCK_RECORDING, &packer);
    } while (done < count);
}

static void describe(vk_recorder *recorder) {
    close_events(recorder);
    describe_recording(recorder);
    uint16_t channels_before = 0;
    for (size_t i = 0; i < recorder->config.stream_count; i++) {
        const vk_stream *stream = &recorder->config.streams[i];
        vk_packer packer = body_packer(recorder, 0);
        vk_pack_stream(&packer, &(vk_stream_head){(uint16_t)i, channels_before, stream->frames, stream->seconds,
                                                  stream->channel_count});
        for (size_t c = 0; c < stream->channel_count; c++) vk_pack_channel(&packer, &stream->channels[c]);
        emit_packed(recorder, VK_BLOCK_STREAM, &packer);
        channels_before += stream->channel_count;
    }
    recorder->blocks_undescribed = 0;
}

static void describe_if_due(vk_recorder *recorder) {
    size_t streams = recorder->config.stream_count;
    if (recorder->blocks_undescribed >= BLOCKS_PER_DESCRIPTION * (streams ? streams : 1)) describe(recorder);
}

/* The descriptions only ever follow a block, so they never come between a draft and the block that replaces it. */
static void close_samples(vk_recorder *recorder, vk_stream *stream) {
    if (stream->frame_count == 0) return;
    emit(recorder, VK_BLOCK_SAMPLES, stream, (stream->bit_count + 7) / 8);
    stream->first_frame += stream->frame_count;
    stream->frame_count = 0;
    stream->bit_count = 0;
    stream->opens_run = false;
    describe_if_due(recorder);
}

static void close_streams_but(vk_recorder *recorder, const vk_stream *kept) {
    for (size_t i = 0; i < recorder->config.stream_count; i++)
        if (&recorder->config.streams[i] != kept) close_samples(recorder, &recorder->config.streams[i]);
}

/* How every public call ends. */
static vk_status conclude(vk_recorder *recorder) {
    const vk_recorder_config *config = &recorder->config;
    if (config->draft) {
        const vk_stream *open = NULL;
        for (size_t i = 0; i < config->stream_count; i++)
            if (config->streams[i].frame_count > 0) open = &config->streams[i];
        if (open)
            send(recorder, config->draft, VK_BLOCK_SAMPLES, open, (open->bit_count + 7) / 8);
        else
            note(recorder, config->draft(config->user, config->buffer, 0));
    }
    vk_status status = recorder->failure;
    recorder->failure = VK_OK;
    return status;
}

/* What the head and the CRC leave of the stream's buffer. */
static void measure_room(const vk_recorder *recorder, vk_stream *stream) {
    size_t taken = pack_head(recorder, VK_BLOCK_SAMPLES, stream, (vk_packer){0}) + VK_CRC_BYTES + GROWTH_BYTES;
    size_t size = usable(stream->buffer_size);
    stream->most_bits = size > taken ? (uint32_t)(size - taken) * 8 : 0;
}

/* False, and the block is as it was, if the frame does not fit. */
static bool add_frame(vk_recorder *recorder, vk_stream *stream, const int32_t *frame) {
    vk_stamp before = stream->latest;
    bool first = stream->frame_count == 0;
    if (stream->has_coming) stream->latest = stream->coming;
    if (first) {
        stream->opening = stream->latest;
        vk_codec_restart(stream->states, stream->channel_count);
    }
    if (first || stream->has_coming) measure_room(recorder, stream);
    if (!vk_codec_encode(stream->states, stream->channel_count, frame, stream->buffer, &stream->bit_count,
                         stream->most_bits)) {
        stream->latest = before;
        return false;
    }
    if (stream->has_coming) note_time(recorder, stream->latest.time_us);
    stream->has_coming = false;
    stream->frame_count++;
    return true;
}

static uint16_t most_frames(const vk_stream *stream) {
    uint64_t ms = stream->block_ms;
    bool is_waveform = stream->frames / WAVEFORM_HZ >= stream->seconds;
    if (ms == 0 ? stream->frames >= stream->seconds : is_waveform && ms > VK_BLOCK_MOST_MS) ms = VK_BLOCK_MOST_MS;
    if (ms == 0 || stream->frames == 0) return VK_BLOCK_MOST_FRAMES;
    uint64_t frames = ms * stream->frames / (1000 * (uint64_t)stream->seconds);
    return frames < 1 ? 1 : frames < VK_BLOCK_MOST_FRAMES ? (uint16_t)frames : VK_BLOCK_MOST_FRAMES;
}

static bool start_stream(vk_stream *stream, int64_t time_us) {
    size_t count = stream->channel_count;
    if (count < 1 || count > VK_STREAM_MOST_CHANNELS || !stream->channels || !stream->states || !stream->buffer ||
        stream->buffer_size < SMALLEST_BUFFER + MOST_FRAME_BYTES * count || (stream->frames && !stream->seconds))
        return false;
    memset(stream->states, 0, count * sizeof *stream->states);
    stream->first_frame = stream->bit_count = stream->frame_count = 0;
    stream->latest = (vk_stamp){0, time_us};
    stream->opens_run = true;
    stream->has_coming = false;
    stream->most_frames = most_frames(stream);
    return true;
}

vk_status vk_recorder_init(vk_recorder *recorder, const vk_recorder_config *config) {
    *recorder = (vk_recorder){.config = *config};
    if (!config->sink || !config->buffer || config->buffer_size < 2 * SMALLEST_BUFFER) return VK_ERR_ARGUMENT;
    for (size_t i = 0; i < config->stream_count; i++)
        if (!start_stream(&config->streams[i], config->progress.time_us)) return VK_ERR_ARGUMENT;
    recorder->config.progress.parts++;
    describe(recorder);
    return conclude(recorder);
}

void vk_recorder_stamp(vk_recorder *recorder, size_t stream, int64_t time_us) {
    vk_stream *stamped = &recorder->config.streams[stream];
    stamped->coming = (vk_stamp){stamped->first_frame + stamped->frame_count, time_us};
    stamped->has_coming = true;
}

vk_status vk_recorder_push(vk_recorder *recorder, size_t stream, const int32_t *frames, size_t frame_count) {
    vk_stream *open = &recorder->config.streams[stream];
    if (recorder->config.draft) close_streams_but(recorder, open);
    for (; frame_count > 0; frame_count--, frames += open->channel_count) {
        if (!add_frame(recorder, open, frames)) {
            close_samples(recorder, open);
            if (!add_frame(recorder, open, frames)) {
                note(recorder, VK_ERR_ARGUMENT);
                open->first_frame++;
            }
        }
        if (open->frame_count == open->most_frames) close_samples(recorder, open);
    }
    return conclude(recorder);
}

vk_status vk_recorder_skip(vk_recorder *recorder, size_t stream, uint64_t frame_count) {
    vk_stream *open = &recorder->config.streams[stream];
    if (frame_count == 0) return VK_OK;
    close_samples(recorder, open);
    open->first_frame += frame_count;
    open->opens_run = true;
    return conclude(recorder);
}

/* Packs the event after those that wait, and keeps its body only if that differs from the last. */
static bool add_event(vk_recorder *recorder, const vk_event *event) {
    vk_packer packer = body_packer(recorder, recorder->events_size);
    int64_t step_us = event->time_us - recorder->last_event_us;
    vk_pack_event_time(&packer, step_us, false);
    size_t body_at = packer.size;
    vk_pack_event_body(&packer, event);
    if (packer.size > packer.capacity) return false;
    size_t body_size = packer.size - body_at;
    if (body_size == recorder->last_event_size &&
        memcmp(packer.bytes + body_at, packer.bytes + recorder->last_event_at, body_size) == 0) {
        packer.size = recorder->events_size;
        vk_pack_event_time(&packer, step_us, true);
    } else {
        recorder->last_event_at = (uint16_t)body_at;
        recorder->last_event_size = (uint16_t)body_size;
    }
    recorder->events_size = (uint16_t)packer.size;
    recorder->last_event_us = event->time_us;
    note_time(recorder, event->time_us);
    return true;
}

static void queue_event(vk_recorder *recorder, const vk_event *event) {
    if (add_event(recorder, event)) return;
    close_events(recorder);
    if (!add_event(recorder, event)) note(recorder, VK_ERR_ARGUMENT);
}

vk_status vk_recorder_event(vk_recorder *recorder, const vk_event *event) {
    if (event->value_count > VK_EVENT_MOST_VALUES || event->duration_us < 0) return VK_ERR_ARGUMENT;
    if (recorder->config.draft) close_streams_but(recorder, NULL);
    queue_event(recorder, event);
    return recorder->config.draft ? vk_recorder_flush_events(recorder) : conclude(recorder);
}

vk_status vk_recorder_flush_events(vk_recorder *recorder) {
    close_events(recorder);
    describe_if_due(recorder);
    return conclude(recorder);
}

vk_status vk_recorder_flush(vk_recorder *recorder) {
    close_streams_but(recorder, NULL);
    return vk_recorder_flush_events(recorder);
}

vk_status vk_recorder_finish(vk_recorder *recorder, int64_t time_us, const char *reason) {
    close_streams_but(recorder, NULL);
    describe(recorder);
    queue_event(recorder, &(vk_event){.type = VK_EVENT_END, .time_us = time_us, .text = reason});
    close_events(recorder);
    return conclude(recorder);
}
