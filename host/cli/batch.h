#ifndef VK_CLI_BATCH_H
#define VK_CLI_BATCH_H

#include "host/cli/command.h"

extern const vk_command vk_batch_command;

#endif
