/* The PPG: its pulses, their rate beside the ECG's, the perfusion index and, from two colours, SpO2. */
#ifndef VK_HOST_PULSE_H
#define VK_HOST_PULSE_H

#include "host/analysis/results.h"

void vk_analyse_pulse(vk_results *results);

/* The channel that the pulses come from: infrared, else green or unnamed, else red; or NULL. */
const vk_channel *vk_ppg_channel(const vk_recording *recording);

#endif
