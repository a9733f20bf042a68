/* An AD8232 on the RP2040's converter, as vk_adc describes it. */
#ifndef VK_RP2040_ADC_H
#define VK_RP2040_ADC_H

#include <vitalkit/port.h>

vk_status vk_rp_adc_start(void *user, uint16_t rate_hz, uint8_t conversions, uint16_t batch);
bool vk_rp_adc_take(void *user, vk_adc_batch *batch);
void vk_rp_adc_stop(void *user);
void vk_rp_on_dma(void);

#endif
