/* The INPUT of `analyze` and `convert`. */
#ifndef VK_CLI_INPUT_H
#define VK_CLI_INPUT_H

#include "host/cli/command.h"

#define VK_DERIVE_FLAG                                                                                                 \
    { "derive", "LEADS", "add leads: six (the limb leads, from I and II) or easi (twelve, from ES, AS, AI)", false }

/* Opens the first operand, with the leads that --derive asks for. Returns the exit status, after a message. */
int vk_call_open(const vk_call *call, vk_recording *recording);

/* Prints the warnings, or the error of a job that failed; closes the recording, and returns the exit status. */
int vk_call_finish(vk_recording *recording, bool done, const vk_error *error);

#endif
