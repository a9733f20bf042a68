/* The network gives each interval its odds of AF. Odds against the present state are summed, and when the sum is
 * large enough the state changes, as of the beat where the sum began (Page's cumulative sum). */
#include <vitalkit/af.h>

#include <stddef.h>

#include "core/dsp/maths.h"
#include "core/ecg/af_inputs.h"

_Static_assert((int)VK_AF_UNITS == (int)VK_RECURRENT_UNITS, "vk_af holds the units of the network");

enum {
    LONGEST_GAP_US = 60000000,                  /* A rhythm is taken to last through a shorter gap. */
    SUREST = 4 * VK_RECURRENT_NAT,              /* No single interval counts for more. */
    ENOUGH = 16 * VK_RECURRENT_NAT,             /* Neighbours share their evidence, so this is less than it seems. */
    P_WAVE_WEIGHT = 6 * VK_RECURRENT_NAT / 100, /* Sure P waves outweigh any intervals. */
    MOST_FROM_NO_P = 3 * VK_RECURRENT_NAT,      /* Noise, pacing and a junctional rhythm hide the P wave too. */
    LONGEST_DOUBT = VK_AF_LONGEST_DELAY - VK_AF_LAG
};

static vk_status init(vk_af *af, const vk_af_config *config, const void *network, uint8_t unit_count) {
    if (af == NULL || config == NULL) return VK_ERR_ARGUMENT;
    *af = (vk_af){.config = *config, .network = network, .unit_count = unit_count};
    return VK_OK;
}

vk_status vk_af_init(vk_af *af, const vk_af_config *config) {
    return init(af, config, &vk_af_network, VK_RECURRENT_UNITS);
}

vk_status vk_af_init_small(vk_af *af, const vk_af_config *config) {
    return init(af, config, &vk_af_small_network, VK_RECURRENT_FEW_UNITS);
}

vk_af_state vk_af_current(const vk_af *af) { return af->state; }

static void change(vk_af *af, vk_af_state state, int64_t time_us) {
    af->state = state;
    af->doubt = 0;
    af->doubted_count = 0;
    const vk_af_event event = {.time_us = time_us, .state = state};
    if (af->config.sink) af->config.sink(af->config.user, &event);
}

/* Ends the doubt: for the other state if it has reached `needed`, else for the present one. */
static void settle(vk_af *af, int32_t needed) {
    if (af->state == VK_AF_UNKNOWN) {
        change(af, af->doubt > 0 ? VK_AF_PRESENT : VK_AF_ABSENT, af->doubt_since_us);
    } else if (af->doubt >= needed) {
        change(af, af->state == VK_AF_PRESENT ? VK_AF_ABSENT : VK_AF_PRESENT, af->doubt_since_us);
    }
    af->doubt = 0;
    af->doubted_count = 0;
}

static void judge_oldest(vk_af *af, int32_t interval_odds) {
    const int32_t against = vk_max(af->waiting[af->first_waiting].p_wave * P_WAVE_WEIGHT, -MOST_FROM_NO_P);
    const int32_t odds = vk_clamp(vk_min(interval_odds, SUREST) - against, -SUREST, SUREST);
    if (af->doubted_count++ == 0) af->doubt_since_us = af->waiting[af->first_waiting].start_us;
    af->first_waiting = (uint8_t)((af->first_waiting + 1) % VK_AF_LAG);
    af->waiting_count--;

    af->doubt += af->state == VK_AF_PRESENT ? -odds : odds;
    const int32_t lowest = af->state == VK_AF_UNKNOWN ? -ENOUGH : 0;
    if (af->doubt <= lowest || af->doubt >= ENOUGH || af->doubted_count == LONGEST_DOUBT) settle(af, ENOUGH / 2);
}

static void add_interval(vk_af *af, const vk_af_beat *beat) {
    int16_t inputs[VK_RECURRENT_INPUTS];
    vk_af_describe(&af->history, (int32_t)(beat->time_us - af->last_beat_us) / 1000, beat->ventricular, inputs);
    const vk_recurrent_odds odds = vk_recurrent_step(af->network, af->unit_count, af->units, inputs);
    af->latest_odds = odds.newest;
    if (af->waiting_count == VK_AF_LAG) judge_oldest(af, odds.lagged);
    const int slot = (af->first_waiting + af->waiting_count++) % VK_AF_LAG;
    af->waiting[slot].start_us = af->last_beat_us;
    af->waiting[slot].p_wave = beat->p_wave;
    af->last_interval_end_us = beat->time_us;
}

void vk_af_push(vk_af *af, const vk_af_beat *beat) {
    if (af->history.count > 0 && beat->time_us - af->last_interval_end_us > LONGEST_GAP_US) vk_af_flush(af);
    const int64_t interval_us = beat->time_us - af->last_beat_us;
    const bool possible = interval_us >= VK_AF_SHORTEST_MS * 1000 && interval_us <= VK_AF_LONGEST_MS * 1000;
    if (af->has_beat && possible && !beat->follows_gap) add_interval(af, beat);
    af->last_beat_us = beat->time_us;
    af->has_beat = true;
}

vk_af_state vk_af_flush(vk_af *af) {
    if (af->history.count >= VK_AF_FEWEST_INTERVALS) {
        while (af->waiting_count > 0) judge_oldest(af, af->latest_odds);
        settle(af, ENOUGH / 2); /* The rhythm need not change back, so half the evidence will do. */
    }
    const vk_af_state last = af->state;
    if (last != VK_AF_UNKNOWN) change(af, VK_AF_UNKNOWN, af->last_interval_end_us);
    *af = (vk_af){.config = af->config, .network = af->network, .unit_count = af->unit_count};
    return last;
}
