/* Drives the detector's steps a tick at a time, and turns what they decide into events. */
#include <vitalkit/beats.h>

#include <string.h>

#include "core/ecg/beats/quality.h"

enum {
    SAMPLE_US = 1000000 / VK_TRACE_HZ,
    SHORTEST_INTERVAL_US = 160000,
    AHEAD_TICKS = 9,
    LOUD = -5 * VK_ONE / 4, /* Octaves from a beat. */
    FULL_CLARITY = 8 * VK_ONE,
    GIVING_WAY = 10 * VK_ONE,
    CLEARLY_BETTER = 3 * VK_ONE / 2 /* So that the best lead seldom changes. */
};

typedef struct {
    vk_beats_config config;
    const vk_beat_judges *judges;
    vk_beat_rhythm rhythm;
    vk_beat_quality judge;
    int64_t position;      /* After the newest tick; unlike the leads' own, it never wraps. */
    int64_t end_us;        /* Of the signal, once flushed. */
    int64_t last_event_us; /* Below 0 before the first. */
    int64_t last_beat_us;
    int32_t merits[VK_BEATS_MOST_LEADS]; /* Each lead's usual score for a beat. */
    vk_ecg_quality quality;
    unsigned leads_off;
    uint8_t best_lead;
    bool follows_gap;
} detector;

_Static_assert(sizeof(detector) <= sizeof(vk_beats), "the public type has room");
_Static_assert(sizeof(vk_beat_lead) <= sizeof(vk_beats_lead), "the public type has room");
_Static_assert(offsetof(vk_beat_lead, templates) <= VK_BEATS_SMALL_LEAD_BYTES, "the public size has room");

static vk_beat_lead *lead_of(const detector *d, size_t lead) {
    return (vk_beat_lead *)((unsigned char *)d->config.leads + lead * d->judges->lead_size);
}

static vk_status init(vk_beats *beats, const vk_beats_config *config, const vk_beat_judges *judges) {
    if (!config->sink || !config->leads || config->lead_count < 1 || config->lead_count > VK_BEATS_MOST_LEADS)
        return VK_ERR_ARGUMENT;
    if (config->rate_millihertz < VK_BEATS_LOWEST_RATE_HZ * 1000 ||
        config->rate_millihertz > VK_BEATS_HIGHEST_RATE_HZ * 1000)
        return VK_ERR_RATE;
    detector *d = (detector *)beats;
    *d = (detector){.config = *config,
                    .judges = judges,
                    .end_us = INT64_MAX,
                    .last_event_us = -1,
                    .last_beat_us = -SHORTEST_INTERVAL_US,
                    .follows_gap = true};
    for (size_t i = 0; i < config->lead_count; i++) {
        memset(lead_of(d, i), 0, judges->lead_size);
        lead_of(d, i)->judges = judges;
        vk_trace_init(&lead_of(d, i)->trace, config);
    }
    return VK_OK;
}

static int32_t exact_percent(int32_t score) { return vk_round(100 * vk_logistic((float)score / VK_ONE)); }
static int32_t rough_percent(int32_t score) { return 100 * vk_beat_chance(score) / VK_ONE; }

vk_status vk_beats_init(vk_beats *beats, const vk_beats_config *config) {
    static const vk_beat_judges judges = {vk_beat_networks, sizeof(vk_beats_lead), exact_percent, vk_likeness_remember,
                                          vk_likeness_judge};
    return init(beats, config, &judges);
}

vk_status vk_beats_init_small(vk_beats *beats, const vk_beats_config *config) {
    static const vk_beat_judges judges = {vk_beat_small_networks, VK_BEATS_SMALL_LEAD_BYTES, .percent = rough_percent};
    return init(beats, config, &judges);
}

static void collect_votes(detector *d) {
    const uint32_t start = (uint32_t)d->position - VK_LIKENESS_AGE;
    int32_t trusts[VK_BEATS_MOST_LEADS];
    for (size_t i = 0; i < d->config.lead_count; i++) {
        vk_beat_lead *lead = lead_of(d, i);
        vk_trace_advance(&lead->trace, lead->beat_level);
        vk_lead_judge_shapes(lead);
        vk_beat_vote votes[VK_TICK_PEAKS];
        const size_t count = vk_lead_vote(lead, votes);
        for (size_t k = 0; k < count; k++) vk_rhythm_add_vote(&d->rhythm, &votes[k], i);
        trusts[i] = vk_trace_is_live(&lead->trace, start) ? vk_min(VK_ONE * lead->clarity / FULL_CLARITY, VK_ONE) : 0;
    }
    vk_rhythm_join_votes(&d->rhythm, start, trusts, d->config.lead_count);
}

static vk_tick_view view_tick(const detector *d, uint32_t start) {
    const vk_beat_trace *best = &lead_of(d, d->best_lead)->trace;
    vk_tick_view view = {.fault = best->qualities[vk_trace_tick(start)], .is_loud = true};
    for (size_t i = 0; i < d->config.lead_count; i++) {
        const vk_beat_lead *lead = lead_of(d, i);
        if (!vk_trace_is_live(&lead->trace, start)) continue;
        view.fault = VK_ECG_READABLE;
        if (i != d->best_lead && d->merits[i] <= 0) continue; /* It would be quiet with or without a beat. */
        const size_t tick = vk_trace_tick(start);
        view.is_loud &= lead->trace.levels[tick] >= lead->beat_level + LOUD || (lead->trace.swings >> tick & 1);
    }
    for (uint32_t i = 1; i <= AHEAD_TICKS; i++)
        view.blind_ticks += best->levels[vk_trace_tick(start + i * VK_TICK)] == 0;
    return view;
}

static void emit(detector *d, const vk_beats_event *event) {
    if (event->time_us >= d->end_us) return;
    d->last_event_us = event->time_us;
    d->config.sink(d->config.user, event);
}

static void report_quality(detector *d, vk_ecg_quality quality, int64_t time_us) {
    if (quality == d->quality && d->last_event_us >= 0) return;
    d->quality = quality;
    d->follows_gap = true;
    if (time_us <= d->last_event_us) time_us = d->last_event_us + 1; /* A beat's main peak can lie past its tick. */
    emit(d, &(vk_beats_event){.kind = VK_BEATS_QUALITY, .time_us = time_us, .quality = quality});
}

static void choose_lead(detector *d, const vk_beat_candidate *beat) {
    for (size_t i = 0; i < d->config.lead_count; i++) d->merits[i] += (beat->scores[i] - d->merits[i]) / 16;
    for (size_t i = 0; i < d->config.lead_count; i++)
        if (d->merits[i] > d->merits[d->best_lead] + CLEARLY_BETTER) d->best_lead = (uint8_t)i;
}

/* 100 at no clearance, halving with each octave. */
static uint8_t noise_pct(int32_t clearance) {
    const int32_t octaves = vk_clamp(clearance, 0, 8 * VK_ONE);
    return (uint8_t)((100 - 50 * (octaves % VK_ONE) / VK_ONE) >> (octaves / VK_ONE));
}

/* Leads peak at different times, so the first that reads well times the beat. One gives way to the next by degrees:
 * a near thing must not make the time jump. */
static int32_t main_peak(const detector *d, const vk_beat_candidate *beat) {
    int32_t peak = beat->main_peaks[beat->strongest_lead];
    for (size_t i = d->config.lead_count; i-- > 0;) {
        const int32_t standing = d->merits[i] - vk_min(d->merits[d->best_lead], 0) + GIVING_WAY;
        const int32_t behind = beat->scores[beat->strongest_lead] - beat->scores[i]; /* Far behind, it saw noise. */
        const int32_t sight = vk_min(beat->scores[i] + GIVING_WAY / 2, 3 * (GIVING_WAY - behind));
        const int32_t share = vk_clamp(vk_min(sight, standing), 0, GIVING_WAY);
        peak += (beat->main_peaks[i] - peak) * share / GIVING_WAY;
    }
    return peak;
}

static void report_beat(detector *d, const vk_beat_candidate *beat, int32_t score) {
    choose_lead(d, beat);
    const int64_t position = d->position - ((uint32_t)d->position - beat->vote.at);
    const int64_t time_us = position * SAMPLE_US + main_peak(d, beat) * SAMPLE_US / VK_ONE;
    if (time_us < d->last_event_us || time_us - d->last_beat_us < SHORTEST_INTERVAL_US) return;
    emit(d, &(vk_beats_event){.kind = VK_BEATS_BEAT,
                              .time_us = time_us,
                              .follows_gap = d->follows_gap,
                              .lead = d->best_lead,
                              .confidence_pct = (uint8_t)d->judges->percent(score),
                              .noise_pct = noise_pct(beat->vote.clearance)});
    d->last_beat_us = time_us;
    d->follows_gap = false;
}

static void decide_tick(detector *d) {
    const int64_t start = d->position - VK_RHYTHM_AGE;
    const vk_tick_view view = view_tick(d, (uint32_t)start);
    report_quality(d, vk_quality_judge(&d->judge, &view, &d->rhythm), start * SAMPLE_US);
    while (d->rhythm.candidate_count > 0 && (int32_t)(d->rhythm.candidates[0].vote.at - (uint32_t)start) < VK_TICK) {
        vk_beat_candidate candidate;
        const int32_t score = vk_rhythm_decide(&d->rhythm, d->judges->networks, view.blind_ticks, &candidate);
        if (score <= 0) continue;
        d->follows_gap |= vk_quality_add_beat(&d->judge, score, &d->rhythm);
        if (d->quality == VK_ECG_READABLE) report_beat(d, &candidate, score);
    }
}

static void run_tick(detector *d) {
    d->position += VK_TICK;
    collect_votes(d);
    if (d->position >= VK_RHYTHM_AGE) decide_tick(d);
}

void vk_beats_push(vk_beats *beats, const int32_t *frames, size_t count) {
    detector *d = (detector *)beats;
    const size_t lead_count = d->config.lead_count;
    const vk_beat_trace *first = &lead_of(d, 0)->trace;
    while (count > 0) {
        const size_t needed = vk_resampler_needs(&first->resampler, VK_TICK - (size_t)first->incoming_count);
        const size_t taken = needed < count ? needed : count;
        for (size_t i = 0; i < lead_count; i++) {
            vk_beat_trace *trace = &lead_of(d, i)->trace;
            trace->incoming_count += (uint8_t)vk_resample(&trace->resampler, frames + i, taken, lead_count,
                                                          trace->incoming + trace->incoming_count);
            trace->is_off |= d->leads_off >> i & 1;
        }
        if (first->incoming_count >= VK_TICK) run_tick(d);
        frames += taken * lead_count;
        count -= taken;
    }
}

void vk_beats_set_leads_off(vk_beats *beats, unsigned leads_off) { ((detector *)beats)->leads_off = leads_off; }

/* Every lead holds its last value until the last real tick has been decided. */
void vk_beats_flush(vk_beats *beats) {
    detector *d = (detector *)beats;
    const int64_t end = d->position + lead_of(d, 0)->trace.incoming_count;
    d->end_us = end * SAMPLE_US;
    while (d->position - VK_RHYTHM_AGE < end) {
        for (size_t i = 0; i < d->config.lead_count; i++) {
            vk_beat_trace *trace = &lead_of(d, i)->trace;
            const int32_t held = trace->incoming_count ? trace->incoming[trace->incoming_count - 1] : trace->last;
            while (trace->incoming_count < VK_TICK) trace->incoming[trace->incoming_count++] = held;
        }
        run_tick(d);
    }
}

const char *vk_ecg_quality_name(vk_ecg_quality quality) {
    static const char *const names[] = {"readable", "lead_off", "flat", "clipped", "noise", "missing"};
    return (size_t)quality < sizeof names / sizeof *names ? names[quality] : "unknown";
}
