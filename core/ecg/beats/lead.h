/* What one lead alone can say of its peaks: first from their shape, and a second later from their likeness to the
 * lead's other beats. */
#ifndef VK_ECG_BEATS_LEAD_H
#define VK_ECG_BEATS_LEAD_H

#include "core/ecg/beats/judge.h"
#include "core/ecg/beats/templates.h"

enum {
    /* How far behind the newest sample the tick begins that each step works on. */
    VK_SHAPE_AGE = 6 * VK_TICK,
    VK_LIKENESS_AGE = 15 * VK_TICK,
    VK_LEAD_PEAKS = 28, /* Peaks are over 80 ms apart, and kept for 2.4 s. */
    VK_TICK_PEAKS = 2
};

typedef struct {
    uint32_t at;
    int16_t score, level;
} vk_beat_peak;

/* A lead's last word on a peak. */
typedef struct {
    uint32_t at;
    int16_t score;
    int16_t main_peak;   /* From `at`, in VK_ONE parts of a sample. */
    int16_t size;        /* Its level above the usual beat's. */
    int16_t correlation; /* With the usual beat. */
    int16_t clearance;   /* Its level above the floor. */
} vk_beat_vote;

typedef struct vk_beat_lead vk_beat_lead;

/* What the detector and its small form differ in. That one has no second look, and so lacks the last two. */
typedef struct {
    const vk_network *networks;
    size_t lead_size;
    int32_t (*percent)(int32_t score); /* From log odds to a chance. */
    void (*remember)(vk_beat_lead *lead, const vk_beat_peak *peak, const int16_t *traits);
    void (*look_again)(const vk_beat_lead *lead, const vk_beat_peak *peak, vk_beat_vote *vote);
} vk_beat_judges;

struct vk_beat_lead {
    const vk_beat_judges *judges;
    vk_beat_trace trace;
    vk_beat_peak peaks[VK_LEAD_PEAKS]; /* Oldest first. */
    uint8_t peak_count, first_traits;
    int32_t polarity;
    int32_t beat_level; /* Of recent beats; 0 before the first. */
    int32_t doubt;      /* The recent share of peaks whose shape was neither clearly a beat nor clearly not. */
    int32_t old_doubt;  /* The same over half a minute, in 16 times finer parts. */
    int32_t clutter;    /* The level of the tallest recent peaks that were no beats, fading. */
    int32_t clarity;    /* The best recent score, fading: high while the lead shows its beats well. */

    /* For the second look: the small detector's leads end before these. */
    vk_beat_template templates[VK_TEMPLATES];
    uint8_t traits[VK_LEAD_PEAKS][VK_BEAT_TRAITS]; /* A ring: what the first network saw in each peak, in 32nds. */
};

/* Each is called once a tick, in this order, after the trace has advanced. */
void vk_lead_judge_shapes(vk_beat_lead *lead);
size_t vk_lead_vote(vk_beat_lead *lead, vk_beat_vote votes[VK_TICK_PEAKS]);

/* The second look: it remembers a peak, and a second later improves its vote. */
void vk_likeness_remember(vk_beat_lead *lead, const vk_beat_peak *peak, const int16_t *traits);
void vk_likeness_judge(const vk_beat_lead *lead, const vk_beat_peak *peak, vk_beat_vote *vote);

#endif
