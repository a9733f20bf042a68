#include "core/ecg/af/inputs.h"

#include <string.h>

/* Intervals are compared by their logarithms, so that a difference is a ratio. */
enum {
    ONE = VK_RECURRENT_ONE,
    OCTAVE = 512,
    USUAL_LOG = 4900, /* 760 ms. */
    JITTER = 8,       /* 1 %: smaller differences come from the sampling, not from the heart. */
    ALIKE = 22,       /* 3 %. */
    SIMILAR = 56,     /* 8 %. */
    LEVEL_BEATS = 8   /* The time constant of the mean interval. */
};

/* OCTAVE * log2(value) for 1 to 65535, within 0.006 octaves: a parabola through each octave. */
static int32_t logarithm(int32_t value) {
    const int32_t octave = 31 - __builtin_clz((uint32_t)value), fraction = (value << (15 - octave)) - 32768;
    const int32_t bulge = fraction * (32768 - fraction) / 32768 * 11 / 32;
    return octave * OCTAVE + (fraction + bulge) / (32768 / OCTAVE);
}

static int16_t larger(int16_t a, int16_t b) { return (int16_t)(a > b ? a : b); }
static int16_t smaller(int16_t a, int16_t b) { return (int16_t)(a < b ? a : b); }
static int16_t distance(int16_t a, int16_t b) { return larger((int16_t)(a - b), (int16_t)(b - a)); }

/* The size of a difference, in steps of a half for each doubling: -1 for none, 0 for 3 %, 2 for an octave. */
static int16_t size_of(int32_t difference) {
    const int32_t doublings = logarithm((difference < 0 ? -difference : difference) + JITTER) - logarithm(4 * JITTER);
    return (int16_t)(doublings * (ONE / 2 / OCTAVE));
}

static int16_t signed_size_of(int32_t difference) {
    const int32_t size = (size_of(difference) + ONE) / 2;
    return (int16_t)(difference < 0 ? -size : size);
}

/* How well the newest interval, pair and triple of intervals match earlier ones. */
typedef struct {
    int16_t alike, similar_pairs;
    int16_t nearest_pair, nearest_triple;
} recurrence;

static recurrence recur(vk_af_history *history) {
    recurrence found = {.nearest_pair = OCTAVE, .nearest_triple = OCTAVE};
    for (int back = 0; back < VK_AF_HISTORY; back++) {
        const int16_t single = distance(history->log_intervals[0], history->log_intervals[back + 1]);
        const int16_t pair = larger(single, history->distances[0][back]);
        const int16_t triple = larger(pair, history->distances[1][back]);
        history->distances[1][back] = history->distances[0][back];
        history->distances[0][back] = single;
        found.alike = (int16_t)(found.alike + (single < ALIKE));
        found.similar_pairs = (int16_t)(found.similar_pairs + (pair < SIMILAR));
        found.nearest_pair = smaller(found.nearest_pair, pair);
        found.nearest_triple = smaller(found.nearest_triple, triple);
    }
    return found;
}

static void begin(vk_af_history *history, int16_t log_interval, int32_t interval_ms) {
    history->level = log_interval;
    history->last_ms = (uint16_t)interval_ms;
    for (int back = 0; back < VK_AF_HISTORY; back++) history->distances[0][back] = OCTAVE;
}

/* The interval `back` before the newest, or the oldest that there is. */
static int32_t earlier(const vk_af_history *history, int back) {
    return history->log_intervals[back < history->count ? back : history->count];
}

void vk_af_describe(vk_af_history *history, int32_t interval_ms, bool ventricular,
                    int16_t inputs[VK_RECURRENT_INPUTS]) {
    const int16_t now = (int16_t)logarithm(interval_ms);
    if (history->count == 0) begin(history, now, interval_ms);
    memmove(history->log_intervals + 1, history->log_intervals, VK_AF_HISTORY * sizeof now);
    history->log_intervals[0] = now;
    const recurrence found = recur(history);
    const int32_t mean_of_two = logarithm(interval_ms + history->last_ms) - OCTAVE;
    const int32_t compared = history->count + 1;

    inputs[0] = ONE;
    inputs[1] = (int16_t)((now - USUAL_LOG) * (ONE / OCTAVE));
    inputs[2] = signed_size_of(now - earlier(history, 1));
    inputs[3] = signed_size_of(now - history->level);
    inputs[4] = size_of(now - earlier(history, 1));
    inputs[5] = size_of(now - earlier(history, 2));
    inputs[6] = size_of(now - earlier(history, 3));
    inputs[7] = size_of(now - 2 * earlier(history, 1) + earlier(history, 2));  /* Small when the rate glides. */
    inputs[8] = size_of(mean_of_two - earlier(history, 2));                    /* Small after a compensatory pause. */
    inputs[9] = size_of(distance(now, (int16_t)earlier(history, 1)) - OCTAVE); /* Small around a missed beat. */
    inputs[10] = (int16_t)(3 * ONE * found.alike / compared - ONE);
    inputs[11] = (int16_t)(3 * ONE * found.similar_pairs / compared - ONE);
    inputs[12] = size_of(found.nearest_pair);
    inputs[13] = size_of(found.nearest_triple);
    inputs[14] = ventricular ? 2 * ONE : 0;
    inputs[15] = (int16_t)((VK_AF_HISTORY - history->count) * (ONE / VK_AF_HISTORY));

    history->level =
        (int16_t)(history->level + (now - history->level) / (compared < LEVEL_BEATS ? compared : LEVEL_BEATS));
    history->last_ms = (uint16_t)interval_ms;
    if (history->count < VK_AF_HISTORY) history->count++;
}
