/* Words that the commands which talk to a device have in common. */
#ifndef VK_CLI_DEVICE_TEXT_H
#define VK_CLI_DEVICE_TEXT_H

#include "host/cli/command.h"

#define VK_SOURCE_HELP                                                                                                 \
    "SOURCE is a serial port, ble:NAME-OR-ADDRESS, a memory image or card, or auto, which tries the USB serial\n"      \
    "ports (or those that VITALKIT_PORTS names)."

/* Returned by value, for use within one printf. */
typedef struct {
    char text[128];
} vk_words;

vk_words vk_size_words(uint64_t bytes);      /* "1.4 MB" */
vk_words vk_duration_words(int64_t time_ms); /* "0:30:00", or "-" if it is negative. */
vk_words vk_device_words(const char *text);  /* Made safe for a terminal. */

/* From --mode and --seconds, where they are given. False after a usage message. */
bool vk_call_recording_plan(const vk_call *call, int *mode, uint32_t *duration_ms);

#endif
