/* The network gives each interval its odds of AF. Odds against the present state are summed, and when the sum is
 * large enough the state changes, as of the beat where the sum began (Page's cumulative sum). */
#include <vitalkit/af.h>

#include <stddef.h>

#include "core/dsp/maths.h"
#include "core/ecg/af/inputs.h"

enum {
    LONGEST_GAP_US = 60000000,                  /* A rhythm is taken to last through a shorter gap. */
    SUREST = 4 * VK_RECURRENT_NAT,              /* No single interval counts for more. */
    ENOUGH = 16 * VK_RECURRENT_NAT,             /* Neighbours share their evidence, so this is less than it seems. */
    P_WAVE_WEIGHT = 6 * VK_RECURRENT_NAT / 100, /* Sure P waves outweigh any intervals. */
    MOST_FROM_NO_P = 3 * VK_RECURRENT_NAT,      /* Noise, pacing and a junctional rhythm hide the P wave too. */
    LAG = 12,                                   /* The intervals of hindsight that the network was fitted for. */
    LONGEST_DOUBT = VK_AF_LONGEST_DELAY - LAG
};

typedef struct {
    vk_af_config config;
    const void *network;
    vk_af_history history;
    int16_t units[VK_RECURRENT_UNITS];
    struct {
        int64_t start_us;
        int8_t p_wave;
    } waiting[LAG]; /* A ring of the intervals that are not yet judged. */
    int64_t last_beat_us, last_interval_end_us, doubt_since_us;
    int32_t doubt, latest_odds;
    uint8_t first_waiting, waiting_count, doubted_count, unit_count;
    bool has_beat;
    vk_af_state state;
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_af), "the public type has room");

static vk_status init(analyser *self, const vk_af_config *config, const void *network, uint8_t unit_count) {
    if (self == NULL || config == NULL) return VK_ERR_ARGUMENT;
    *self = (analyser){.config = *config, .network = network, .unit_count = unit_count};
    return VK_OK;
}

vk_status vk_af_init(vk_af *af, const vk_af_config *config) {
    analyser *self = (analyser *)(void *)af;
    return init(self, config, &vk_af_network, VK_RECURRENT_UNITS);
}

vk_status vk_af_init_small(vk_af *af, const vk_af_config *config) {
    analyser *self = (analyser *)(void *)af;
    return init(self, config, &vk_af_small_network, VK_RECURRENT_FEW_UNITS);
}

vk_af_state vk_af_current(const vk_af *af) {
    const analyser *self = (const analyser *)(const void *)af;
    return self->state;
}

static void change(analyser *self, vk_af_state state, int64_t time_us) {
    self->state = state;
    self->doubt = 0;
    self->doubted_count = 0;
    const vk_af_event event = {.time_us = time_us, .state = state};
    if (self->config.sink) self->config.sink(self->config.user, &event);
}

/* Ends the doubt: for the other state if it has reached `needed`, else for the present one. */
static void settle(analyser *self, int32_t needed) {
    if (self->state == VK_AF_UNKNOWN) {
        change(self, self->doubt > 0 ? VK_AF_PRESENT : VK_AF_ABSENT, self->doubt_since_us);
    } else if (self->doubt >= needed) {
        change(self, self->state == VK_AF_PRESENT ? VK_AF_ABSENT : VK_AF_PRESENT, self->doubt_since_us);
    }
    self->doubt = 0;
    self->doubted_count = 0;
}

static void judge_oldest(analyser *self, int32_t interval_odds) {
    const int32_t against = vk_max(self->waiting[self->first_waiting].p_wave * P_WAVE_WEIGHT, -MOST_FROM_NO_P);
    const int32_t odds = vk_clamp(vk_min(interval_odds, SUREST) - against, -SUREST, SUREST);
    if (self->doubted_count++ == 0) self->doubt_since_us = self->waiting[self->first_waiting].start_us;
    self->first_waiting = (uint8_t)((self->first_waiting + 1) % LAG);
    self->waiting_count--;

    self->doubt += self->state == VK_AF_PRESENT ? -odds : odds;
    const int32_t lowest = self->state == VK_AF_UNKNOWN ? -ENOUGH : 0;
    if (self->doubt <= lowest || self->doubt >= ENOUGH || self->doubted_count == LONGEST_DOUBT)
        settle(self, ENOUGH / 2);
}

static void add_interval(analyser *self, const vk_af_beat *beat) {
    int16_t inputs[VK_RECURRENT_INPUTS];
    vk_af_describe(&self->history, (int32_t)(beat->time_us - self->last_beat_us) / 1000, beat->ventricular, inputs);
    const vk_recurrent_odds odds = vk_recurrent_step(self->network, self->unit_count, self->units, inputs);
    self->latest_odds = odds.newest;
    if (self->waiting_count == LAG) judge_oldest(self, odds.lagged);
    const int slot = (self->first_waiting + self->waiting_count++) % LAG;
    self->waiting[slot].start_us = self->last_beat_us;
    self->waiting[slot].p_wave = beat->p_wave;
    self->last_interval_end_us = beat->time_us;
}

void vk_af_push(vk_af *af, const vk_af_beat *beat) {
    analyser *self = (analyser *)(void *)af;
    if (self->history.count > 0 && beat->time_us - self->last_interval_end_us > LONGEST_GAP_US) vk_af_flush(af);
    const int64_t interval_us = beat->time_us - self->last_beat_us;
    const bool possible = interval_us >= VK_AF_SHORTEST_MS * 1000 && interval_us <= VK_AF_LONGEST_MS * 1000;
    if (self->has_beat && possible && !beat->follows_gap) add_interval(self, beat);
    self->last_beat_us = beat->time_us;
    self->has_beat = true;
}

vk_af_state vk_af_flush(vk_af *af) {
    analyser *self = (analyser *)(void *)af;
    if (self->history.count >= VK_AF_FEWEST_INTERVALS) {
        while (self->waiting_count > 0) judge_oldest(self, self->latest_odds);
        settle(self, ENOUGH / 2); /* The rhythm need not change back, so half the evidence will do. */
    }
    const vk_af_state last = self->state;
    if (last != VK_AF_UNKNOWN) change(self, VK_AF_UNKNOWN, self->last_interval_end_us);
    *self = (analyser){.config = self->config, .network = self->network, .unit_count = self->unit_count};
    return last;
}
