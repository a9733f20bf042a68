#ifndef VK_CLI_SCAN_H
#define VK_CLI_SCAN_H

#include "host/cli/command.h"

extern const vk_command vk_scan_command;

#endif
