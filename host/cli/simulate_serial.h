/* A simulated device in real time, behind a pseudo-terminal. */
#ifndef VK_CLI_SIMULATE_SERIAL_H
#define VK_CLI_SIMULATE_SERIAL_H

#include <signal.h>

#include "host/base/error.h"
#include "sim/board/board.h"

/* Links the terminal at path, runs the board `speed` times as fast as the wall clock until *stop is set, and removes
 * the link. */
bool vk_simulate_serial(vk_board *board, const char *path, double speed, const volatile sig_atomic_t *stop,
                        vk_error *error);

#endif
