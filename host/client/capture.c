#include "host/client/capture.h"

enum {
    FLUSH_US = 5000000,
    TRACE_HZ = 10,                 /* From this rate a stream is a waveform. */
    LONGEST_INTERVAL_US = 6000000, /* After a longer pause the last rate is no longer the heart's. */
    FEWEST_INTERVALS = 2
};

static double period_us(const vk_stream *stream) { return stream->frames ? 1e6 * stream->seconds / stream->frames : 0; }

static bool is_waveform(const vk_stream *stream) { return stream->frames >= TRACE_HZ * (uint64_t)stream->seconds; }

void vk_capture_tell(const vk_capture *capture, const vk_client_event *event) {
    capture->config.sink(capture->config.user, event);
}

void vk_capture_vital(const vk_capture *capture, vk_sign vital, int32_t value) {
    vk_capture_tell(capture, &(vk_client_event){.kind = VK_CLIENT_VITAL, .number = vital, .value = value});
}

/* ---- The heart rate of an ECG, for the live display. ---- */

static void forget_rate(vk_capture *capture) {
    capture->interval_count = 0;
    vk_capture_vital(capture, VK_SIGN_HEART_RATE, VK_MISSING);
}

static void add_interval(vk_capture *capture, int64_t interval_us) {
    capture->intervals_us[capture->interval_count++ % VK_CAPTURE_INTERVALS] = interval_us;
    const size_t count =
        capture->interval_count < VK_CAPTURE_INTERVALS ? capture->interval_count : VK_CAPTURE_INTERVALS;
    int64_t sum_us = 0;
    for (size_t i = 0; i < count; i++) sum_us += capture->intervals_us[i];
    if (count >= FEWEST_INTERVALS)
        vk_capture_vital(capture, VK_SIGN_HEART_RATE, (int32_t)(60e9 * (double)count / (double)sum_us));
}

static void take_beat(void *user, const vk_beats_event *event) {
    vk_capture *capture = user;
    const int64_t time_us = capture->origins_us[capture->ecg_stream] + event->time_us;
    const int64_t interval_us = time_us - capture->beat_us;
    const bool has_interval = !event->follows_gap && interval_us > 0 && interval_us <= LONGEST_INTERVAL_US;
    if (event->kind == VK_BEATS_QUALITY) {
        vk_capture_vital(capture, VK_SIGN_ECG_QUALITY, (int32_t)event->quality);
        if (event->quality != VK_ECG_READABLE) forget_rate(capture);
        return;
    }
    capture->beat_us = time_us;
    if (has_interval) add_interval(capture, interval_us);
    vk_capture_tell(capture, &(vk_client_event){.kind = VK_CLIENT_BEAT,
                                                .time_ms = (uint32_t)(time_us / 1000),
                                                .value = has_interval ? (int32_t)(interval_us / 1000) : VK_MISSING});
}

static void start_detector(vk_capture *capture) {
    const vk_stream *stream = &capture->streams[capture->ecg_stream];
    const vk_channel_info *channel = &stream->channels[capture->ecg_channel];
    const vk_beats_config config = {.rate_millihertz = (uint32_t)(1000 * (uint64_t)stream->frames / stream->seconds),
                                    .lead_count = 1,
                                    .leads = &capture->lead,
                                    .lowest = channel->lowest,
                                    .highest = channel->highest,
                                    .sink = take_beat,
                                    .user = capture};
    capture->has_ecg = vk_beats_init(&capture->detector, &config) == VK_OK;
}

static bool is_heard(const vk_capture *capture, size_t stream) {
    return capture->has_ecg && stream == capture->ecg_stream;
}

static void hear(vk_capture *capture, const int32_t *frames, size_t count) {
    const size_t width = capture->streams[capture->ecg_stream].channel_count;
    for (size_t i = 0; i < count; i++) vk_beats_push(&capture->detector, frames + i * width + capture->ecg_channel, 1);
    const int64_t pause_us = vk_capture_due_us(capture, capture->ecg_stream) - capture->beat_us;
    if (capture->interval_count > 0 && pause_us > LONGEST_INTERVAL_US + VK_BEATS_DELAY_MS * 1000) forget_rate(capture);
}

/* ---- The recording. ---- */

size_t vk_capture_add(vk_capture *capture, const vk_channel_info *channels, size_t count, uint32_t frames,
                      uint32_t seconds) {
    const size_t stream = capture->stream_count++;
    capture->streams[stream] = (vk_stream){.channels = channels,
                                           .states = capture->states[stream],
                                           .channel_count = (uint8_t)count,
                                           .frames = frames,
                                           .seconds = seconds,
                                           .buffer = capture->buffers[stream],
                                           .buffer_size = VK_CAPTURE_BLOCK_BYTES};
    for (size_t i = 0; i < count && !capture->has_ecg; i++) {
        if (channels[i].kind != VK_KIND_ECG) continue;
        capture->ecg_stream = stream;
        capture->ecg_channel = i;
        start_detector(capture);
    }
    return stream;
}

static vk_status take_block(void *capture, const uint8_t *block, size_t size) {
    vk_capture_tell(capture, &(vk_client_event){.kind = VK_CLIENT_BYTES, .bytes = block, .size = size});
    return VK_OK;
}

void vk_capture_begin(vk_capture *capture, const vk_capture_config *config) {
    capture->config = *config;
    vk_recorder_init(&capture->recorder, &(vk_recorder_config){.streams = capture->streams,
                                                               .stream_count = capture->stream_count,
                                                               .facts = config->facts,
                                                               .fact_count = config->fact_count,
                                                               .progress = {.start = config->start},
                                                               .buffer = capture->buffers[VK_CAPTURE_STREAMS],
                                                               .buffer_size = VK_CAPTURE_BLOCK_BYTES,
                                                               .sink = take_block,
                                                               .user = capture});
}

int64_t vk_capture_due_us(const vk_capture *capture, size_t stream) {
    return capture->origins_us[stream] +
           (int64_t)((double)capture->frame_counts[stream] * period_us(&capture->streams[stream]));
}

double vk_capture_frames_until(const vk_capture *capture, size_t stream, int64_t time_us) {
    return (double)(time_us - vk_capture_due_us(capture, stream)) / period_us(&capture->streams[stream]);
}

void vk_capture_stamp(vk_capture *capture, size_t stream, int64_t time_us) {
    if (capture->frame_counts[stream] == 0) capture->origins_us[stream] = time_us;
    if (time_us > capture->end_us) capture->end_us = time_us;
    vk_recorder_stamp(&capture->recorder, stream, time_us);
}

static void tell_trace(const vk_capture *capture, size_t stream, const int32_t *frames, size_t count) {
    size_t channels_before = 0;
    for (size_t i = 0; i < stream; i++) channels_before += capture->streams[i].channel_count;
    vk_capture_tell(capture, &(vk_client_event){.kind = VK_CLIENT_TRACE,
                                                .frames = frames,
                                                .size = count,
                                                .number = channels_before,
                                                .channel_count = capture->streams[stream].channel_count,
                                                .time_ms = (uint32_t)(vk_capture_due_us(capture, stream) / 1000),
                                                .period_us = (uint32_t)(period_us(&capture->streams[stream]) + 0.5)});
}

void vk_capture_push(vk_capture *capture, size_t stream, const int32_t *frames, size_t count) {
    vk_recorder_push(&capture->recorder, stream, frames, count);
    if (is_waveform(&capture->streams[stream])) tell_trace(capture, stream, frames, count);
    capture->frame_counts[stream] += count;
    if (is_heard(capture, stream)) hear(capture, frames, count);
}

void vk_capture_skip(vk_capture *capture, size_t stream, uint64_t count) {
    const vk_stream *skipped = &capture->streams[stream];
    vk_recorder_skip(&capture->recorder, stream, count);
    capture->frame_counts[stream] += count;
    if (is_waveform(skipped)) capture->lost_frames += count;
    for (uint64_t i = 0; i < count && is_heard(capture, stream); i++)
        vk_beats_push(&capture->detector, &(int32_t){VK_MISSING}, 1);
}

vk_status vk_capture_mark(vk_capture *capture, const vk_event *event) {
    if (event->time_us > capture->end_us) capture->end_us = event->time_us;
    return vk_recorder_event(&capture->recorder, event);
}

void vk_capture_tick(vk_capture *capture, int64_t time_us) {
    if (time_us < capture->flushed_us + FLUSH_US) return;
    capture->flushed_us = time_us;
    vk_recorder_flush(&capture->recorder);
}

void vk_capture_finish(vk_capture *capture, const char *reason) {
    vk_recorder_finish(&capture->recorder, capture->end_us, reason);
}
