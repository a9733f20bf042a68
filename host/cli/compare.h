#ifndef VK_CLI_COMPARE_H
#define VK_CLI_COMPARE_H

#include "host/cli/command.h"

extern const vk_command vk_compare_command;

#endif
