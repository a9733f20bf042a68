/* The text that the temperature patch answers READ with: 1440 temperatures, or 960 with 72 pulse rates and 72 SpO2
 * values. */
#ifndef VK_FORMATS_PATCH_H
#define VK_FORMATS_PATCH_H

#include "host/formats/formats.h"

extern const vk_format vk_patch_format;

#endif
