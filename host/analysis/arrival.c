#include "host/analysis/arrival.h"

#include <math.h>
#include <stdlib.h>

#include "core/dsp/order.h"
#include "host/base/memory.h"

enum {
    BIN_MS = 10,
    EARLIEST = 8,  /* Bins. The valve opens no sooner. */
    LATEST = 100,  /* A bedside monitor's filters add up to half a second. */
    NEAR = 2,      /* How far most arrivals lie from the usual one. */
    RIVAL_PCT = 80 /* In an even rhythm the beat before fits as well, so the earlier of two such delays is taken. */
};
static const double REACH_S = 0.15; /* From the usual delay: exercise changes it by less. */

/* A delay may be longer than the time between beats, so the last beat need not be a pulse's own. */
static double usual_delay_s(const vk_results *results) {
    size_t votes[LATEST + NEAR + 1] = {0}, most = 0;
    for (const vk_moment *pulse = results->pulses; pulse < results->pulses + results->pulse_count; pulse++)
        for (size_t i = vk_results_beat_from(results, pulse->time_s - LATEST * BIN_MS / 1000.0);
             i < results->beat_count; i++) {
            const long bin = lround((pulse->time_s - results->beats[i].time_s) * 1000 / BIN_MS);
            if (bin < EARLIEST) break;
            for (long near = bin - NEAR; near <= bin + NEAR; near++)
                if (++votes[near] > most) most = votes[near];
        }
    int bin = 0;
    while (100 * votes[bin] < RIVAL_PCT * most) bin++;
    while (bin < LATEST && votes[bin + 1] > votes[bin]) bin++;
    return bin * BIN_MS / 1000.0;
}

void vk_find_arrivals(vk_results *results) {
    const double delay_s = usual_delay_s(results);
    for (vk_moment *pulse = results->pulses; pulse < results->pulses + results->pulse_count; pulse++) {
        const size_t beat = vk_results_beat_from(results, pulse->time_s - delay_s - REACH_S);
        if (beat == results->beat_count) return;
        const double arrival_s = pulse->time_s - results->beats[beat].time_s;
        if (arrival_s >= fmax(delay_s - REACH_S, EARLIEST * BIN_MS / 1000.0)) pulse->arrival_s = (float)arrival_s;
    }
}

static size_t pulse_from(const vk_results *results, double time_s) {
    size_t first = 0;
    for (size_t count = results->pulse_count; count > 0; count /= 2)
        if (results->pulses[first + count / 2].time_s < time_s) first += count-- / 2 + 1;
    return first;
}

double vk_arrival_ms(const vk_results *results, double start_s, double end_s, size_t fewest) {
    const size_t first = pulse_from(results, start_s), end = pulse_from(results, end_s);
    float *arrivals_s = vk_allocate(end - first, sizeof *arrivals_s);
    size_t count = 0;
    for (size_t i = first; i < end; i++)
        if (!isnan(results->pulses[i].arrival_s)) arrivals_s[count++] = results->pulses[i].arrival_s;
    const double median_ms = count >= fewest ? 1000.0 * vk_median(arrivals_s, count) : NAN;
    free(arrivals_s);
    return median_ms;
}
