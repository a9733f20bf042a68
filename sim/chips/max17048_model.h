/* MAX17048, without its alerts. It reports the cell as the board describes it. */
#ifndef VK_SIM_MAX17048_MODEL_H
#define VK_SIM_MAX17048_MODEL_H

#include "sim/chips/registers.h"

typedef struct {
    vk_model model;
    vk_register_port port;
    double cell_v, cell_pct; /* For the board to keep up to date. */

    int64_t estimated_ns;
    uint16_t words[0x0E];
} vk_max17048_model;

void vk_max17048_model_init(vk_max17048_model *gauge);

#endif
