#include "host/formats/frames.h"

#include <math.h>
#include <stdlib.h>

#include "host/base/memory.h"

enum { LONGEST_FRAME = 4000, WINDOW_SAMPLES = 1 << 16, PIECE_SAMPLES = 4096 };
#define TIME_TOLERANCE_S 0.02 /* Finer than a reader of the copy would notice, coarser than an anchor's jitter. */

static bool is_whole(double number) { return number > 0.5 && fabs(number - round(number)) < 1e-7 * number; }

/* The fewest samples of the fastest channel in which each channel's claimed rate comes out whole. */
static int shortest_frame(const vk_frames *frames, const vk_channel *fastest) {
    double slowest_hz = fastest->rate_hz;
    for (size_t i = 0; i < frames->lane_count; i++) slowest_hz = fmin(slowest_hz, frames->lanes[i].channel->rate_hz);
    for (int length = 1; length <= LONGEST_FRAME; length++) {
        size_t fitting = 0;
        while (fitting < frames->lane_count &&
               is_whole(length * frames->lanes[fitting].channel->rate_hz / fastest->rate_hz))
            fitting++;
        if (fitting == frames->lane_count) return length;
    }
    return (int)fmin(round(fastest->rate_hz / slowest_hz), LONGEST_FRAME);
}

static bool keeps_time(const vk_channel *channel, double rate_hz, int64_t delay) {
    double tolerance_s = fmax(TIME_TOLERANCE_S, 0.51 / rate_hz);
    for (size_t i = 0; i <= channel->anchor_count; i++) {
        double sample = (double)(i < channel->anchor_count ? channel->anchors[i].sample : channel->count);
        if (fabs(vk_channel_time(channel, sample) - (sample + (double)delay) / rate_hz) > tolerance_s) return false;
    }
    return true;
}

static void fit_lane(vk_frames *frames, vk_lane *lane) {
    const vk_channel *channel = lane->channel;
    double wanted = vk_channel_true_rate(channel) / frames->rate_hz;
    lane->per_frame = (int)fmax(1, round(wanted));
    double rate_hz = lane->per_frame * frames->rate_hz;
    lane->delay = (int64_t)fmax(0, round(vk_channel_time(channel, 0) * rate_hz));
    lane->copied = keeps_time(channel, rate_hz, lane->delay);
    int64_t end = (channel->count + lane->delay + lane->per_frame - 1) / lane->per_frame;
    if (!lane->copied) {
        lane->per_frame = (int)fmax(1, ceil(wanted - 1e-7));
        end = (int64_t)ceil(vk_channel_time(channel, (double)channel->count) * frames->rate_hz - 1e-6);
        vk_warn(&frames->recording->warnings,
                "%s keeps a time of its own, which only .vkr can hold: its samples are moved to the nearest of %.6g a "
                "second",
                channel->name, lane->per_frame * frames->rate_hz);
    }
    if (end > frames->count) frames->count = end;
}

bool vk_frames_plan(vk_frames *frames, vk_recording *recording, double length_s, vk_error *error) {
    *frames = (vk_frames){.recording = recording};
    const vk_channel *fastest = NULL;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        if (channel->rate_hz <= 0) {
            vk_warn(&recording->warnings, "%s has no sampling rate, so it is left out", channel->name);
            continue;
        }
        VK_APPEND(frames->lanes, frames->lane_count)->channel = channel;
        if (!fastest || channel->rate_hz > fastest->rate_hz) fastest = channel;
    }
    if (!fastest)
        return vk_fail(error, "%s: holds beat intervals and no sampled signal; convert it to .csv",
                       recording->paths[0]);
    double length = shortest_frame(frames, fastest);
    length *= fmax(1, round(length_s * fastest->rate_hz / length));
    frames->fastest_hz = vk_channel_true_rate(fastest);
    frames->rate_hz = frames->fastest_hz / length;
    int64_t frame_samples = 0;
    for (size_t i = 0; i < frames->lane_count; i++) {
        fit_lane(frames, &frames->lanes[i]);
        frame_samples += frames->lanes[i].per_frame;
    }
    frames->window = WINDOW_SAMPLES / (frame_samples + 1) + 1;
    for (size_t i = 0; i < frames->lane_count; i++)
        frames->lanes[i].samples = vk_allocate((size_t)(frames->window * frames->lanes[i].per_frame), sizeof(int32_t));
    return true;
}

void vk_frames_free(vk_frames *frames) {
    for (size_t i = 0; i < frames->lane_count; i++) free(frames->lanes[i].samples);
    free(frames->lanes);
    *frames = (vk_frames){0};
}

static void read_nearest(vk_frames *frames, vk_lane *lane, int64_t first, size_t count) {
    int32_t piece[PIECE_SAMPLES];
    int64_t start = 0, end = 0;
    for (size_t i = 0; i < count; i++) {
        double time_s = (double)(first + (int64_t)i) / (frames->rate_hz * lane->per_frame);
        int64_t nearest = (int64_t)floor(vk_channel_sample(lane->channel, time_s) + 0.5);
        if (nearest < start || nearest >= end) {
            start = nearest;
            end = start + PIECE_SAMPLES;
            vk_recording_read(frames->recording, lane->channel, start, PIECE_SAMPLES, piece);
        }
        lane->samples[i] = piece[nearest - start];
    }
}

int64_t vk_frames_read(vk_frames *frames, int64_t first) {
    int64_t count = frames->count - first < frames->window ? frames->count - first : frames->window;
    for (size_t i = 0; i < frames->lane_count && count > 0; i++) {
        vk_lane *lane = &frames->lanes[i];
        size_t samples = (size_t)(count * lane->per_frame);
        if (lane->copied)
            vk_recording_read(frames->recording, lane->channel, first * lane->per_frame - lane->delay, samples,
                              lane->samples);
        else
            read_nearest(frames, lane, first * lane->per_frame, samples);
    }
    return count;
}
