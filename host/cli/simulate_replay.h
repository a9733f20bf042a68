/* A real recording as the body that the simulated sensors touch. */
#ifndef VK_CLI_SIMULATE_REPLAY_H
#define VK_CLI_SIMULATE_REPLAY_H

#include "host/recording/recording.h"
#include "sim/body.h"

enum { VK_REPLAY_WINDOW = 4096 };

typedef struct {
    const vk_channel *channel; /* NULL: the signal is `level` at all times. */
    double level, scale, zero; /* signal = level + scale x (sample - zero) */
    int64_t first;
    int32_t window[VK_REPLAY_WINDOW];
} vk_replayed_signal;

typedef struct {
    vk_body body;
    vk_recording *recording;
    vk_replayed_signal signals[VK_BODY_SIGNALS];
} vk_replay;

/* False if the recording has nothing that a sensor could sense. It must not move afterwards. */
bool vk_replay_init(vk_replay *replay, vk_recording *recording);

#endif
