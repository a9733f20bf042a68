/* The models of a profile's chips, wired to its buses, its supplies and a body. */
#ifndef VK_SIM_BOARD_CHIPS_H
#define VK_SIM_BOARD_CHIPS_H

#include "firmware/device/profile.h"
#include "sim/chips/adc_model.h"
#include "sim/chips/ads129x_model.h"
#include "sim/chips/bq25120_model.h"
#include "sim/chips/cat24c128_model.h"
#include "sim/chips/flash_model.h"
#include "sim/chips/hdc2010_model.h"
#include "sim/chips/max17048_model.h"
#include "sim/chips/max30102_model.h"
#include "sim/chips/maxm86161_model.h"
#include "sim/chips/mcp356x_model.h"
#include "sim/chips/mpu9250_model.h"
#include "sim/chips/sd_model.h"
#include "sim/chips/tmp117_model.h"
#include "sim/chips/wiring.h"
#include "sim/frontend/frontend.h"

enum { VK_CHIPS_EEPROM_BYTES = 16384 };

/* As in vk_board_config. */
typedef struct {
    const vk_body *body;
    vk_cells cells;
    uint64_t card_size;
    uint32_t absent;
    uint64_t seed;
} vk_chips_config;

/* It must not move after vk_chips_init. */
typedef struct {
    vk_wiring wiring;
    vk_model *models[VK_HARDWARE_COUNT]; /* NULL for those that are not there. */
    vk_model *interrupters[VK_INTERRUPTS];
    vk_frontend frontend;
    bool senses_lead_off;       /* The front end has pins for it. */
    double ads129x_clock_error; /* Of its internal clock. */

    vk_ads129x_model ads129x;
    vk_mcp356x_model mcp356x;
    vk_adc_model adc;
    vk_max30102_model max30102;
    vk_maxm86161_model maxm86161;
    vk_mpu9250_model mpu9250;
    vk_hdc2010_model hdc2010;
    vk_tmp117_model tmp117;
    vk_max17048_model max17048;
    vk_bq25120_model bq25120;
    vk_sd_model card;
    vk_cat24c128_model eeprom;
    vk_flash_model flash;
} vk_chips;

void vk_chips_init(vk_chips *chips, const vk_profile *profile, const vk_chips_config *config);

/* Gives each chip power, or not, by the board's own and by its pins. */
void vk_chips_follow(vk_chips *chips, bool powered, const bool pins[VK_PINS]);

#endif
