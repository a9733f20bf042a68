/* Judges, a tick at a time, whether live leads show a heart. Beats are the evidence: a signal is readable from where
 * clear ones begin, and is noise where they stop although it is not quiet. */
#ifndef VK_ECG_BEATS_QUALITY_H
#define VK_ECG_BEATS_QUALITY_H

#include "core/ecg/beats/rhythm.h"

/* Zeroed, it has seen nothing. */
typedef struct {
    int32_t evidence;     /* The scores of recent beats, fading. */
    int32_t proof;        /* The part of them that noise could not give. */
    int32_t suspicion;    /* Grows while no heart is seen. */
    int32_t silent_ticks; /* Since the last beat. */
    int32_t loud_ticks;   /* Those of them that could have hidden one. */
    bool shows_heart;
    bool is_faint; /* It was lost in a quiet signal. */
} vk_beat_quality;

/* What the leads hold in the tick that is judged. */
typedef struct {
    vk_ecg_quality fault; /* VK_ECG_READABLE while any lead is live. */
    bool is_loud;         /* In every lead that works, something is nearly as sharp or as tall as a beat. */
    int32_t blind_ticks;  /* Of the next few, those without a signal. */
} vk_tick_view;

vk_ecg_quality vk_quality_judge(vk_beat_quality *quality, const vk_tick_view *view, const vk_beat_rhythm *rhythm);

/* Counts the beat that the rhythm has just taken, and says whether noise may have hidden another since the one before.
 */
bool vk_quality_add_beat(vk_beat_quality *quality, int32_t score, const vk_beat_rhythm *rhythm);

#endif
