/* The files that say above their rows, each in a way of its own, what those are. */
#ifndef VK_TABLE_PREAMBLES_H
#define VK_TABLE_PREAMBLES_H

#include "host/formats/table/layout.h"

bool vk_is_apple_watch(const vk_head *head);
bool vk_is_empatica(const vk_head *head);

bool vk_read_apple_watch(vk_layout *layout, const vk_head *head, vk_error *error);
bool vk_read_empatica(vk_layout *layout, const vk_head *head, vk_error *error);
bool vk_read_opensignals(vk_layout *layout, const vk_head *head, vk_error *error);
bool vk_read_polar_hrm(vk_layout *layout, const vk_head *head, vk_error *error);
bool vk_read_withings(vk_layout *layout, const vk_head *head, vk_error *error);
bool vk_read_fitbit(vk_layout *layout, const vk_head *head, vk_error *error);

#endif
