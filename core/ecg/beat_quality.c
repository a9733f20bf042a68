#include "core/ecg/beat_quality.h"

#define TICKS(ms) (VK_TRACE_MS(ms) / VK_TICK)

enum {
    CONVINCING = 7 * VK_ONE, /* One clear beat, or a few fair ones. */
    UNCONVINCING = VK_ONE,
    MOST_EVIDENCE = 16 * VK_ONE,
    FADING = 32,                        /* A tick takes this part of the evidence: half is gone in 3 s. */
    WAVE_TICKS = TICKS(520),            /* A beat's own T wave may be loud. */
    OVERDUE_TICKS = TICKS(1160),        /* With as long again ahead, no heart above 26 a minute is silent so long. */
    LONGEST_PAUSE_TICKS = TICKS(20000), /* Beyond it, a quiet sensor has more likely been taken off. */
    HIDING_TICKS = 3                    /* Fewer loud ones are the flanks of the next beat. */
};

static int32_t evidence_ahead(const vk_beat_rhythm *rhythm) {
    int32_t evidence = 0;
    for (size_t i = 0; i < rhythm->candidate_count; i++) evidence += vk_max(rhythm->candidates[i].vote.score, 0);
    return evidence;
}

static bool is_lost_in_noise(const vk_beat_quality *quality, const vk_tick_view *view, int32_t ahead) {
    if (!view->is_loud || view->blind_ticks > 0) return false;
    return quality->evidence + ahead < UNCONVINCING || (quality->silent_ticks >= OVERDUE_TICKS && ahead == 0);
}

vk_ecg_quality vk_quality_judge(vk_beat_quality *quality, const vk_tick_view *view, const vk_beat_rhythm *rhythm) {
    quality->evidence -= (quality->evidence + FADING - 1) / FADING;
    if (view->fault != VK_ECG_READABLE) {
        quality->shows_heart &= quality->evidence >= UNCONVINCING;
        return view->fault;
    }
    quality->silent_ticks += quality->silent_ticks < LONGEST_PAUSE_TICKS;
    quality->loud_ticks += view->is_loud && quality->silent_ticks > WAVE_TICKS && quality->loud_ticks < HIDING_TICKS;
    const int32_t ahead = evidence_ahead(rhythm);
    if (!quality->shows_heart) {
        quality->shows_heart = ahead > 0 && quality->evidence + ahead >= CONVINCING;
        if (quality->shows_heart) quality->silent_ticks = 0;
        quality->is_faint &= !view->is_loud && !quality->shows_heart;
    } else if (is_lost_in_noise(quality, view, ahead)) {
        quality->shows_heart = false;
    } else if (quality->silent_ticks == LONGEST_PAUSE_TICKS) {
        quality->shows_heart = false;
        quality->is_faint = true;
    }
    return quality->shows_heart ? VK_ECG_READABLE : quality->is_faint ? VK_ECG_FLAT : VK_ECG_NOISE;
}

bool vk_quality_add_beat(vk_beat_quality *quality, int32_t score, const vk_beat_rhythm *rhythm) {
    const bool has_room = 4 * quality->silent_ticks * VK_TICK > 7 * rhythm->usual_interval;
    const bool may_hide_one = has_room && quality->loud_ticks == HIDING_TICKS;
    quality->evidence = vk_min(quality->evidence + score, MOST_EVIDENCE);
    quality->silent_ticks = quality->loud_ticks = 0;
    return may_hide_one;
}
