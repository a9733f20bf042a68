/* Requests that take more than one step, or whose refusal needs explaining. */
#ifndef VK_CLIENT_CONTROL_H
#define VK_CLIENT_CONTROL_H

#include "host/client/connection.h"

/* As in the protocol. */
enum { VK_SAVED_MODE = 0, VK_CHECK_MODE = 1, VK_BOTH_MODE = 3, VK_STREAM_MODE = 4, VK_LAST_MODE = 5 };

/* "check", "store", "both", "stream" and "button", or 1 to 5. The first gives 0 for anything else. */
int vk_mode_number(const char *name);
const char *vk_mode_name(int64_t mode);

/* Why a recording ended or was refused, as the end of a sentence. */
const char *vk_end_words(const char *end);

/* Fails, with `what` ("the clock") in the message, unless the device says VK_OK. */
bool vk_control_check(const vk_connection *connection, const vk_reply *reply, const char *what, vk_error *error);

bool vk_control_set(vk_connection *connection, const char *name, const char *value, vk_reply *reply, vk_error *error);

/* To this computer's time and, unless a recording is under way, its time zone. */
bool vk_control_set_clock(vk_connection *connection, vk_error *error);

/* Sets the clock first, if it is not set. A duration of 0 is the saved one. */
bool vk_control_start(vk_connection *connection, int mode, uint32_t duration_ms, vk_error *error);

/* Explains, from the device's status, why no recording came of a start, and is false. */
bool vk_control_refusal(const vk_connection *connection, const vk_reply *status, vk_error *error);

#endif
