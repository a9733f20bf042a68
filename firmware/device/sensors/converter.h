/* A sensor without a FIFO: an interrupt reads each frame into a ring, which the event loop empties. */
#ifndef VK_DEVICE_CONVERTER_H
#define VK_DEVICE_CONVERTER_H

#include "firmware/device/sensor.h"

enum {
    VK_CONVERTER_CHANNELS = 4,
    VK_CONVERTER_FRAMES = 128 /* At 2000 a second, a step may be 32 ms late. A power of two. */
};

typedef struct {
    uint32_t ready_us, lost;
    int32_t values[VK_CONVERTER_CHANNELS];
    uint8_t channels_off;
} vk_converter_frame;

typedef struct {
    vk_sensor sensor;
    volatile bool listening;          /* The interrupt may use the driver. */
    volatile uint32_t written, taken; /* Each has one writer: the interrupt, and the loop. */
    uint32_t ready_us, lost;          /* The interrupt's own. */
    vk_converter_frame ring[VK_CONVERTER_FRAMES];
} vk_converter;

/* Once the rate is set: how often to empty the ring. */
void vk_converter_pace(vk_converter *converter);

/* Passes on what the driver's start answered; after VK_OK the interrupt listens. */
vk_status vk_converter_started(vk_converter *converter, const vk_chip *chip, vk_status status);

/* In the interrupt: false unless it is to read the chip, as of *ready_us. */
bool vk_converter_listens(vk_converter *converter, int64_t *ready_us);

/* In the interrupt: the frame to fill and then commit, or NULL if the ring is full. */
vk_converter_frame *vk_converter_claim(vk_converter *converter, uint32_t lost);
void vk_converter_commit(vk_converter *converter);

vk_status vk_converter_read(vk_sensor *sensor, vk_batch *batch);

#endif
