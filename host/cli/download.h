#ifndef VK_CLI_DOWNLOAD_H
#define VK_CLI_DOWNLOAD_H

#include "host/cli/command.h"

extern const vk_command vk_download_command;

#endif
