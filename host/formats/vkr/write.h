/* Any recording as a .vkr file, through the recorder that devices use. */
#ifndef VK_HOST_VKR_WRITE_H
#define VK_HOST_VKR_WRITE_H

#include "host/recording/recording.h"

bool vk_vkr_write(vk_recording *recording, const char *path, vk_error *error);

#endif
