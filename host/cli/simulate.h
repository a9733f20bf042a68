#ifndef VK_CLI_SIMULATE_H
#define VK_CLI_SIMULATE_H

#include "host/cli/command.h"

extern const vk_command vk_simulate_command;

#endif
