/* The JSON that Movesense's converter makes of a sensor's log. */
#ifndef VK_FORMATS_MOVESENSE_H
#define VK_FORMATS_MOVESENSE_H

#include "host/formats/formats.h"

extern const vk_format vk_movesense_format;

#endif
