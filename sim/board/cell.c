#include "sim/board/cell.h"

#define MICROCOULOMBS_A_MAH 3.6e6

void vk_cell_advance(vk_cell *cell, int64_t now_ns, double drawn_uc, bool cable, double charging_ma) {
    const double gained_uc = cable ? charging_ma * (double)(now_ns - cell->now_ns) * 1e-6 : cell->drawn_uc - drawn_uc;
    cell->charge_pct += 100 * gained_uc / (cell->capacity_mah * MICROCOULOMBS_A_MAH);
    if (cell->charge_pct > 100) cell->charge_pct = 100;
    if (cell->charge_pct < 0) cell->charge_pct = 0;
    cell->now_ns = now_ns;
    cell->drawn_uc = drawn_uc;
}

/* A long slope, and a knee near the end. */
double vk_cell_volts(const vk_cell *cell) {
    const double left = cell->charge_pct / 100, knee = (1 - left) / (1 + 40 * left);
    if (cell->coin) return 2.8 + 0.2 * left - 0.9 * knee;
    return 3.76 + 0.13 * left + 0.31 * left * left * left * left - 0.66 * knee;
}
