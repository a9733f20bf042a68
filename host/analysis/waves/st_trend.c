/* Runs the holter's ST analyser over each lead. */
#include <math.h>
#include <stdlib.h>

#include <vitalkit/st.h>

#include "host/analysis/lead_reader.h"
#include "host/analysis/waves/parts.h"
#include "host/base/memory.h"

static const double WINDOW_S = VK_ST_WINDOW_MS / 1000.0;
static const char ELEVATION[] = "st_elevation", DEPRESSION[] = "st_depression";

typedef struct {
    vk_results *results;
    float *trend, *counts; /* Sums and counts of levels by row, for results->lead. */
    vk_episode *shifts;
    size_t shift_count;
} follower;

typedef struct {
    follower *all;
    vk_lead_reader reader;
    vk_st st;
    double began_s;
} followed_lead;

/* To the rows that the window covers, or to the one that covers it. */
static void add_to_trend(follower *f, double time_s, float level_mv) {
    const vk_results *results = f->results;
    const double reach_s = fmax(WINDOW_S, results->step_s) / 2, from_first_s = time_s - vk_results_row_time(results, 0);
    const double end = fmin(ceil((from_first_s + reach_s) / results->step_s), (double)results->row_count);
    for (size_t row = (size_t)fmax(ceil((from_first_s - reach_s) / results->step_s), 0); (double)row < end; row++) {
        f->trend[row] = f->counts[row] > 0 ? f->trend[row] + level_mv : level_mv;
        f->counts[row]++;
    }
}

static void take_event(void *user, const vk_st_event *event) {
    followed_lead *own = user;
    follower *f = own->all;
    const vk_channel *lead = own->reader.lead;
    const double time_s = vk_channel_time(lead, (double)event->time_us * 1e-6 * lead->rate_hz);
    if (event->kind == VK_ST_LEVEL && lead == f->results->lead) add_to_trend(f, time_s, (float)event->level_uv / 1000);
    if (event->kind == VK_ST_SHIFT_BEGAN) own->began_s = time_s;
    if (event->kind == VK_ST_SHIFT_ENDED)
        *VK_APPEND(f->shifts, f->shift_count) = (vk_episode){.kind = event->shift_uv > 0 ? ELEVATION : DEPRESSION,
                                                             .start_s = own->began_s,
                                                             .end_s = fmin(time_s, f->results->recording->duration_s)};
}

static void push(void *analyser, const int32_t *samples, size_t count) { vk_st_push(analyser, samples, count); }

static bool start_lead(followed_lead *own, follower *f, const vk_channel *lead) {
    own->all = f;
    vk_lead_reader_init(&own->reader, f->results->recording, lead);
    own->reader.shift = 0; /* This analyser takes counts of any size. */
    const vk_st_config config = {own->reader.rate_millihertz, (float)vk_channel_count_in(lead, "uV"), take_event, own};
    return vk_st_init(&own->st, &config) == VK_OK;
}

static void take_beat(followed_lead *own, const vk_found_beat *beat) {
    const vk_channel *lead = own->reader.lead;
    const double sample = vk_channel_sample(lead, beat->time_s);
    if (sample < (double)own->reader.next || sample >= (double)lead->count) return;
    vk_lead_reader_push_until(&own->reader, (int64_t)sample, push, &own->st);
    vk_st_beat(&own->st, (int64_t)(sample / lead->rate_hz * 1e6));
}

/* Side by side, so that a file which holds its leads together is decoded once. */
static void follow_leads(follower *f) {
    const vk_results *results = f->results;
    followed_lead *leads = vk_allocate(results->recording->channel_count, sizeof *leads), *end = leads;
    for (const vk_channel *lead = NULL; (lead = vk_recording_find(results->recording, VK_KIND_ECG, lead));)
        end += start_lead(end, f, lead);
    for (const vk_found_beat *beat = results->beats; beat < results->beats + results->beat_count; beat++)
        for (followed_lead *own = leads; beat->label == 'N' && own < end; own++) take_beat(own, beat);
    for (followed_lead *own = leads; own < end; own++) {
        vk_lead_reader_push_until(&own->reader, own->reader.lead->count, push, &own->st);
        vk_st_flush(&own->st);
    }
    free(leads);
}

/* Shifts that overlap in several leads are one episode. */
static void add_episodes(const follower *f, const char *kind) {
    const vk_episode *open = NULL;
    double end_s = 0;
    for (size_t n = 0; n < f->shift_count; n++) {
        const vk_episode *shift = &f->shifts[n];
        if (shift->kind != kind) continue;
        if (open && shift->start_s > end_s) vk_results_add_episode(f->results, kind, NULL, open->start_s, end_s);
        if (!open || shift->start_s > end_s) open = shift;
        end_s = fmax(end_s, shift->end_s);
    }
    if (open) vk_results_add_episode(f->results, kind, NULL, open->start_s, end_s);
}

void vk_waves_follow_st(vk_results *results) {
    follower f = {.results = results,
                  .trend = vk_results_add_trend(results, "st_mv", 3),
                  .counts = vk_allocate(results->row_count + 1, sizeof(float))};
    follow_leads(&f);
    for (size_t row = 0; row < results->row_count; row++)
        if (f.counts[row] > 0) f.trend[row] /= f.counts[row];
    vk_sort_episodes(f.shifts, f.shift_count);
    add_episodes(&f, ELEVATION);
    add_episodes(&f, DEPRESSION);
    free(f.counts);
    free(f.shifts);
}
