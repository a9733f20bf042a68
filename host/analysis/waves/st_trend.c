/* Runs the holter's ST analyser over each lead. */
#include <math.h>
#include <stdlib.h>

#include <vitalkit/st.h>

#include "host/analysis/waves/parts.h"
#include "host/base/memory.h"

enum { PIECE = 16384 };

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

static void follow_lead(follower *f, int32_t *samples) {
    const vk_channel *lead = f->lead;
    const vk_st_config config = {(uint32_t)lround(lead->rate_hz * 1000), (float)vk_channel_count_in(lead, "uV"),
                                 take_event, f};
    vk_st st;
    if (vk_st_init(&st, &config) != VK_OK) return;
    const vk_found_beat *beat = f->results->beats, *end = beat + f->results->beat_count;
    for (int64_t first = 0; first < lead->count; first += PIECE) {
        const size_t count = (size_t)(lead->count - first < PIECE ? lead->count - first : PIECE);
        size_t pushed = 0;
        vk_recording_read(f->results->recording, lead, first, count, samples);
        for (; beat < end; beat++) {
            const double sample = vk_channel_sample(lead, beat->time_s), into_piece = sample - (double)first;
            if (into_piece >= (double)count) break;
            if (beat->label != 'N' || into_piece < (double)pushed) continue;
            vk_st_push(&st, samples + pushed, (size_t)into_piece - pushed);
            pushed = (size_t)into_piece;
            vk_st_beat(&st, (int64_t)(sample / lead->rate_hz * 1e6));
        }
        vk_st_push(&st, samples + pushed, count - pushed);
    }
    vk_st_flush(&st);
}

static int by_start(const void *a, const void *b) {
    const vk_episode *first = a, *second = b;
    return (first->start_s > second->start_s) - (first->start_s < second->start_s);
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
    int32_t *samples = vk_allocate(PIECE, sizeof *samples);
    while ((f.lead = vk_recording_find(results->recording, VK_KIND_ECG, f.lead))) follow_lead(&f, samples);
    for (size_t row = 0; row < results->row_count; row++)
        if (f.counts[row] > 0) f.trend[row] /= f.counts[row];
    if (f.shift_count) qsort(f.shifts, f.shift_count, sizeof *f.shifts, by_start);
    add_episodes(&f, ELEVATION);
    add_episodes(&f, DEPRESSION);
    free(samples);
    free(f.counts);
    free(f.shifts);
}
