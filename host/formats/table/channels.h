/* Makes a table's columns the channels of its recording. */
#ifndef VK_TABLE_CHANNELS_H
#define VK_TABLE_CHANNELS_H

#include "host/formats/table/layout.h"
#include "host/formats/table/numbers.h"

/* Takes over the columns that become channels, and leaves NULL in their places. */
bool vk_make_channels(vk_layout *layout, vk_numbers **columns, vk_error *error);

#endif
