/* Our own format: the blocks of <vitalkit/record.h>, one after the other. */
#ifndef VK_HOST_VKR_H
#define VK_HOST_VKR_H

#include "host/formats/formats.h"

extern const vk_format vk_vkr_format;

#endif
