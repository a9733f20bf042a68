/* Tables of text, as devices, apps and people save them. */
#ifndef VK_TABLE_H
#define VK_TABLE_H

#include "host/base/input.h"
#include "host/formats/formats.h"

extern const vk_format vk_table_format;

/* For a table that came out of another file. */
bool vk_table_read(vk_recording *recording, const vk_input *input, const vk_open_options *options, vk_error *error);

/* Writes CSV: time_s, and a column for each channel with its unit in its title. */
bool vk_table_write(vk_recording *recording, const char *path, vk_error *error);

#endif
