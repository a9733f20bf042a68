/* Choosing the channels to work on. */
#ifndef VK_HOST_CHOOSE_H
#define VK_HOST_CHOOSE_H

#include "host/recording/recording.h"

/* Keeps those in a list of positions and names ("0,2", "II,PLETH"), in its order; with NULL, all. Where no name says
 * what a channel is, those that could be an ECG are taken for one, with a warning. */
bool vk_recording_choose(vk_recording *recording, const char *list, vk_error *error);

#endif
