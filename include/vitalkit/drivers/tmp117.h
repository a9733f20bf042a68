/* TMP117: skin temperature, on I2C. It sleeps between measurements. */
#ifndef VK_TMP117_H
#define VK_TMP117_H

#include <vitalkit/bus.h>

enum { VK_TMP117_ADDRESS = 0x48 /* Up to 0x4B, by ADD0. */, VK_TMP117_COUNTS_PER_KELVIN = 128 };

typedef struct {
    const vk_bus *bus;
    uint8_t address;
    uint8_t averaging; /* 1, 8, 32 or 64 conversions, of 15.5 ms each. */
} vk_tmp117_config;

typedef struct {
    vk_chip chip;
    uint8_t averaging_code; /* Private. */
} vk_tmp117;

vk_status vk_tmp117_init(vk_tmp117 *sensor, const vk_tmp117_config *config);

/* One measurement, also straight after power-up: VK_BUSY until it is done. 0 counts are 0 degrees Celsius. */
vk_status vk_tmp117_measure(vk_tmp117 *sensor, int32_t *counts);

/* Ends a measurement, or the converting that the chip begins by itself at power-up. */
vk_status vk_tmp117_stop(vk_tmp117 *sensor);

#endif
