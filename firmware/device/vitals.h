/* What a device knows of its wearer and itself at one moment, and the steps of a measurement. */
#ifndef VK_DEVICE_VITALS_H
#define VK_DEVICE_VITALS_H

#include <vitalkit/signal.h>

/* Each is VK_MISSING while it is unknown. The numbers are fixed: they travel in messages. */
typedef enum {
    VK_VITAL_HEART_RATE, /* These are in thousandths of the unit that their name ends with. */
    VK_VITAL_RMSSD,
    VK_VITAL_PULSE_RATE,
    VK_VITAL_SPO2,
    VK_VITAL_PERFUSION,
    VK_VITAL_BREATH_RATE,
    VK_VITAL_TEMPERATURE,
    VK_VITAL_HUMIDITY,
    VK_VITAL_ST,
    VK_VITAL_CADENCE,
    VK_VITAL_BATTERY,
    VK_VITAL_BATTERY_VOLTAGE,
    VK_VITAL_STEPS,       /* The first of the whole numbers. Since the device started. */
    VK_VITAL_AF,          /* 1 or 0. */
    VK_VITAL_ECG_QUALITY, /* A vk_ecg_quality: why there is no heart rate. */
    VK_VITAL_LEADS_OFF,   /* Bit n: the recording's ECG lead n. */
    VK_VITAL_PPG_QUALITY, /* A vk_pulse_quality: why there is no pulse rate, or no SpO2. */
    VK_VITAL_ACTIVITY,    /* A vk_activity. */
    VK_VITAL_POSTURE,     /* A vk_posture. */
    VK_VITAL_WORN,        /* 1 or 0. */
    VK_VITALS
} vk_vital;

/* A set of them is a uint32_t of these. */
#define VK_VITAL_BIT(name) (UINT32_C(1) << VK_VITAL_##name)

/* "heart_rate_bpm", "spo2_pct", ... */
const char *vk_vital_name(vk_vital vital);

/* What a count is worth: 1000 of them make one unit, or 1 does. */
static inline int32_t vk_vital_scale(vk_vital vital) { return vital < VK_VITAL_STEPS ? 1000 : 1; }

/* The numbers are fixed: they travel in messages. */
typedef enum {
    VK_PROGRESS_NONE,
    VK_PROGRESS_WAITING_FOR_FINGER,
    VK_PROGRESS_NO_FINGER,
    VK_PROGRESS_PPG_STARTED,
    VK_PROGRESS_PPG_DONE,
    VK_PROGRESS_PPG_FAILED,
    VK_PROGRESS_PEAKS_DONE,
    VK_PROGRESS_AUTOCORRELATION_DONE,
    VK_PROGRESS_PULSE_NOT_VALID,
    VK_PROGRESS_ECG_STARTED,
    VK_PROGRESS_ECG_DONE,
    VK_PROGRESS_ECG_FAILED,
    VK_PROGRESS_ECG_NOT_VALID,
    VK_PROGRESS_THERMOMETER_FAILED,
    VK_PROGRESS_MOTION_FAILED,
    VK_PROGRESS_GAUGE_FAILED,
    VK_PROGRESS_BATTERY_FULL,
    VK_PROGRESS_BATTERY_EMPTY,
    VK_PROGRESS_MEMORY_FAILED,
    VK_PROGRESS_MEMORY_FULL,
    VK_PROGRESSES
} vk_progress;

/* "waiting_for_finger", "ppg_started", ... */
const char *vk_progress_name(vk_progress progress);

#endif
