#ifndef VK_CLI_KEYS_H
#define VK_CLI_KEYS_H

#include "host/cli/command.h"

extern const vk_command vk_keys_command;

#endif
