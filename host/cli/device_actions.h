/* The actions of the device command. Each returns the exit status, having printed what there is to say. */
#ifndef VK_CLI_DEVICE_ACTIONS_H
#define VK_CLI_DEVICE_ACTIONS_H

#include "host/cli/command.h"
#include "host/client/source.h"

/* ---- device_show.c. The first three also read a memory image. ---- */

int vk_device_status_action(const vk_call *call, vk_source *source);
int vk_device_list_action(const vk_call *call, vk_source *source);
int vk_device_log_action(const vk_call *call, vk_source *source);
int vk_device_selftest_action(const vk_call *call, vk_source *source);
int vk_device_show_settings(const vk_call *call, vk_source *source);

/* ---- device_change.c ---- */

int vk_device_set_action(const vk_call *call, vk_source *source);
int vk_device_start_action(const vk_call *call, vk_source *source);
int vk_device_stop_action(const vk_call *call, vk_source *source);
int vk_device_mark_action(const vk_call *call, vk_source *source);
int vk_device_erase_action(const vk_call *call, vk_source *source);
int vk_device_format_action(const vk_call *call, vk_source *source);
int vk_device_format_card(const vk_call *call);

/* ---- device_update.c ---- */

int vk_device_update_action(const vk_call *call, vk_source *source);

#endif
