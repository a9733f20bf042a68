#ifndef VK_CLI_RECORD_H
#define VK_CLI_RECORD_H

#include "host/cli/command.h"

extern const vk_command vk_record_command;

#endif
