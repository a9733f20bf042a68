#ifndef VK_CLI_INFO_H
#define VK_CLI_INFO_H

#include "host/cli/command.h"

extern const vk_command vk_info_command;

#endif
