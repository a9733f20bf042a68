/* The parts that read the ECG. A profile lists them in this order, since each needs the last word of the one before. */
#ifndef VK_DEVICE_ANALYSERS_HEART_H
#define VK_DEVICE_ANALYSERS_HEART_H

#include <vitalkit/af.h>
#include <vitalkit/beats.h>
#include <vitalkit/st.h>
#include <vitalkit/variability.h>

#include "firmware/device/state.h"

enum { VK_HEART_INTERVALS = 8 /* The heart rate is their mean. */ };

/* Beats, the heart rate, and why there is none. The room is a vk_beats_lead for each lead that it is to read, or
 * VK_BEATS_SMALL_LEAD_BYTES for the small one. */
typedef struct {
    vk_part part;
    const vk_feed *feed;
    uint8_t first_channel, lead_count, interval_count;
    int32_t intervals_us[VK_HEART_INTERVALS]; /* Newest first. */
    int64_t beat_us;                          /* The last, by the detector's time. */
    int64_t heard_us;                         /* The same by the bus's clock. */
    int64_t total_us, total_count;            /* Of all intervals. */
    vk_beats detector;
} vk_heart_part, vk_small_heart_part;

/* Atrial fibrillation. */
typedef struct {
    vk_part part;
    int64_t beat_us;
    bool has_beats;
    vk_af analyser;
} vk_rhythm_part, vk_small_rhythm_part;

/* The variability of the heart's rate, five minutes at a time. */
typedef struct {
    vk_part part;
    vk_variability analyser;
    int64_t window_us;
} vk_variability_part;

/* Marks shifts of the ST segment. The room is a vk_st_lead for each lead that it is to watch. */
typedef struct vk_st_part vk_st_part;

typedef struct {
    vk_st analyser;
    vk_st_part *owner;
    int64_t began_us, level_us;
    int32_t level_uv;
    uint8_t channel;
} vk_st_lead;

struct vk_st_part {
    vk_part part;
    const vk_feed *feed;
    size_t lead_count;
    int32_t interval_us; /* The one before. */
};

extern const vk_part_type vk_heart_type, vk_small_heart_type, vk_rhythm_type, vk_small_rhythm_type, vk_variability_type,
    vk_st_type;

#endif
