/* A battery: one lithium-polymer cell, or a coin cell. */
#ifndef VK_SIM_BOARD_CELL_H
#define VK_SIM_BOARD_CELL_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double capacity_mah, charge_pct;
    bool coin;
    int64_t now_ns; /* The two as of the last advance. */
    double drawn_uc;
} vk_cell;

/* drawn_uc is all that the board has ever drawn. With the cable in, that comes from the cable. */
void vk_cell_advance(vk_cell *cell, int64_t now_ns, double drawn_uc, bool cable, double charging_ma);

double vk_cell_volts(const vk_cell *cell);

#endif
