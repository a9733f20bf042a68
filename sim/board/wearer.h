/* The synthetic patient as the wearer of one kind of device. */
#ifndef VK_SIM_BOARD_WEARER_H
#define VK_SIM_BOARD_WEARER_H

#include <vitalkit/device.h>

#include "sim/patient/script.h"

/* Says where it is worn, and makes its optics those that its usual calibration is right for. */
void vk_wear(const vk_profile *profile, vk_patient_config *patient);

#endif
