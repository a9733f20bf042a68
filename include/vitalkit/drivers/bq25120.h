/* BQ25120 and BQ25120A: charger and power path, on I2C.
 * The board drives CD: on the battery alone it must be high for the bus to work; with input power, low to charge. */
#ifndef VK_BQ25120_H
#define VK_BQ25120_H

#include <vitalkit/bus.h>

enum { VK_BQ25120_ADDRESS = 0x6A };

typedef struct {
    const vk_bus *bus;
    uint16_t charge_ma; /* 5 to 35, or 40 to 300 in steps of 10. */
    uint16_t full_mv;   /* 3600 to 4650, in steps of 10. */
    uint16_t input_ma;  /* 50 to 400, in steps of 50. */
} vk_bq25120_config;

typedef enum { VK_BQ25120_READY, VK_BQ25120_CHARGING, VK_BQ25120_FULL, VK_BQ25120_FAULT } vk_bq25120_state;

typedef struct {
    vk_bq25120_state state;
    uint8_t faults;      /* Bit 3: input too high; 2: input too low; 1: cell too low; 0: too much current. */
    uint16_t millivolts; /* Of the cell: the middle of a step that is 2 % of full_mv wide. */
    bool has_millivolts; /* False below 60 % of full_mv. */
} vk_bq25120_reading;

typedef struct {
    vk_chip chip;
    vk_bq25120_config config;
} vk_bq25120;

vk_status vk_bq25120_init(vk_bq25120 *charger, const vk_bq25120_config *config);

/* VK_BUSY until it is done, in 50 ms. It also writes the settings, which the chip forgets after 50 s without
 * traffic: while charging, call it more often than that. */
vk_status vk_bq25120_measure(vk_bq25120 *charger, vk_bq25120_reading *reading);

/* Disconnects the cell, as soon as there is no input power, until the button or input power wakes the chip. */
vk_status vk_bq25120_ship(vk_bq25120 *charger);

#endif
