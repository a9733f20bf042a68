/* Lays a recording's channels on one clock, for the formats that know only one: in each frame, every channel has a
 * whole number of samples. A channel whose own clock fits is copied sample for sample. Any other gets a rate that is
 * no lower than its own, and each sample goes to the nearest places; a warning says so. */
#ifndef VK_HOST_FRAMES_H
#define VK_HOST_FRAMES_H

#include "host/recording/recording.h"

typedef struct {
    const vk_channel *channel;
    int per_frame;
    bool copied;
    int64_t delay;    /* Where it is copied: the place of its first sample. */
    int32_t *samples; /* Of the frames that were last read. */
} vk_lane;

typedef struct {
    vk_recording *recording;
    vk_lane *lanes;
    size_t lane_count;
    double rate_hz, fastest_hz; /* Of the frames, and of the fastest lane; by the true clock. */
    int64_t count, window;
} vk_frames;

/* A frame is as short as the rates allow, or a multiple of that which lasts about length_s. Lists of intervals have no
 * rate and are left out; it fails where nothing else is there. Free the frames whatever the answer. */
bool vk_frames_plan(vk_frames *frames, vk_recording *recording, double length_s, vk_error *error);
void vk_frames_free(vk_frames *frames);

/* Fills each lane's samples with some frames from `first` on, and returns how many: 0 at the end. */
int64_t vk_frames_read(vk_frames *frames, int64_t first);

#endif
