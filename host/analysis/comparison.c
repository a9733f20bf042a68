#include "host/analysis/comparison.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/wfdb/annotations.h"

#define MATCH_WINDOW_S 0.1500001

typedef struct {
    double start_s, end_s;
    int beat_class;
} item;

typedef struct {
    item *items;
    size_t count;
} list;

static void add_span(list *spans, double start_s, double end_s, double from_s, double to_s) {
    if (fmax(start_s, from_s) < fmin(end_s, to_s))
        *VK_APPEND(spans->items, spans->count) = (item){fmax(start_s, from_s), fmin(end_s, to_s), 0};
}

/* A rhythm lasts until the next. Ventricular flutter may also stand between the notes "[" and "]". */
static list spans_of(const vk_recording *recording, const char *names, double from_s, double to_s) {
    list spans = {0};
    double since_s = NAN;
    bool in_rhythm = false, in_brackets = false, is_flutter = vk_is_one_of("(VFL", names);
    for (size_t i = 0; i < recording->mark_count; i++) {
        const vk_mark *mark = &recording->marks[i];
        if (mark->kind == VK_MARK_RHYTHM) in_rhythm = vk_is_one_of(mark->text, names);
        if (mark->kind == VK_MARK_NOTE && is_flutter && vk_is_one_of(mark->text, "[|]"))
            in_brackets = *mark->text == '[';
        if ((in_rhythm || in_brackets) == !isnan(since_s)) continue;
        if (!isnan(since_s)) add_span(&spans, since_s, mark->start_s, from_s, to_s);
        since_s = isnan(since_s) ? mark->start_s : NAN;
    }
    if (!isnan(since_s)) add_span(&spans, since_s, to_s, from_s, to_s);
    return spans;
}

/* *next skips the spans that end before start_s, so start_s must not fall from call to call. */
static double overlap(const list *spans, size_t *next, double start_s, double end_s) {
    while (*next < spans->count && spans->items[*next].end_s <= start_s) ++*next;
    double total_s = 0;
    for (size_t i = *next; i < spans->count && spans->items[i].start_s < end_s; i++)
        total_s += fmin(spans->items[i].end_s, end_s) - fmax(spans->items[i].start_s, start_s);
    return total_s;
}

static void compare_spans(const list *reference, const list *test, const list *excused, vk_agreement *episodes,
                          vk_agreement *seconds) {
    for (size_t i = 0, next = 0; i < reference->count; i++) {
        const item *span = &reference->items[i];
        double shared_s = overlap(test, &next, span->start_s, span->end_s);
        episodes->present++, episodes->found += shared_s > 0;
        seconds->present += span->end_s - span->start_s, seconds->found += shared_s;
    }
    for (size_t i = 0, next = 0, next_excused = 0; i < test->count; i++) {
        const item *span = &test->items[i];
        double shared_s = overlap(reference, &next, span->start_s, span->end_s);
        double excused_s = overlap(excused, &next_excused, span->start_s, span->end_s);
        episodes->claimed += shared_s > 0 || excused_s == 0, episodes->confirmed += shared_s > 0;
        seconds->claimed += span->end_s - span->start_s - excused_s, seconds->confirmed += shared_s;
    }
}

/* Two beats at infinity end the list. */
static list beats_of(const vk_recording *recording) {
    list beats = {0};
    for (size_t i = 0; i < recording->mark_count; i++) {
        const vk_mark *mark = &recording->marks[i];
        int beat_class = (int)strcspn(VK_BEAT_CLASSES, (char[]){vk_annotation_class(mark->text), '\0'});
        if (mark->kind == VK_MARK_BEAT) *VK_APPEND(beats.items, beats.count) = (item){mark->start_s, 0, beat_class};
    }
    for (int i = 0; i < 2; i++) VK_APPEND(beats.items, beats.count)->start_s = INFINITY;
    return beats;
}

/* The earlier of two beats is the later one's partner, unless its own successor fits that better and has no better
 * partner itself. */
static bool are_partners(const item *earlier, const item *later) {
    double apart_s = later->start_s - earlier->start_s, rival_s = fabs(earlier[1].start_s - later->start_s);
    return apart_s <= MATCH_WINDOW_S && (apart_s < rival_s || fabs(earlier[1].start_s - later[1].start_s) < rival_s);
}

static void compare_beats(vk_comparison *made, const list *reference, const list *test, const list *flutter,
                          double from_s, double to_s) {
    size_t next_flutter = 0;
    for (const item *ours = reference->items, *theirs = test->items; isfinite(fmin(ours->start_s, theirs->start_s));) {
        bool ours_first = ours->start_s <= theirs->start_s;
        bool paired = ours_first ? are_partners(ours, theirs) : are_partners(theirs, ours);
        double time_s = paired || ours_first ? ours->start_s : theirs->start_s;
        int row = paired || ours_first ? (ours++)->beat_class : VK_NO_BEAT;
        int column = paired || !ours_first ? (theirs++)->beat_class : VK_NO_BEAT;
        if (time_s >= from_s && time_s <= to_s && overlap(flutter, &next_flutter, time_s, time_s + 1e-3) == 0)
            made->table[row][column]++;
    }
}

/* A claim is not held against the test where the reference's own class is Q, nor a V where it is F. */
static vk_agreement agreement_on(const vk_comparison *made, int wanted) {
    vk_agreement sums = {0, (double)made->table[wanted][wanted], 0, (double)made->table[wanted][wanted]};
    for (int other = 0; other < VK_CLASS_COUNT; other++) {
        sums.present += (double)made->table[wanted][other];
        if (other != VK_CLASS_Q && !(other == VK_CLASS_F && wanted == VK_CLASS_V))
            sums.claimed += (double)made->table[other][wanted];
    }
    return sums;
}

static vk_agreement agreement_on_beats(const vk_comparison *made) {
    vk_agreement sums = {0};
    for (int row = 0; row < VK_CLASS_COUNT; row++)
        for (int column = 0; column < VK_CLASS_COUNT; column++) {
            double count = (double)made->table[row][column];
            if (row != VK_NO_BEAT) sums.present += count;
            if (column != VK_NO_BEAT) sums.claimed += count;
            if (row != VK_NO_BEAT && column != VK_NO_BEAT) sums.confirmed = sums.found += count;
        }
    return sums;
}

vk_comparison vk_compare_marks(const vk_recording *reference, const vk_recording *test, double from_s, double to_s) {
    enum { BEATS, TEST_BEATS, AF, TEST_AF, VF, TEST_VF, ATRIAL_FLUTTER, LISTS };
    list lists[LISTS] = {beats_of(reference),
                         beats_of(test),
                         spans_of(reference, "(AFIB", from_s, to_s),
                         spans_of(test, "(AFIB", from_s, to_s),
                         spans_of(reference, "(VFL|(VF|(VFIB", from_s, to_s),
                         spans_of(test, "(VFL|(VF|(VFIB", from_s, to_s),
                         spans_of(reference, "(AFL", from_s, to_s)};
    vk_comparison made = {0};
    compare_beats(&made, &lists[BEATS], &lists[TEST_BEATS], &lists[VF], from_s, to_s);
    made.beats = agreement_on_beats(&made);
    made.ventricular = agreement_on(&made, VK_CLASS_V);
    made.supraventricular = agreement_on(&made, VK_CLASS_S);
    compare_spans(&lists[AF], &lists[TEST_AF], &lists[ATRIAL_FLUTTER], &made.af_episodes, &made.af_seconds);
    compare_spans(&lists[VF], &lists[TEST_VF], &(list){0}, &made.vf_episodes, &made.vf_seconds);
    for (int i = 0; i < LISTS; i++) free(lists[i].items);
    return made;
}
