/* HDC2010 and HDC2080: temperature and humidity, on I2C. They sleep between measurements. */
#ifndef VK_HDC2010_H
#define VK_HDC2010_H

#include <vitalkit/bus.h>

enum { VK_HDC2010_ADDRESS = 0x40 /* 0x41 with ADDR high. */ };

typedef struct {
    const vk_bus *bus;
    uint8_t address;
    int16_t offset_centikelvin, offset_centipercent; /* A device's own calibration, added to each reading. */
} vk_hdc2010_config;

typedef struct {
    int32_t centicelsius;
    int32_t centipercent; /* Relative humidity, 0 to 10000. */
} vk_hdc2010_reading;

typedef struct {
    vk_chip chip;
    vk_hdc2010_config config;
} vk_hdc2010;

vk_status vk_hdc2010_init(vk_hdc2010 *sensor, const vk_hdc2010_config *config);

/* One measurement, also straight after power-up: VK_BUSY until it is done, in 7 ms. */
vk_status vk_hdc2010_measure(vk_hdc2010 *sensor, vk_hdc2010_reading *reading);

#endif
