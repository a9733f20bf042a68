/* The last word on a peak: the leads' votes are joined into candidates, and each is weighed against the rhythm of the
 * beats before it and the candidates after it. */
#ifndef VK_ECG_BEATS_RHYTHM_H
#define VK_ECG_BEATS_RHYTHM_H

#include "core/ecg/beats/lead.h"

enum {
    VK_RHYTHM_AGE = 26 * VK_TICK, /* How far behind the newest sample the tick begins that is decided. */
    VK_RHYTHM_CANDIDATES = 14,    /* They are over 136 ms apart, and wait for 1.6 s. */
    VK_RHYTHM_INTERVALS = 9
};

typedef struct {
    vk_beat_vote vote; /* The strongest, but with the score of all leads together. */
    int16_t scores[VK_BEATS_MOST_LEADS];
    int16_t main_peaks[VK_BEATS_MOST_LEADS]; /* From vote.at. */
    uint8_t strongest_lead;
} vk_beat_candidate;

/* Zeroed, it has seen nothing. */
typedef struct {
    vk_beat_candidate candidates[VK_RHYTHM_CANDIDATES]; /* Undecided, oldest first. */
    vk_beat_vote last;                                  /* The last beat. */
    int16_t intervals[VK_RHYTHM_INTERVALS];             /* Newest first; 0 where there is none yet. */
    int16_t usual_interval, unevenness;                 /* Their median, and the median distance from it. */
    int16_t usual_score, best_refused;
    int16_t misfit; /* The recent share of candidates on which the rhythm overruled the leads. */
    uint8_t candidate_count;
    bool has_last;
} vk_beat_rhythm;

/* Votes come a tick at a time. */
void vk_rhythm_add_vote(vk_beat_rhythm *rhythm, const vk_beat_vote *vote, size_t lead);

/* Renews the joint scores of the candidates from a position on. A lead's trust, 0 to VK_ONE, is how much its silence
 * counts. */
void vk_rhythm_join_votes(vk_beat_rhythm *rhythm, uint32_t from, const int32_t *trusts, size_t lead_count);

/* Takes out the oldest candidate and returns the log odds that it is a beat; above 0 it is remembered as one.
 * blind_ticks is how many of the ticks after it hold no signal. */
int32_t vk_rhythm_decide(vk_beat_rhythm *rhythm, const vk_network *networks, int32_t blind_ticks,
                         vk_beat_candidate *decided);

#endif
