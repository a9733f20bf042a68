#ifndef VK_CLI_ANALYZE_H
#define VK_CLI_ANALYZE_H

#include "host/cli/command.h"

extern const vk_command vk_analyze_command;

#endif
