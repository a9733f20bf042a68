#ifndef VK_CLI_CONVERT_H
#define VK_CLI_CONVERT_H

#include "host/cli/command.h"

extern const vk_command vk_convert_command;

#endif
