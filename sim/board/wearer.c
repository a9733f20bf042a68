#include "sim/board/wearer.h"

#include "firmware/device/profile.h"

void vk_wear(const vk_profile *profile, vk_patient_config *patient) {
    vk_settings usual;
    vk_profile_usual_settings(profile, &usual);
    patient->on_wrist = profile->on_wrist;
    for (int i = 0; i < 3; i++) patient->spo2_curve[i] = usual.number[VK_SET_SPO2_A + i] / 1000.0;
}
