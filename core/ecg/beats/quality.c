#include "core/ecg/beats/quality.h"

#define TICKS(ms) (VK_TRACE_MS(ms) / VK_TICK)

enum {
    CHANCE_SCORE = 2 * VK_ONE, /* Noise alone often reaches it, so only what lies above is proof of a heart. */
    /* The proof that is asked for grows while no heart is seen, in 14 s from one fair beat to one perfect one. */
    LEAST_PROOF = VK_ONE / 2,
    MOST_SUSPICION = 8 * VK_ONE,
    SUSPICION_STEP = MOST_SUSPICION / TICKS(14000),
    LEAST_EVIDENCE = VK_ONE,
    MOST_EVIDENCE = 16 * VK_ONE,
    FADING = 32,                        /* A tick takes this part of what is past: half is gone in 3 s. */
    WAVE_TICKS = TICKS(520),            /* A beat's own T wave may be loud. */
    OVERDUE_TICKS = TICKS(1160),        /* With as long again ahead, no heart above 26 a minute is silent so long. */
    LONGEST_PAUSE_TICKS = TICKS(20000), /* Beyond it, a quiet sensor has more likely been taken off. */
    HIDING_TICKS = 3                    /* Fewer loud ones are the flanks of the next beat. */
};

static int32_t faded(int32_t value) { return value - (value + FADING - 1) / FADING; }

/* How far the undecided candidates' scores lie above a bar, in sum. */
static int32_t ahead_above(const vk_beat_rhythm *rhythm, int32_t bar) {
    int32_t sum = 0;
    for (size_t i = 0; i < rhythm->candidate_count; i++) sum += vk_max(rhythm->candidates[i].vote.score - bar, 0);
    return sum;
}

static bool is_lost_in_noise(const vk_beat_quality *quality, const vk_tick_view *view, const vk_beat_rhythm *rhythm) {
    if (!view->is_loud || view->blind_ticks > 0) return false;
    const int32_t ahead = ahead_above(rhythm, 0);
    return quality->evidence + ahead < LEAST_EVIDENCE || (quality->silent_ticks >= OVERDUE_TICKS && ahead == 0);
}

static void look_for_heart(vk_beat_quality *quality, const vk_tick_view *view, const vk_beat_rhythm *rhythm) {
    const int32_t ahead = ahead_above(rhythm, CHANCE_SCORE);
    quality->shows_heart = ahead > 0 && quality->proof + ahead >= LEAST_PROOF + quality->suspicion;
    quality->suspicion = vk_min(quality->suspicion + SUSPICION_STEP, MOST_SUSPICION);
    quality->is_faint &= !view->is_loud && !quality->shows_heart;
    if (quality->shows_heart) quality->silent_ticks = 0;
}

vk_ecg_quality vk_quality_judge(vk_beat_quality *quality, const vk_tick_view *view, const vk_beat_rhythm *rhythm) {
    quality->evidence = faded(quality->evidence);
    quality->proof = faded(quality->proof);
    if (view->fault != VK_ECG_READABLE) {
        quality->shows_heart &= quality->evidence >= LEAST_EVIDENCE;
        return view->fault;
    }
    quality->silent_ticks += quality->silent_ticks < LONGEST_PAUSE_TICKS;
    quality->loud_ticks += view->is_loud && quality->silent_ticks > WAVE_TICKS && quality->loud_ticks < HIDING_TICKS;
    if (!quality->shows_heart) {
        look_for_heart(quality, view, rhythm);
    } else if (is_lost_in_noise(quality, view, rhythm)) {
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
    /* Proof is taken from the leads' own score: the rhythm network can talk itself into a rhythm. */
    const int32_t proof = rhythm->last.score - CHANCE_SCORE;
    quality->proof = vk_clamp(quality->proof + proof, 0, MOST_EVIDENCE);
    quality->evidence = vk_min(quality->evidence + score, MOST_EVIDENCE);
    if (quality->shows_heart) quality->suspicion = vk_max(quality->suspicion - vk_max(proof, 0) / 4, 0);
    quality->silent_ticks = quality->loud_ticks = 0;
    return may_hide_one;
}
