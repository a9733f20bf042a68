/* BQ25120A: its charger, its battery monitor, its watchdog and its ship mode. The cell is the board's. */
#ifndef VK_SIM_BQ25120_MODEL_H
#define VK_SIM_BQ25120_MODEL_H

#include "sim/chips/registers.h"

typedef struct {
    vk_model model;
    vk_register_port port;

    /* For the board to keep up to date. */
    double cell_v;
    bool input; /* Power on the input, which is what the PG pin shows. */
    bool cd;    /* The CD pin. Low: no bus on the battery alone. High: no charging. */

    int64_t watchdog_ns, reading_ns;
    uint8_t registers[0x0C];
} vk_bq25120_model;

/* Begins without input power and with CD high. */
void vk_bq25120_model_init(vk_bq25120_model *charger);

/* What flows into the cell. */
double vk_bq25120_model_charging_ma(vk_bq25120_model *charger, int64_t now_ns);

/* Whether it has cut the system off. Cycle the model's power to wake it. */
bool vk_bq25120_model_is_shipping(const vk_bq25120_model *charger);

#endif
