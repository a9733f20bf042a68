/* Beats are taken in batches and sorted into kinds by label and shape. The network is too slow for every beat, and
 * reads a median better anyway: it marks each kind's median now and then, and the marks are carried to the beats. */
#include <math.h>
#include <stdlib.h>

#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "host/analysis/waves/model.h"
#include "host/analysis/waves/parts.h"
#include "host/analysis/waves/strip.h"
#include "host/base/memory.h"

enum {
    BATCH = VK_MODEL_MOST_BEATS,
    KINDS = BATCH, /* So that a batch never has to give up a kind that it uses. */
    /* A kind is learnt afresh after a 100th of the recording's beats, within these limits. As often again, one lesson
     * is saved up for a new kind or a sudden change. That bounds the time that noise can cost. */
    RENEWALS = 100,
    SOONEST_RENEWAL = BATCH / 2,
    LATEST_RENEWAL = 1024,
    MOST_SPARE_LESSONS = 48,
    ENOUGH_BEATS = 8,
    PEAK_STEP = 4, /* Samples. */
    FURTHEST_PEAK = 16,
    SEARCHED_KINDS = 3, /* The rest are tried at the detector's peak only. */
    /* A P wave counts where four of the nine beats around it have one: fibrillating atria fake one now and then. */
    P_NEIGHBOURS = 4,
    FEWEST_P_WAVES = 4
};

static const double LONGEST_BATCH_S = 60, LONGEST_INTERVAL_S = 2.5;
static const double HUM_LEAD_IN_S = 0.5;
static const double RATE_CHANGE = 1.2; /* Beyond it the T wave has moved too far to be followed. */

typedef struct {
    vk_wave_model model;
    char label; /* 0 while it is free. */
    size_t learnt_from, uses, last_used;
    double interval_s;
    bool lost_p;
} beat_kind;

typedef struct {
    vk_found_beat *found;
    const float *samples;
    double start_s; /* Of the samples, from the beat's time. */
    beat_kind *kind;
    float shift;
} batch_beat;

typedef struct {
    vk_results *results;
    vk_wave_network *network;
    vk_wave_strip strip;
    beat_kind kinds[KINDS], *by_use[KINDS]; /* The latest first. */
    batch_beat beats[BATCH];
    size_t count, batch_number, renewal;
    double spare_lessons;
} marker;

static void read_batch(marker *m, size_t first) {
    vk_found_beat *found = m->results->beats + first;
    m->count = 1;
    while (m->count < BATCH && first + m->count < m->results->beat_count &&
           found[m->count].time_s - found->time_s < LONGEST_BATCH_S)
        m->count++;
    const double before_s = (double)(VK_WAVE_PEAK + VK_MODEL_MARGIN) / VK_WAVE_RATE_HZ + HUM_LEAD_IN_S;
    const double after_s = (double)(VK_WAVE_LENGTH - VK_WAVE_PEAK + VK_MODEL_MARGIN) / VK_WAVE_RATE_HZ;
    vk_wave_strip_read(&m->strip, m->results->recording, m->results->lead, found->time_s - before_s,
                       found[m->count - 1].time_s + after_s);
    for (size_t b = 0; b < m->count; b++) {
        const double peak_s = found[b].time_s - m->strip.start_s;
        const long start = (long)(peak_s * VK_WAVE_RATE_HZ + 0.5) - VK_WAVE_PEAK;
        m->beats[b] =
            (batch_beat){&found[b], m->strip.values + start, (double)start / VK_WAVE_RATE_HZ - peak_s, NULL, 0};
    }
    m->batch_number++;
}

static bool join_from(batch_beat *beat, beat_kind *kind, float shift) {
    if (kind->label != beat->found->label || !vk_wave_model_matches(&kind->model, beat->samples, &shift)) return false;
    beat->kind = kind;
    beat->shift = shift;
    return true;
}

/* The detector may have chosen another of the QRS's peaks than it did for the rest of the kind. */
static bool join(batch_beat *beat, beat_kind *kind) {
    for (int away = 0; away <= FURTHEST_PEAK; away += PEAK_STEP)
        if (join_from(beat, kind, (float)away) || (away && join_from(beat, kind, (float)-away))) return true;
    return false;
}

static const float *aligned(const batch_beat *beat) { return beat->samples + vk_round(beat->shift); }

/* The wander, from the level before this beat to that before the next of its kind, or from the one before. */
static float tilt_of(const marker *m, size_t b) {
    const batch_beat *beat = &m->beats[b], *other = b + 1 < m->count && beat[1].kind == beat->kind ? beat + 1 : NULL;
    if (!other && b > 0 && beat[-1].kind == beat->kind) other = beat - 1;
    if (!other) return 0;
    const float rise = vk_wave_level(aligned(other)) - vk_wave_level(aligned(beat));
    const float tilt = rise / (float)(aligned(other) - aligned(beat));
    return isfinite(tilt) ? tilt : 0;
}

/* Counts a kind's beats in the batch. Their mean interval is NAN where none has one. */
static size_t count_members(const marker *m, const beat_kind *kind, double *interval_s) {
    size_t count = 0;
    double sum_s = 0, intervals = 0;
    for (size_t b = 0; b < m->count; b++) {
        if (m->beats[b].kind != kind) continue;
        count++;
        const vk_found_beat *found = m->beats[b].found;
        if (found == m->results->beats || found->time_s - found[-1].time_s > LONGEST_INTERVAL_S) continue;
        sum_s += found->time_s - found[-1].time_s;
        intervals++;
    }
    *interval_s = intervals > 0 ? sum_s / intervals : NAN;
    return count;
}

static float to_next(const marker *m, const vk_found_beat *found) {
    const bool last = found + 1 == m->results->beats + m->results->beat_count;
    return last ? VK_WAVE_LENGTH : (float)(found[1].time_s - found->time_s) * VK_WAVE_RATE_HZ;
}

/* Makes the peak that most of a kind's beats were found by the kind's own, as the network expects. */
static void centre(marker *m, const beat_kind *kind) {
    float shifts[BATCH];
    size_t count = 0;
    for (size_t b = 0; b < m->count; b++)
        if (m->beats[b].kind == kind) shifts[count++] = m->beats[b].shift;
    const float usual = vk_select(shifts, count, count / 2);
    for (size_t b = 0; b < m->count; b++)
        if (m->beats[b].kind == kind) m->beats[b].shift -= usual;
}

static void learn(marker *m, beat_kind *kind) {
    centre(m, kind);
    vk_wave_beat members[BATCH];
    size_t count = 0;
    for (size_t b = 0; b < m->count; b++)
        if (m->beats[b].kind == kind)
            members[count++] = (vk_wave_beat){aligned(&m->beats[b]), tilt_of(m, b), to_next(m, m->beats[b].found)};
    vk_wave_model_learn(&kind->model, m->network, members, count);
    kind->learnt_from = count_members(m, kind, &kind->interval_s);
    kind->uses = 0;
    kind->lost_p = false;
    for (size_t b = 0; b < m->count; b++)
        if (m->beats[b].kind == kind && !join(&m->beats[b], kind)) m->beats[b].kind = NULL;
}

static bool take_spare_lesson(marker *m) {
    if (m->spare_lessons < 1) return false;
    m->spare_lessons--;
    return true;
}

static void note_use(marker *m, size_t place) {
    beat_kind *kind = m->by_use[place];
    for (; place > 0; place--) m->by_use[place] = m->by_use[place - 1];
    m->by_use[0] = kind;
    kind->last_used = m->batch_number;
}

/* In place of the kind that has been out of use longest. */
static void found_kind(marker *m, size_t seed) {
    beat_kind *kind = m->by_use[KINDS - 1];
    kind->label = m->beats[seed].found->label;
    vk_wave_model_seed(&kind->model, m->beats[seed].samples);
    if (!join(&m->beats[seed], kind)) {
        kind->label = 0;
        return;
    }
    for (size_t b = 0; b < m->count; b++)
        if (!m->beats[b].kind) join(&m->beats[b], kind);
    learn(m, kind);
    note_use(m, KINDS - 1);
}

static void sort_into_kinds(marker *m) {
    for (size_t b = 0; b < m->count; b++) {
        size_t place = 0;
        while (place < KINDS && !(place < SEARCHED_KINDS ? join(&m->beats[b], m->by_use[place])
                                                         : join_from(&m->beats[b], m->by_use[place], 0)))
            place++;
        if (place < KINDS) note_use(m, place);
    }
    for (size_t b = 0; b < m->count; b++)
        if (!m->beats[b].kind && take_spare_lesson(m)) found_kind(m, b);
}

static void renew_if_due(marker *m, beat_kind *kind) {
    double interval_s;
    const size_t count = count_members(m, kind, &interval_s);
    const bool fresh = kind->uses == 0, enough = count >= ENOUGH_BEATS || count >= kind->learnt_from;
    const bool changed = kind->lost_p || interval_s > RATE_CHANGE * kind->interval_s ||
                         kind->interval_s > RATE_CHANGE * interval_s || count > 2 * kind->learnt_from;
    if (count && !fresh && enough && (kind->uses >= m->renewal || (changed && take_spare_lesson(m)))) learn(m, kind);
    kind->uses += count;
}

static void mark_members(marker *m, beat_kind *kind) {
    size_t count = 0, p_waves = 0;
    for (const batch_beat *beat = m->beats; beat < m->beats + m->count; beat++) {
        if (beat->kind != kind) continue;
        float marks[VK_BOUNDARIES];
        vk_wave_model_mark(&kind->model, beat->samples, beat->shift, marks);
        for (int mark = kind->label == 'V' ? VK_QRS_ONSET : VK_P_ONSET; mark < VK_BOUNDARIES; mark++)
            beat->found->boundary_s[mark] = (float)beat->start_s + marks[mark] / VK_WAVE_RATE_HZ;
        count++;
        if (!isnan(marks[VK_P_ONSET])) p_waves++;
    }
    kind->lost_p = !isnan(kind->model.marks[VK_P_ONSET]) && 4 * p_waves < 3 * count;
}

static bool has_p(const vk_found_beat *beat) { return !isnan(beat->boundary_s[VK_P_ONSET]); }

static void drop_p(vk_found_beat *beat) { beat->boundary_s[VK_P_ONSET] = beat->boundary_s[VK_P_END] = NAN; }

/* Near the ends of the recording the neighbours are those that there are; ventricular beats have no say. */
static void drop_lone_p_waves(vk_results *results) {
    bool *lone = vk_allocate(results->beat_count, sizeof *lone);
    for (size_t b = 0; b < results->beat_count; b++) {
        int asked = 0, with_p = 0;
        for (size_t k = b > P_NEIGHBOURS ? b - P_NEIGHBOURS : 0; k <= b + P_NEIGHBOURS && k < results->beat_count;
             k++) {
            asked += results->beats[k].label != 'V';
            with_p += has_p(&results->beats[k]);
        }
        lone[b] = with_p * (2 * P_NEIGHBOURS + 1) < FEWEST_P_WAVES * asked;
    }
    for (size_t b = 0; b < results->beat_count; b++)
        if (lone[b]) drop_p(&results->beats[b]);
    free(lone);
}

/* An early beat hides the end of the T wave before it, and its own P wave may be that T wave. */
static void drop_overlaps(vk_results *results) {
    for (vk_found_beat *beat = results->beats + 1; beat < results->beats + results->beat_count; beat++) {
        const float interval_s = (float)(beat->time_s - beat[-1].time_s);
        float *earlier = beat[-1].boundary_s;
        if (earlier[VK_T_END] > interval_s + fminf(beat->boundary_s[VK_QRS_ONSET], 0)) earlier[VK_T_END] = NAN;
        if (interval_s + beat->boundary_s[VK_P_ONSET] < fmaxf(earlier[VK_QRS_END], 0)) drop_p(beat);
    }
}

void vk_waves_find_boundaries(vk_results *results) {
    marker *m = vk_allocate(1, sizeof *m);
    m->results = results;
    m->network = vk_wave_network_new();
    m->renewal = (size_t)fmin(fmax((double)results->beat_count / RENEWALS, SOONEST_RENEWAL), LATEST_RENEWAL);
    m->spare_lessons = MOST_SPARE_LESSONS;
    for (size_t k = 0; k < KINDS; k++) m->by_use[k] = &m->kinds[k];
    for (size_t first = 0; first < results->beat_count; first += m->count) {
        read_batch(m, first);
        sort_into_kinds(m);
        for (size_t k = 0; k < KINDS && m->by_use[k]->last_used == m->batch_number; k++) {
            renew_if_due(m, m->by_use[k]);
            mark_members(m, m->by_use[k]);
        }
        m->spare_lessons = fmin(m->spare_lessons + (double)m->count / (double)m->renewal, MOST_SPARE_LESSONS);
    }
    drop_overlaps(results);
    drop_lone_p_waves(results);
    vk_wave_strip_free(&m->strip);
    free(m->network);
    free(m);
}
