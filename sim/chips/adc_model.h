/* A processor's own 12-bit converter, on a timer. It is on no bus, so the port calls it directly. */
#ifndef VK_SIM_ADC_MODEL_H
#define VK_SIM_ADC_MODEL_H

#include "sim/chips/model.h"

typedef struct {
    vk_model model;     /* Its clock is 0.64 % fast, which shows 50 Hz mains at 49.68 Hz. */
    double reference_v; /* For the board to change: 3.3. */

    vk_ticker samples;
    unsigned conversions;
} vk_adc_model;

/* The body is a front end's; it converts VK_BODY_ECG_1. It needs power like any other model. */
void vk_adc_model_init(vk_adc_model *adc, const vk_body *body, uint64_t seed);

/* A sample is the sum of `conversions`: 1, or 16 for two more bits. A rate of 0 stops it. */
void vk_adc_model_run(vk_adc_model *adc, int64_t now_ns, uint32_t rate_hz, unsigned conversions);

/* When this many samples will be waiting; VK_NEVER_NS while it is stopped or silent. */
int64_t vk_adc_model_ready_ns(const vk_adc_model *adc, size_t count);

/* The oldest samples that have not been taken, at most `count`; returns how many. Full scale is 4096 counts, or 16384
 * with 16 conversions. */
size_t vk_adc_model_take(vk_adc_model *adc, int64_t now_ns, uint16_t *samples, size_t count);

#endif
