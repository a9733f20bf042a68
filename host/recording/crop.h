/* A stretch of a recording as a recording of its own. */
#ifndef VK_HOST_CROP_H
#define VK_HOST_CROP_H

#include "host/recording/recording.h"

/* Keeps what lies between two times, and counts time from the first. Fails where nothing does. */
bool vk_recording_crop(vk_recording *recording, double from_s, double to_s, vk_error *error);

/* Fails where the recording ends before this time. */
bool vk_recording_check_time(const vk_recording *recording, double time_s, vk_error *error);

#endif
