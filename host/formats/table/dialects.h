/* The tables that particular devices and apps write. */
#ifndef VK_TABLE_DIALECTS_H
#define VK_TABLE_DIALECTS_H

#include "host/formats/table/layout.h"

/* Fills in the layout: as the dialect that the file is in says, or else as it looks. */
bool vk_describe_table(vk_layout *layout, const vk_head *head, vk_error *error);

#endif
