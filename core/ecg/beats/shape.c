/* The first look at a peak: the second of signal around it, which needs no history and so works from the start. */
#include <stdlib.h>
#include <string.h>

#include "core/ecg/beats/lead.h"

enum {
    FINE = 40,   /* Slopes given one by one: 320 ms. */
    COARSE = 24, /* Sums of slopes, which show P and T waves and the next beats: 1.15 s. */
    STRIDE = 6,
    RIVALS = 12, /* The sharpest bends over the same time. */
    PAST = 4,    /* And those of the two seconds before it. */
    PAST_TICKS = 4,
    HALF_SPAN = COARSE * STRIDE / 2,
    REACH = HALF_SPAN + 4,        /* With room for the bends at the ends. */
    DWARFED = 13 * VK_ONE / 4,    /* So far below both the usual beat and a neighbour, a peak is skipped. */
    LOWEST_LEVEL = 5 * VK_ONE,    /* A bend of two counts: below it a converter's own steps look like beats. */
    CLUTTER_FADING = VK_ONE / 48, /* A tick: an octave in six seconds. */
    STORM = 2 * VK_ONE, /* Clutter so far above the beats, and above all of the last 1.7 s, was a storm that is over. */
    KEPT = VK_LIKENESS_AGE + VK_TRACE_MS(1160)
};
_Static_assert(FINE + COARSE + RIVALS + PAST == VK_SHAPE_INPUTS, "every input is filled");

static int32_t loudest(const vk_beat_trace *trace, uint32_t from, uint32_t ticks) {
    int32_t level = 0;
    for (uint32_t i = 0; i < ticks; i++) level = vk_max(level, trace->levels[vk_trace_tick(from + i * VK_TICK)]);
    return level;
}

/* Turned so that the peak is a crest: polarity then cannot matter. */
static int16_t *describe_waves(const int16_t *middle, int16_t *input) {
    const int16_t sign = VK_BEND(middle) < 0 ? -1 : 1;
    for (int32_t i = 0; i < FINE; i++) *input++ = vk_held((int16_t)(sign * middle[i + 1 - FINE / 2]));
    for (const int16_t *slopes = middle + 1 - HALF_SPAN; slopes <= middle + HALF_SPAN; slopes += STRIDE) {
        int32_t rise = 0;
        for (size_t i = 0; i < STRIDE; i++) rise += slopes[i];
        *input++ = vk_held(sign * rise / 2);
    }
    return input;
}

/* To spare the stack, the bends take the place of the slopes that they no longer need. */
static int16_t *describe_rivals(int16_t *window, int16_t *input) {
    enum { WIDTH = 2 * HALF_SPAN / RIVALS, VECTOR = 8 /* Two overlap to cover the width. */ };
    int16_t *bends = window;
    for (int32_t i = 0; i < 2 * HALF_SPAN; i++) {
        const int16_t bend = (int16_t)VK_BEND(window + REACH - HALF_SPAN + i);
        bends[i] = (int16_t)(bend < 0 ? -bend : bend);
    }
    const int32_t own_level = vk_level((uint32_t)bends[HALF_SPAN]);
    for (size_t rival = 0; rival < RIVALS; rival++) {
        int16_t sharpest = 0;
        const int16_t *own = bends + rival * WIDTH;
        VK_VECTOR_FOR (size_t i = 0; i < VECTOR; i++) {
            const int16_t sharper = (int16_t)vk_max(own[i], own[i + WIDTH - VECTOR]);
            sharpest = (int16_t)(sharper > sharpest ? sharper : sharpest);
        }
        *input++ = vk_held((vk_level((uint32_t)sharpest) - own_level) / 2);
    }
    return input;
}

static void describe_peak(const vk_beat_lead *lead, const vk_beat_peak *peak, int16_t *inputs) {
    int16_t window[2 * REACH];
    vk_trace_window(&lead->trace, peak->at, REACH, window);
    int16_t *input = describe_rivals(window, describe_waves(window + REACH, inputs));
    for (uint32_t i = 0; i < PAST; i++) {
        const int32_t level = loudest(&lead->trace, peak->at - (i + 2) * PAST_TICKS * VK_TICK, PAST_TICKS);
        *input++ = vk_held((level - peak->level) / 2);
    }
}

static void judge_peak(vk_beat_lead *lead, vk_beat_peak *peak) {
    int16_t inputs[VK_SHAPE_INPUTS], traits[VK_BEAT_TRAITS];
    describe_peak(lead, peak, inputs);
    peak->score = (int16_t)vk_beat_judge(lead->judges->networks, VK_BY_SHAPE, peak->at, inputs, traits);

    const int32_t chance = vk_beat_chance(peak->score);
    lead->doubt += (4 * vk_min(chance, VK_ONE - chance) - lead->doubt) / 16;
    lead->old_doubt += (16 * lead->doubt - lead->old_doubt) / 64;
    if (peak->score < -VK_ONE && peak->level > lead->clutter) lead->clutter += (peak->level - lead->clutter) / 2;
    if (lead->judges->remember) lead->judges->remember(lead, peak, traits);
}

static void forget_old_peaks(vk_beat_lead *lead) {
    size_t old = 0;
    while (old < lead->peak_count && lead->trace.now - lead->peaks[old].at > KEPT) old++;
    if (old == 0) return;
    lead->peak_count = (uint8_t)(lead->peak_count - old);
    lead->first_traits = (uint8_t)((lead->first_traits + old) % VK_LEAD_PEAKS);
    memmove(lead->peaks, lead->peaks + old, lead->peak_count * sizeof *lead->peaks);
}

/* What was learnt in a storm would make the smaller beats after it look like nothing. */
static void forget_storm(vk_beat_lead *lead, uint32_t start) {
    if (lead->clutter < lead->beat_level + STORM) return;
    const int32_t calm = loudest(&lead->trace, start - 7 * VK_TICK, 13);
    if (lead->clutter < calm + STORM) return;
    lead->clutter = lead->doubt = lead->old_doubt = 0;
    for (size_t i = 0; lead->judges->remember && i < VK_TEMPLATES; i++)
        if (lead->templates[i].level > vk_max(calm, lead->beat_level) + VK_ONE)
            lead->templates[i] = (vk_beat_template){0};
}

VK_WIDE void vk_lead_judge_shapes(vk_beat_lead *lead) {
    const vk_beat_trace *trace = &lead->trace;
    const uint32_t start = trace->now - VK_SHAPE_AGE;
    forget_old_peaks(lead);
    forget_storm(lead, start);
    lead->clutter = vk_max(lead->clutter - CLUTTER_FADING, 0);
    if (!vk_trace_is_live(trace, start)) return;
    const int32_t lowest_level = vk_min(lead->beat_level, loudest(trace, start - 4 * VK_TICK, 9)) - DWARFED;
    uint32_t found[VK_TICK_PEAKS];
    const size_t count = vk_trace_find_peaks(trace, start, vk_max(lowest_level, LOWEST_LEVEL), found);
    for (size_t i = 0; i < count && lead->peak_count < VK_LEAD_PEAKS; i++) {
        const int32_t level = vk_level((uint32_t)abs(VK_BEND(vk_trace_slope(trace, found[i]))));
        vk_beat_peak *peak = &lead->peaks[lead->peak_count];
        *peak = (vk_beat_peak){.at = found[i], .level = (int16_t)level};
        judge_peak(lead, peak);
        if (peak->score > VK_HOPELESS) lead->peak_count++;
    }
}
