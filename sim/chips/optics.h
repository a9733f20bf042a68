/* What the two optical chips have in common: an LED, a finger or none, a photodiode, and a queue of results. */
#ifndef VK_SIM_OPTICS_H
#define VK_SIM_OPTICS_H

#include "sim/chips/model.h"

/* Photocurrent in nA with its noise, for the mean of pulses over span_ns up to time_ns: the light at its middle. */
double vk_optics_na(vk_model *model, vk_body_signal colour, double led_ma, int64_t time_ns, int64_t span_ns);

/* Results of three bytes each. */
typedef struct {
    uint32_t items[128];
    unsigned first, count;
    unsigned garbled_bytes; /* This many of the next bytes read are 0xFF. */
    unsigned byte;          /* Of the item that is being read. */
    uint32_t leaving;
} vk_optics_queue;

/* The caller sees to it that there is room. */
void vk_optics_push(vk_optics_queue *queue, uint32_t item);

void vk_optics_drop(vk_optics_queue *queue, unsigned items);

/* An item leaves with its first byte. An empty queue gives `empty`. */
uint8_t vk_optics_pop_byte(vk_optics_queue *queue, uint32_t empty);

#endif
