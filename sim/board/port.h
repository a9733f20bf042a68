/* The board as its firmware sees it. */
#ifndef VK_SIM_BOARD_PORT_H
#define VK_SIM_BOARD_PORT_H

#include "sim/board/board.h"

/* Fills in board->port. */
void vk_board_make_port(vk_board *board);

/* Changes a pin, and all that hangs on it. */
void vk_board_drive_pin(vk_board *board, vk_pin pin, bool active);

#endif
