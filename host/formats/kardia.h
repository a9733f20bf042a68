/* AliveCor's ATC files, from a Kardia. */
#ifndef VK_FORMATS_KARDIA_H
#define VK_FORMATS_KARDIA_H

#include "host/formats/formats.h"

extern const vk_format vk_kardia_format;

#endif
