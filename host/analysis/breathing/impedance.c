#include "host/analysis/breathing/impedance.h"

#include <math.h>
#include <stdlib.h>

#include <vitalkit/breathing.h>

#include "host/analysis/lead_reader.h"
#include "host/base/memory.h"

enum {
    LEAST_REACH_S = 3, /* A row's rate is that of this long on each side, or of the row if that is longer. */
    /* The analyser judges each breath with the six before it, so a breath is sure where one of the next few has a rate.
     */
    FIRST_JUDGE = 2,
    LAST_JUDGE = 4,
    /* Slow noise is even for a few breaths now and then, so a rate must be common among the breaths on each side, */
    NEIGHBOURS = 20,
    LEAST_EVEN_PCT = 40,
    LEAST_JUDGED_PCT = 15 /* and in the whole channel. */
};

/* From the top of one breath to the next. */
typedef struct {
    double start_s, end_s;
    double rest_s, onset_s; /* The pause in it; they are equal where it has none. */
    bool has_rate, sure;
} cycle;

typedef struct {
    vk_results *results;
    vk_lead_reader reader;
    cycle *cycles;
    size_t count;
    double rest_s; /* Where the open pause began, or NAN. */
} pass;

static void take_event(void *user, const vk_breathing_event *event) {
    pass *work = user;
    vk_results *results = work->results;
    const double time_s = vk_event_time_s(results->recording, work->reader.lead, event->time_us), rest_s = work->rest_s;
    work->rest_s = event->kind == VK_BREATHING_PAUSE ? time_s : NAN;
    /* A pause that no breath ends cannot be told from an electrode that has come loose. */
    if (event->kind != VK_BREATHING_BREATH) return;
    if (!event->follows_gap) {
        const double onset_s = vk_event_time_s(results->recording, work->reader.lead, event->onset_us),
                     start_s = results->breaths[results->breath_count - 1].time_s;
        *VK_APPEND(work->cycles, work->count) =
            (cycle){start_s, time_s, fmin(rest_s, onset_s), onset_s, event->has_rate, false};
    }
    vk_results_add_breath(results, time_s, event->follows_gap);
}

static void push(void *analyser, const int32_t *samples, size_t count) { vk_breathing_push(analyser, samples, count); }

static bool is_among_even(const pass *work, size_t middle) {
    size_t seen = 0, even = 0;
    for (size_t i = middle > NEIGHBOURS ? middle - NEIGHBOURS : 0; i <= middle + NEIGHBOURS && i < work->count;
         i++, seen++)
        even += work->cycles[i].has_rate;
    return 100 * even >= LEAST_EVEN_PCT * seen;
}

/* Returns the time that sure cycles cover. */
static double mark_sure(pass *work) {
    double sure_s = 0;
    for (size_t i = 0; i < work->count; i++) {
        cycle *own = &work->cycles[i];
        size_t ahead = 0;
        for (; ahead < LAST_JUDGE && i + ahead + 1 < work->count && own[ahead + 1].start_s == own[ahead].end_s; ahead++)
            own->sure |= ahead >= FIRST_JUDGE && own[ahead].has_rate;
        own->sure = (own->sure || own[ahead].has_rate) && is_among_even(work, i);
        sure_s += own->sure ? own->end_s - own->start_s : 0;
    }
    return sure_s;
}

static double overlap_s(double start_s, double end_s, double from_s, double to_s) {
    return fmax(fmin(end_s, to_s) - fmax(start_s, from_s), 0);
}

/* `first` is the first cycle that ends after from_s. */
static double rate_between(const pass *work, size_t first, double from_s, double to_s) {
    double breaths = 0, covered_s = 0;
    for (size_t i = first; i < work->count && work->cycles[i].start_s < to_s; i++) {
        const cycle *at = &work->cycles[i];
        const double inside_s = overlap_s(at->start_s, at->end_s, from_s, to_s);
        const double resting_s = overlap_s(at->rest_s, at->onset_s, from_s, to_s), pause_s = at->onset_s - at->rest_s;
        if (!at->sure && pause_s == 0) continue;
        covered_s += inside_s;
        if (inside_s > resting_s) breaths += (inside_s - resting_s) / (at->end_s - at->start_s - pause_s);
    }
    return covered_s >= (to_s - from_s) / 2 ? 60 * breaths / covered_s : NAN;
}

static void fill_rows(const pass *work, float *rates_bpm) {
    const vk_results *results = work->results;
    const double reach_s = fmax(fmin(results->step_s, results->recording->duration_s) / 2, LEAST_REACH_S);
    for (size_t row = 0, first = 0; row < results->row_count; row++) {
        const double time_s = vk_results_row_time(results, row), from_s = time_s - reach_s;
        while (first < work->count && work->cycles[first].end_s <= from_s) first++;
        rates_bpm[row] =
            (float)rate_between(work, first, from_s, fmin(time_s + reach_s, results->recording->duration_s));
    }
}

static void add_pauses(const pass *work) {
    double count = 0, longest_s = 0;
    for (size_t i = 0; i < work->count; i++) {
        const cycle *at = &work->cycles[i];
        if (at->onset_s == at->rest_s) continue;
        vk_results_add_episode(work->results, "breathing_pause", NULL, at->rest_s, at->onset_s);
        longest_s = fmax(longest_s, at->onset_s - at->rest_s);
        count++;
    }
    vk_results_set_number(work->results, "breathing.pauses", count, 0);
    if (count > 0) vk_results_set_number(work->results, "breathing.longest_pause_s", longest_s, 1);
}

/* Without a single sure cycle, the tops of a stretch were those of noise. */
static void drop_unsure_stretches(pass *work) {
    vk_results *results = work->results;
    results->breath_count = 0;
    for (size_t first = 0, end = 0; first < work->count; first = end) {
        bool sure = work->cycles[end++].sure;
        for (; end < work->count && work->cycles[end].start_s == work->cycles[end - 1].end_s; end++)
            sure |= work->cycles[end].sure;
        if (!sure) continue;
        vk_results_add_breath(results, work->cycles[first].start_s, true);
        for (size_t i = first; i < end; i++) vk_results_add_breath(results, work->cycles[i].end_s, false);
    }
}

void vk_follow_impedance(vk_results *results, const vk_channel *channel, float *rates_bpm) {
    pass *work = vk_allocate(1, sizeof *work);
    work->results = results;
    work->rest_s = NAN;
    vk_lead_reader_init(&work->reader, results->recording, channel);
    vk_breathing analyser;
    if (vk_breathing_init(&analyser, &(vk_breathing_config){work->reader.rate_millihertz, take_event, work}) == VK_OK) {
        vk_lead_reader_push_until(&work->reader, channel->count, push, &analyser);
        vk_breathing_flush(&analyser);
    }
    double followed_s = 0;
    for (size_t i = 0; i < work->count; i++) followed_s += work->cycles[i].end_s - work->cycles[i].start_s;
    if (100 * mark_sure(work) > LEAST_JUDGED_PCT * followed_s) {
        drop_unsure_stretches(work);
        fill_rows(work, rates_bpm);
        add_pauses(work);
    } else {
        results->breath_count = 0;
        vk_results_set_unknown(results, "breathing.pauses", "the respiration channel shows no regular breaths");
    }
    free(work->cycles);
    free(work);
}
