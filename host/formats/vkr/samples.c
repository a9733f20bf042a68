/* Decodes on demand. Each stream holds the frames that were last asked for, since its other channels usually follow. */
#include <inttypes.h>
#include <string.h>

#include "core/record/codec.h"
#include "host/base/memory.h"
#include "host/formats/vkr/reader.h"

enum { MOST_HELD_SAMPLES = 1 << 20 }; /* Of all streams together, give or take a block each. */

/* Where the frames up to `end` go, after those that are held. */
static int32_t *extend(vk_vkr_stream *stream, int64_t end) {
    size_t channels = stream->head.channel_count, held = (size_t)(stream->end_held - stream->first_held);
    size_t needed = (size_t)(end - stream->first_held);
    if (needed > stream->capacity) {
        stream->capacity = needed + needed / 4;
        stream->frames = vk_resize(stream->frames, stream->capacity * channels, sizeof *stream->frames);
    }
    stream->end_held = end;
    return stream->frames + held * channels;
}

static void hold_missing(vk_vkr_stream *stream, int64_t end) {
    if (end <= stream->end_held) return;
    size_t count = (size_t)(end - stream->end_held) * stream->head.channel_count;
    vk_fill_missing(extend(stream, end), count);
}

/* Starts afresh, at the first stretch that ends after this frame. */
static void seek(vk_vkr_stream *stream, int64_t frame) {
    size_t low = 0, high = stream->stretch_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (stream->stretches[middle].end_frame <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    stream->next_stretch = low;
    stream->next_offset = 0;
    stream->first_held = stream->end_held = frame;
}

static void forget_before(vk_vkr_stream *stream, int64_t frame) {
    size_t channels = stream->head.channel_count;
    memmove(stream->frames, stream->frames + (size_t)(frame - stream->first_held) * channels,
            (size_t)(stream->end_held - frame) * channels * sizeof *stream->frames);
    stream->first_held = frame;
}

/* The head of the block at this offset, if that is one of the stream's samples; it is not checked yet. */
static bool peek_samples(vk_window *window, int64_t offset, size_t size, const vk_vkr_stream *stream,
                         vk_samples_head *samples) {
    vk_unpacker bytes = {0};
    bytes.bytes = vk_window_at(window, offset, size, &bytes.size);
    vk_block_head head = vk_unpack_head(&bytes);
    if (head.type != VK_BLOCK_SAMPLES) return false;
    *samples = vk_unpack_samples(&bytes, head.time_us);
    return !bytes.failed && samples->stream == stream->head.stream &&
           samples->channel_count == stream->head.channel_count;
}

static bool decode(vk_window *window, size_t size, vk_vkr_stream *stream, int64_t first, uint16_t frame_count) {
    vk_vkr_block block;
    if (!vk_vkr_load(window, stream->next_offset, size, &block)) return false;
    vk_unpack_samples(&block.body, 0);
    bool has_sought = stream->first_held == stream->end_held;
    if (first < stream->end_held && !has_sought) return false; /* The file has changed since it was opened. */
    if (first < stream->end_held) stream->first_held = stream->end_held = first;
    hold_missing(stream, first);
    int32_t *frames = extend(stream, first + frame_count);
    if (vk_codec_decode(block.body.bytes, block.body.size, stream->head.channel_count, frames, frame_count))
        return true;
    vk_fill_missing(frames, (size_t)frame_count * stream->head.channel_count);
    return false;
}

/* Goes on through the file until the frames before `end` are held. */
static void hold_until(vk_recording *recording, vk_window *window, vk_vkr_stream *stream, int64_t end) {
    while (stream->end_held < end && stream->next_stretch < stream->stretch_count) {
        const vk_vkr_stretch *stretch = &stream->stretches[stream->next_stretch];
        if (stream->next_offset < stretch->offset) stream->next_offset = stretch->offset;
        size_t size = vk_vkr_claim(window, stream->next_offset);
        bool readable = size > 0;
        vk_samples_head samples;
        if (readable && peek_samples(window, stream->next_offset, size, stream, &samples)) {
            int64_t first = stretch->base + (int64_t)samples.first_frame;
            if (first >= end) break;
            if (first + samples.frame_count > stream->end_held)
                readable = decode(window, size, stream, first, samples.frame_count);
        }
        if (!readable)
            vk_warn(&recording->warnings,
                    "%s: the block at byte %" PRId64 " cannot be decoded; its samples are left out", window->input.path,
                    stream->next_offset);
        stream->next_offset += (int64_t)size;
        if (size == 0 || stream->next_offset >= stretch->end) stream->next_stretch++;
    }
    hold_missing(stream, end);
}

void vk_vkr_read(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    vk_vkr_reader *reader = recording->reader.state;
    vk_vkr_stream *stream = reader->streams;
    while (source >= stream->first_source + stream->head.channel_count) stream++;
    size_t channels = stream->head.channel_count, most = MOST_HELD_SAMPLES / reader->channel_count;
    while (count > 0) {
        size_t piece = count < most ? count : most;
        int64_t end = first + (int64_t)piece;
        if (!stream->frames || first < stream->first_held || first > stream->end_held)
            seek(stream, first);
        else if (end > stream->end_held)
            forget_before(stream, first);
        hold_until(recording, &reader->window, stream, end);
        const int32_t *held =
            stream->frames + (size_t)(first - stream->first_held) * channels + (source - stream->first_source);
        for (size_t i = 0; i < piece; i++) samples[i] = held[i * channels];
        samples += piece, count -= piece, first = end;
    }
}
