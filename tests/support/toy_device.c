#include "tests/support/toy_device.h"

#include "tests/support/testing.h"

enum { FRAMES_PER_STAMP = 25 };

void toy_prepare(toy_device *toy, vk_block_sink *sink, void *user) {
    static const vk_channel_info channels[] = {{"I", "mV", VK_KIND_ECG, 20971.52, 0, -8388608, 8388607},
                                               {"II", "mV", VK_KIND_ECG, 200, 1024, 0, 0},
                                               {"skin", "C", VK_KIND_TEMPERATURE, 128, 0, INT16_MIN, INT16_MAX}};
    static const vk_record_fact facts[] = {{"device", "toy"}, {"wrist", "left"}};
    toy->streams[TOY_ECG] = (vk_stream){.channels = channels,
                                        .states = toy->states,
                                        .channel_count = 2,
                                        .frames = 250,
                                        .seconds = 1,
                                        .buffer = toy->buffers[0],
                                        .buffer_size = 400};
    toy->streams[TOY_TEMPERATURE] = (vk_stream){.channels = channels + 2,
                                                .states = toy->states + 2,
                                                .channel_count = 1,
                                                .frames = 1,
                                                .seconds = 180,
                                                .buffer = toy->buffers[1],
                                                .buffer_size = 64};
    toy->config = (vk_recorder_config){.streams = toy->streams,
                                       .stream_count = 2,
                                       .facts = facts,
                                       .fact_count = 2,
                                       .progress.start = {true, true, 60, TOY_START_US},
                                       .buffer = toy->buffers[2],
                                       .buffer_size = 128,
                                       .sink = sink,
                                       .user = user};
}

int32_t toy_sample(int channel, int64_t frame) {
    int32_t noise = (int32_t)((uint32_t)(frame * 3 + channel) * 2654435761U >> 27), phase = (int32_t)(frame % 200);
    if (channel == 2) return 4500 + phase + noise;
    if (channel == 1 && frame % 1000 >= 990) return VK_MISSING;
    return (channel ? 1000 : -700000) + noise + (phase < 20 ? phase * (20 - phase) * (channel ? 9 : 900) : 0);
}

void toy_push_ecg(toy_device *toy, int64_t first, int64_t count, int64_t piece) {
    for (int64_t frame = first, end = first + count; frame < end;) {
        if (frame == first || frame % FRAMES_PER_STAMP == 0)
            vk_recorder_stamp(&toy->recorder, TOY_ECG, llround((double)frame / TOY_TRUE_HZ * 1e6));
        int32_t frames[FRAMES_PER_STAMP][2];
        int64_t size = 0;
        do {
            frames[size][0] = toy_sample(0, frame);
            frames[size++][1] = toy_sample(1, frame++);
        } while (size < piece && frame < end && frame % FRAMES_PER_STAMP != 0);
        vk_recorder_push(&toy->recorder, TOY_ECG, frames[0], (size_t)size);
    }
}
