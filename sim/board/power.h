/* What a board draws from its battery. docs/power.md has the currents, and how near the model comes to a real device.
 */
#ifndef VK_SIM_BOARD_POWER_H
#define VK_SIM_BOARD_POWER_H

#include "sim/board/board.h"

typedef enum { VK_LOAD_SENSORS, VK_LOAD_MEMORY, VK_LOAD_PROCESSOR, VK_LOAD_RADIO, VK_LOAD_OTHER, VK_LOADS } vk_load;

/* Microcoulombs drawn so far. */
typedef struct {
    double uc[VK_LOADS];
} vk_charges;

vk_charges vk_board_charges(vk_board *board);

/* "sensors", "memory", ... */
const char *vk_load_name(vk_load load);

#endif
