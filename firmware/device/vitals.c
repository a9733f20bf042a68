#include "firmware/device/vitals.h"

const char *vk_vital_name(vk_vital vital) {
    static const char *const names[VK_VITALS] = {
        [VK_VITAL_HEART_RATE] = "heart_rate_bpm",
        [VK_VITAL_RMSSD] = "rmssd_ms",
        [VK_VITAL_PULSE_RATE] = "pulse_rate_bpm",
        [VK_VITAL_SPO2] = "spo2_pct",
        [VK_VITAL_PERFUSION] = "perfusion_pct",
        [VK_VITAL_BREATH_RATE] = "breath_rate_bpm",
        [VK_VITAL_TEMPERATURE] = "temperature_c",
        [VK_VITAL_HUMIDITY] = "humidity_pct",
        [VK_VITAL_ST] = "st_mv",
        [VK_VITAL_ARRIVAL] = "pulse_arrival_ms",
        [VK_VITAL_BATTERY] = "battery_pct",
        [VK_VITAL_BATTERY_VOLTAGE] = "battery_v",
        [VK_VITAL_STEPS] = "steps",
        [VK_VITAL_AF] = "af",
        [VK_VITAL_ECG_QUALITY] = "ecg_quality",
        [VK_VITAL_LEADS_OFF] = "leads_off",
        [VK_VITAL_PPG_QUALITY] = "ppg_quality",
        [VK_VITAL_ACTIVITY] = "activity",
        [VK_VITAL_POSTURE] = "posture",
        [VK_VITAL_WORN] = "worn",
    };
    return vital < VK_VITALS ? names[vital] : "unknown";
}

const char *vk_progress_name(vk_progress progress) {
    static const char *const names[VK_PROGRESSES] = {
        [VK_PROGRESS_NONE] = "none",
        [VK_PROGRESS_WAITING_FOR_FINGER] = "waiting_for_finger",
        [VK_PROGRESS_NO_FINGER] = "no_finger",
        [VK_PROGRESS_PPG_STARTED] = "ppg_started",
        [VK_PROGRESS_PPG_DONE] = "ppg_done",
        [VK_PROGRESS_PPG_FAILED] = "ppg_failed",
        [VK_PROGRESS_PEAKS_DONE] = "peaks_done",
        [VK_PROGRESS_AUTOCORRELATION_DONE] = "autocorrelation_done",
        [VK_PROGRESS_PULSE_NOT_VALID] = "pulse_not_valid",
        [VK_PROGRESS_ECG_STARTED] = "ecg_started",
        [VK_PROGRESS_ECG_DONE] = "ecg_done",
        [VK_PROGRESS_ECG_FAILED] = "ecg_failed",
        [VK_PROGRESS_ECG_NOT_VALID] = "ecg_not_valid",
        [VK_PROGRESS_THERMOMETER_FAILED] = "thermometer_failed",
        [VK_PROGRESS_MOTION_FAILED] = "motion_failed",
        [VK_PROGRESS_GAUGE_FAILED] = "gauge_failed",
        [VK_PROGRESS_BATTERY_FULL] = "battery_full",
        [VK_PROGRESS_BATTERY_EMPTY] = "battery_empty",
        [VK_PROGRESS_MEMORY_FAILED] = "memory_failed",
        [VK_PROGRESS_MEMORY_FULL] = "memory_full",
    };
    return progress < VK_PROGRESSES ? names[progress] : "unknown";
}
