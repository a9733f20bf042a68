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
    const vk_channel *lead;
    float *trend, *counts; /* Sums and counts of levels by row, for results->lead. */
    double began_s;
    vk_episode *shifts;
    size_t shift_count;
} follower;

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
    follower *f = user;
    const double time_s = vk_channel_time(f->lead, (double)event->time_us * 1e-6 * f->lead->rate_hz);
    if (event->kind == VK_ST_LEVEL && f->lead == f->results->lead)
        add_to_trend(f, time_s, (float)event->level_uv / 1000);
    if (event->kind == VK_ST_SHIFT_BEGAN) f->began_s = time_s;
    if (event->kind == VK_ST_SHIFT_ENDED)
        *VK_APPEND(f->shifts, f->shift_count) = (vk_episode){.kind = event->shift_uv > 0 ? ELEVATION : DEPRESSION,
                                                             .start_s = f->began_s,
                                                             .end_s = fmin(time_s, f->results->recording->duration_s)};
}

static void push(void *analyser, const int32_t *samples, size_t count) { vk_st_push(analyser, samples, count); }

static void follow_lead(follower *f, vk_lead_reader *reader) {
    const vk_results *results = f->results;
    const vk_channel *lead = f->lead;
    vk_lead_reader_init(reader, results->recording, lead);
    reader->shift = 0; /* This analyser takes counts of any size. */
    const double count_uv = vk_channel_count_in(lead, "uV");
    vk_st st;
    if (vk_st_init(&st, &(vk_st_config){reader->rate_millihertz, (float)count_uv, take_event, f}) != VK_OK) return;
    for (const vk_found_beat *beat = results->beats; beat < results->beats + results->beat_count; beat++) {
        const double sample = vk_channel_sample(lead, beat->time_s);
        if (beat->label != 'N' || sample < (double)reader->next || sample >= (double)lead->count) continue;
        vk_lead_reader_push_until(reader, (int64_t)sample, push, &st);
        vk_st_beat(&st, (int64_t)(sample / lead->rate_hz * 1e6));
    }
    vk_lead_reader_push_until(reader, lead->count, push, &st);
    vk_st_flush(&st);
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
    vk_lead_reader *reader = vk_allocate(1, sizeof *reader);
    while ((f.lead = vk_recording_find(results->recording, VK_KIND_ECG, f.lead))) follow_lead(&f, reader);
    for (size_t row = 0; row < results->row_count; row++)
        if (f.counts[row] > 0) f.trend[row] /= f.counts[row];
    vk_sort_episodes(f.shifts, f.shift_count);
    add_episodes(&f, ELEVATION);
    add_episodes(&f, DEPRESSION);
    free(reader);
    free(f.counts);
    free(f.shifts);
}
