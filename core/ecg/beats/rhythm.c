#include "core/ecg/beats/rhythm.h"

#include <stdlib.h>
#include <string.h>

enum {
    SAME_COMPLEX = VK_TRACE_MS(136), /* Votes this near are for one beat. */
    REFRACTORY = VK_TRACE_MS(168),   /* Even an infant's heart cannot fire sooner. */
    LONGEST_INTERVAL = VK_TRACE_MS(3000),
    ASSUMED_INTERVAL = VK_TRACE_MS(800), /* Until one has been seen. */
    MEDIAN_ROOM = VK_HAS_VECTORS ? 16 : VK_RHYTHM_INTERVALS,
    BEYOND_DOUBT = 10 * VK_ONE,    /* No rhythm could overrule such a score. */
    STRONGEST_DENIAL = -5 * VK_ONE /* A beat can be all but invisible in one good lead. */
};

/* A tick is shorter than SAME_COMPLEX, so a vote belongs to the newest candidate or comes after it. */
static vk_beat_candidate *candidate_for(vk_beat_rhythm *rhythm, const vk_beat_vote *vote) {
    const size_t count = rhythm->candidate_count;
    if (count > 0 && (int32_t)(vote->at - rhythm->candidates[count - 1].vote.at) <= SAME_COMPLEX)
        return &rhythm->candidates[count - 1];
    if (count == VK_RHYTHM_CANDIDATES) return NULL;
    vk_beat_candidate *fresh = &rhythm->candidates[rhythm->candidate_count++];
    *fresh = (vk_beat_candidate){.vote = *vote};
    for (size_t lead = 0; lead < VK_BEATS_MOST_LEADS; lead++) fresh->scores[lead] = VK_HOPELESS;
    return fresh;
}

void vk_rhythm_add_vote(vk_beat_rhythm *rhythm, const vk_beat_vote *vote, size_t lead) {
    vk_beat_candidate *candidate = candidate_for(rhythm, vote);
    if (!candidate || vote->score <= candidate->scores[lead]) return;
    if (vote->score > candidate->scores[candidate->strongest_lead]) {
        const int32_t moved = (int32_t)(vote->at - candidate->vote.at) * VK_ONE;
        for (size_t i = 0; i < VK_BEATS_MOST_LEADS; i++)
            candidate->main_peaks[i] = (int16_t)vk_clamp(candidate->main_peaks[i] - moved, INT16_MIN, INT16_MAX);
        candidate->vote = *vote;
        candidate->strongest_lead = (uint8_t)lead;
    }
    candidate->scores[lead] = vote->score;
    candidate->main_peaks[lead] = (int16_t)((int32_t)(vote->at - candidate->vote.at) * VK_ONE + vote->main_peak);
}

/* Log odds add up; but a lead that shows no beats at all denies every one, so a denial counts only as it is trusted. */
static int16_t joint_score(const vk_beat_candidate *candidate, const int32_t *trusts, size_t lead_count) {
    int32_t score = candidate->scores[candidate->strongest_lead];
    for (size_t lead = 0; lead < lead_count; lead++) {
        if (lead == candidate->strongest_lead) continue;
        const int32_t opinion = vk_max(candidate->scores[lead], STRONGEST_DENIAL);
        score += opinion > 0 ? opinion : opinion * trusts[lead] / VK_ONE;
    }
    return (int16_t)vk_clamp(score, VK_HOPELESS, VK_CERTAIN);
}

void vk_rhythm_join_votes(vk_beat_rhythm *rhythm, uint32_t from, const int32_t *trusts, size_t lead_count) {
    for (size_t i = rhythm->candidate_count; i-- > 0;) {
        vk_beat_candidate *candidate = &rhythm->candidates[i];
        if ((int32_t)(candidate->vote.at - from) < -SAME_COMPLEX) break;
        candidate->vote.score = joint_score(candidate, trusts, lead_count);
    }
}

static int32_t usual_interval(const vk_beat_rhythm *rhythm) {
    return rhythm->usual_interval ? rhythm->usual_interval : ASSUMED_INTERVAL;
}

static int16_t ratio_input(int32_t a, int32_t b) {
    return vk_held(vk_level(16 * (uint32_t)a) - vk_level(16 * (uint32_t)b));
}

/* 0 where an interval is as expected; full at a third off. */
static int16_t miss_input(int32_t interval, int32_t expected) {
    return (int16_t)vk_min(6 * VK_ONE * abs(interval - expected) / expected, 2 * VK_ONE);
}

static int16_t *describe_interval(const vk_beat_rhythm *rhythm, int32_t interval, int16_t *input) {
    *input++ = ratio_input(interval, ASSUMED_INTERVAL);
    *input++ = ratio_input(interval, usual_interval(rhythm));
    *input++ = miss_input(interval, usual_interval(rhythm));
    return input;
}

static int16_t *describe_vote(const vk_beat_vote *vote, int16_t *input) {
    *input++ = vk_score_input(vote->score);
    *input++ = vote->size;
    *input++ = vk_held(4 * vote->correlation - 3 * VK_ONE);
    return input;
}

static int16_t *describe_past(const vk_beat_rhythm *rhythm, int32_t since, int16_t *input) {
    const int32_t usual = usual_interval(rhythm);
    input = describe_vote(&rhythm->last, describe_interval(rhythm, since, input));
    *input++ = miss_input(since, 2 * usual);
    for (size_t i = 0; i < 2; i++) {
        const int32_t interval = rhythm->intervals[i] ? rhythm->intervals[i] : usual;
        *input++ = ratio_input(interval, usual);
        *input++ = miss_input(since, interval);
    }
    *input++ = miss_input(since + rhythm->intervals[0], usual);
    *input++ = miss_input(since + rhythm->intervals[0], 2 * usual);
    *input++ = ratio_input(usual, ASSUMED_INTERVAL);
    *input++ = vk_held(vk_min(8 * VK_ONE * rhythm->unevenness / usual, 2 * VK_ONE));
    *input++ = (int16_t)(rhythm->intervals[3] ? 0 : VK_ONE);
    *input++ = (int16_t)(rhythm->has_last ? 0 : VK_ONE);
    *input++ = vk_score_input(rhythm->usual_score);
    *input++ = vk_score_input(rhythm->best_refused + VK_HOPELESS);
    *input++ = vk_held(4 * rhythm->misfit);
    return input;
}

/* The likeliest later candidate between two distances from the oldest, or NULL. */
static const vk_beat_vote *best_ahead(const vk_beat_rhythm *rhythm, int32_t nearest, int32_t farthest) {
    const vk_beat_vote *best = NULL;
    for (size_t i = 1; i < rhythm->candidate_count; i++) {
        const vk_beat_vote *vote = &rhythm->candidates[i].vote;
        const int32_t distance = (int32_t)(vote->at - rhythm->candidates[0].vote.at);
        if (distance >= nearest && distance <= farthest && (!best || vote->score > best->score)) best = vote;
    }
    return best;
}

static int16_t support_input(const vk_beat_rhythm *rhythm, int32_t distance, int32_t interval) {
    const int32_t slack = interval / 8 + 1;
    const vk_beat_vote *vote = best_ahead(rhythm, distance - slack, distance + slack);
    return vk_score_input(vote ? vote->score : VK_HOPELESS);
}

static int16_t *describe_follower(const vk_beat_rhythm *rhythm, const vk_beat_vote *next, int32_t since,
                                  int16_t *input) {
    static const vk_beat_vote none = {.score = VK_HOPELESS};
    const int32_t until = next ? (int32_t)(next->at - rhythm->candidates[0].vote.at) : LONGEST_INTERVAL;
    input = describe_vote(next ? next : &none, describe_interval(rhythm, until, input));
    *input++ = miss_input(since + until, usual_interval(rhythm)); /* It splits one interval, as noise does. */
    *input++ =
        miss_input(since + until, 2 * usual_interval(rhythm)); /* It fills a hole, or has a compensating pause. */
    return input;
}

static int16_t *describe_future(const vk_beat_rhythm *rhythm, int32_t since, int16_t *input) {
    const int32_t usual = usual_interval(rhythm);
    const vk_beat_vote *likely = NULL;
    for (size_t i = rhythm->candidate_count; i-- > 1;)
        if (rhythm->candidates[i].vote.score > 0) likely = &rhythm->candidates[i].vote;
    input = describe_follower(rhythm, likely, since, input);
    input = describe_follower(rhythm, best_ahead(rhythm, 0, 2 * usual / 3), since, input);
    *input++ = support_input(rhythm, usual, usual);
    *input++ = support_input(rhythm, since, since);
    *input++ = support_input(rhythm, usual - since, usual);
    *input++ = support_input(rhythm, 2 * usual - since, usual);
    return input;
}

/* The greatest that at most half lie below. None is negative, and those after `count` are 0. */
static int16_t median(const int16_t values[MEDIAN_ROOM], int16_t count) {
    int16_t below[MEDIAN_ROOM] = {0}, middle = 0;
    for (int16_t k = 0; k < count; k++)
        VK_VECTOR_FOR (size_t i = 0; i < MEDIAN_ROOM; i++) below[i] = (int16_t)(below[i] + (values[k] < values[i]));
    VK_VECTOR_FOR (size_t i = 0; i < MEDIAN_ROOM; i++) {
        const int16_t value = (int16_t)(values[i] * (below[i] <= count / 2));
        middle = (int16_t)(value > middle ? value : middle);
    }
    return middle;
}

VK_WIDE static void learn_interval(vk_beat_rhythm *rhythm, int32_t interval) {
    memmove(rhythm->intervals + 1, rhythm->intervals, sizeof rhythm->intervals - sizeof *rhythm->intervals);
    rhythm->intervals[0] = (int16_t)interval;
    int16_t values[MEDIAN_ROOM] = {0}, count = VK_RHYTHM_INTERVALS;
    memcpy(values, rhythm->intervals, sizeof rhythm->intervals);
    while (values[count - 1] == 0) count--;
    rhythm->usual_interval = median(values, count);
    for (int16_t i = 0; i < count; i++) values[i] = (int16_t)abs(values[i] - rhythm->usual_interval);
    rhythm->unevenness = median(values, count);
}

static void remember(vk_beat_rhythm *rhythm, const vk_beat_vote *vote, int32_t since, int32_t score) {
    rhythm->misfit =
        (int16_t)(rhythm->misfit + (abs(vk_beat_chance(score) - vk_beat_chance(vote->score)) - rhythm->misfit) / 8);
    if (score <= 0) {
        rhythm->best_refused = (int16_t)vk_max(rhythm->best_refused, vote->score - VK_HOPELESS);
        return;
    }
    if (rhythm->has_last) learn_interval(rhythm, since);
    rhythm->usual_score = (int16_t)(rhythm->usual_score + (vote->score - rhythm->usual_score) / 6);
    rhythm->last = *vote;
    rhythm->has_last = true;
    rhythm->best_refused = 0;
}

int32_t vk_rhythm_decide(vk_beat_rhythm *rhythm, const vk_network *networks, int32_t blind_ticks,
                         vk_beat_candidate *decided) {
    *decided = rhythm->candidates[0];
    const vk_beat_vote *vote = &decided->vote;
    if (vote->at - rhythm->last.at >= LONGEST_INTERVAL) rhythm->has_last = false;
    const int32_t since = rhythm->has_last ? (int32_t)(vote->at - rhythm->last.at) : LONGEST_INTERVAL;
    int32_t score = since < REFRACTORY ? VK_HOPELESS : vote->score;
    if (score > VK_HOPELESS && score < BEYOND_DOUBT) {
        int16_t inputs[VK_RHYTHM_INPUTS], traits[VK_BEAT_TRAITS];
        int16_t *input = describe_future(rhythm, since, describe_past(rhythm, since, describe_vote(vote, inputs)));
        *input++ = vk_held(vote->clearance / 2 - VK_ONE);
        *input++ = vk_held(blind_ticks * VK_ONE / 4);
        *input++ = vk_held(abs(vote->score) / 4);
        *input++ = vk_held(vote->score);
        *input = vk_held(abs(vote->size));
        score = vk_beat_judge(networks, VK_BY_RHYTHM, vote->at, inputs, traits);
    }
    remember(rhythm, vote, since, score);
    memmove(rhythm->candidates, rhythm->candidates + 1, --rhythm->candidate_count * sizeof *rhythm->candidates);
    return score;
}
