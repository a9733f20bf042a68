/* MAX17048: a fuel gauge for one lithium cell, on I2C. */
#ifndef VK_MAX17048_H
#define VK_MAX17048_H

#include <vitalkit/bus.h>

enum { VK_MAX17048_ADDRESS = 0x36 };

typedef struct {
    uint16_t millivolts;
    uint8_t percent;     /* 0 to 100. */
    uint16_t vcell, soc; /* The registers as they are: 78.125 uV and 1/256 % a count. */
} vk_max17048_reading;

typedef struct {
    vk_chip chip;
} vk_max17048;

void vk_max17048_init(vk_max17048 *gauge, const vk_bus *bus);

/* Resets the gauge, and takes the 1 s until its first estimate. */
vk_status vk_max17048_start(vk_max17048 *gauge);

/* VK_ERR_STATE if the gauge has been reset since, as by a change of cell. */
vk_status vk_max17048_read(vk_max17048 *gauge, vk_max17048_reading *reading);

/* To sleep, in which it does not follow the cell. */
vk_status vk_max17048_stop(vk_max17048 *gauge);

#endif
