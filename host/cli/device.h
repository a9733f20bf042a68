#ifndef VK_CLI_DEVICE_H
#define VK_CLI_DEVICE_H

#include "host/cli/command.h"

extern const vk_command vk_device_command;

#endif
