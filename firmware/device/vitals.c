#include "firmware/device/vitals.h"

#include "firmware/device/names.h"

const char *vk_vital_name(vk_vital vital) {
    static const char names[] =
        "heart_rate_bpm\0rmssd_ms\0pulse_rate_bpm\0spo2_pct\0perfusion_pct\0breath_rate_bpm\0temperature_c\0"
        "humidity_pct\0st_mv\0cadence_spm\0battery_pct\0battery_v\0steps\0af\0ecg_quality\0leads_off\0"
        "ppg_quality\0activity\0posture\0worn";
    return vk_name_at(names, VK_VITALS, vital);
}

const char *vk_progress_name(vk_progress progress) {
    static const char names[] =
        "none\0waiting_for_finger\0no_finger\0ppg_started\0ppg_done\0ppg_failed\0peaks_done\0"
        "autocorrelation_done\0pulse_not_valid\0ecg_started\0ecg_done\0ecg_failed\0ecg_not_valid\0"
        "thermometer_failed\0motion_failed\0gauge_failed\0battery_full\0battery_empty\0memory_failed\0"
        "memory_full";
    return vk_name_at(names, VK_PROGRESSES, progress);
}
