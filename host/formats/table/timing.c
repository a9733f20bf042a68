#include "host/formats/table/timing.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "core/dsp/order.h"
#include "host/base/memory.h"

enum { SAMPLED_RUNS = 16, SAMPLED_STEPS = 512, FEWEST_BLOCK_ROWS = 16, STAMPS_A_BLOCK = 8, HOUR_S = 3600 };
#define BLOCK_S 4.0         /* Stamps are averaged over this long, or longer where they are coarse. */
#define SHORTEST_GAP_S 0.02 /* A shorter hitch is left to the anchors. */
#define STEADY_WITHIN 0.1   /* A rate that strays further from its mean would mislead an analyser... */
#define STRAY_SHARE 0.05    /* ...if it does so for this much of the time. */

typedef struct {
    double mean, median, long_step; /* The last two are of the steps forwards. */
    bool is_regular;
} step_survey;

static step_survey survey(vk_numbers *stamps) {
    float steps[SAMPLED_RUNS * SAMPLED_STEPS], forward[VK_COUNT(steps)];
    size_t count = 0, falling = 0, rising = 0;
    for (int64_t row = 1, stride = stamps->count / SAMPLED_RUNS + 1; row < stamps->count; row += stride)
        for (int64_t i = row; i < row + stride && i < row + SAMPLED_STEPS; i++) {
            double before = vk_numbers_at(stamps, i - 1), step = vk_numbers_at(stamps, i) - before;
            if (fabs(step) < 1e30) steps[count++] = (float)step, falling += step<0, rising += step> 0;
        }
    float sign = falling > rising ? -1 : 1;
    size_t moving = 0, near = 0, kept = 0;
    for (size_t i = 0; i < count; i++)
        if (sign * steps[i] > 0) forward[moving++] = sign * steps[i];
    if (moving == 0) return (step_survey){0};
    step_survey found = {0, vk_median(forward, moving), vk_quantile(forward, moving, moving < 50 ? 0.7f : 0.98f),
                         false};
    for (size_t i = 0; i < count; i++) {
        near += fabs(sign * steps[i] - found.median) < 0.3 * found.median;
        if (fabsf(steps[i]) <= 3 * found.long_step) found.mean += steps[i], kept++;
    }
    found.mean /= (double)kept;
    found.is_regular = (double)near >= (count < 50 ? 0.7 : 0.97) * (double)count;
    return found;
}

double vk_usual_step(vk_numbers *stamps) { return survey(stamps).mean; }

/* Gives each row's time, with stray stamps, midnights and clocks that were set back taken out. */
typedef struct {
    const vk_stamps *stamps;
    double gap_s, period_s;
    int64_t row;
    double time_s, step_s, next_step_s, shift_s;
    int64_t setbacks, first_setback;
} walker;

static walker start_walk(const vk_stamps *stamps, const vk_timing *timing) {
    return (walker){stamps, timing->gap_s, timing->period_s, .row = -1};
}

static inline double stamp_time(const walker *walk, int64_t row) {
    return (vk_numbers_at(walk->stamps->numbers, row) - walk->stamps->origin) * walk->stamps->unit_s + walk->shift_s;
}

static double mend(walker *walk, double time_s, double next_s) {
    double usual_s = walk->time_s + walk->period_s;
    if (isnan(time_s) ||
        (next_s >= walk->time_s && next_s - walk->time_s <= 2 * walk->gap_s && fabs(time_s - next_s) > walk->gap_s))
        return usual_s;
    double back_s = walk->time_s - time_s;
    if (back_s <= walk->gap_s) return time_s;
    double shift_s = usual_s - time_s;
    if (walk->stamps->is_clock && back_s > VK_DAY_S / 2.0)
        shift_s = VK_DAY_S;
    else if (walk->stamps->is_clock && fabs(back_s - HOUR_S) < walk->gap_s && walk->stamps->numbers->highest < HOUR_S)
        shift_s = HOUR_S;
    else if (walk->setbacks++ == 0)
        walk->first_setback = walk->row;
    walk->shift_s += shift_s;
    return time_s + shift_s;
}

static inline bool step_on(walker *walk) {
    if (++walk->row >= walk->stamps->numbers->count) return false;
    double time_s = stamp_time(walk, walk->row), next_s = stamp_time(walk, walk->row + 1);
    walk->next_step_s = next_s - time_s;
    if (walk->row == 0) walk->time_s = (isnan(time_s) ? 0 : time_s) - walk->period_s;
    if (!(fabs(time_s - walk->time_s) <= walk->gap_s)) time_s = mend(walk, time_s, next_s);
    walk->step_s = time_s - walk->time_s;
    walk->time_s = time_s;
    return true;
}

/* A late stamp that the next one makes up for is no gap. */
static inline bool at_gap(const walker *walk) {
    return walk->step_s > walk->gap_s &&
           !(walk->next_step_s >= 0 && walk->step_s + walk->next_step_s <= walk->gap_s + walk->period_s);
}

static bool do_not_advance(const vk_recording *recording, vk_error *error) {
    return vk_fail(error, "%s: its time stamps do not advance; skip them with --columns, and give --rate HZ",
                   recording->paths[0]);
}

/* Adds up the steps. Where rows share a stamp, only those from one change of it to another have a known length. */
typedef struct {
    double total_s, steps, runs, sharing;
    bool has_changed;
} step_sum;

static inline void add_step(step_sum *sum, const walker *walk) {
    if (at_gap(walk)) {
        sum->runs++;
        sum->sharing = 0;
        sum->has_changed = false;
    } else if (walk->step_s == 0) {
        sum->sharing++;
    } else if (walk->row > 0) {
        if (sum->has_changed || (sum->sharing == 0 && walk->next_step_s != 0))
            sum->total_s += walk->step_s, sum->steps += sum->sharing + 1;
        sum->sharing = 0;
        sum->has_changed = true;
    }
}

/* The mean step; a whole rate, where the stamps cannot tell that from it. */
static bool measure_period(vk_timing *timing, const vk_stamps *stamps, vk_recording *recording, vk_error *error) {
    walker walk = start_walk(stamps, timing);
    step_sum sum = {.runs = 1};
    while (step_on(&walk)) {
        if (fabs(walk.time_s) > VK_LONGEST_DAYS * VK_DAY_S)
            return vk_fail(error,
                           "%s: at row %" PRId64
                           " the time is %.6g days from the start, and the limit is %d; mend that "
                           "stamp, or name its unit with --columns",
                           recording->paths[0], walk.row + 1, walk.time_s / VK_DAY_S, VK_LONGEST_DAYS);
        add_step(&sum, &walk);
    }
    const double total_s = sum.total_s, steps = sum.steps;
    if (steps == 0) return do_not_advance(recording, error);
    if (walk.setbacks > 0)
        vk_warn(&recording->warnings,
                "%s: the time goes back at row %" PRId64 " (%" PRId64 " such in all); the rows are taken "
                "to follow one another",
                recording->paths[0], walk.first_setback + 1, walk.setbacks);
    if (total_s > 0) timing->period_s = total_s / steps;
    double whole_hz = round(1 / timing->period_s);
    double slack_s = fmin(stamps->resolution_s, timing->period_s) * sqrt(sum.runs) + 1e-6;
    if (whole_hz >= 1 && fabs(steps / whole_hz - total_s) <= slack_s) timing->period_s = 1 / whole_hz;
    if (timing->period_s > 1.5 && fabs(steps * round(timing->period_s) - total_s) <= slack_s)
        timing->period_s = round(timing->period_s);
    timing->rate_hz = whole_hz >= 1 && timing->period_s == 1 / whole_hz ? whole_hz : 1 / timing->period_s;
    return timing->rate_hz <= VK_HIGHEST_RATE_HZ ||
           vk_fail(error, "%s: its times give %.6g rows a second, and the limit is %d; name their unit with --columns",
                   recording->paths[0], timing->rate_hz, VK_HIGHEST_RATE_HZ);
}

/* Keeps few anchors: a block's is needed only when no straight line from the last passes near all blocks since. */
typedef struct {
    vk_timing *timing;
    double tolerance_s, lowest_period_s, highest_period_s;
    vk_anchor pending;
    double stray_s, fastest_hz;
} fitter;

static void add_block(fitter *fit, vk_anchor block) {
    vk_timing *timing = fit->timing;
    if (block.sample <= fit->pending.sample || block.time_s <= fit->pending.time_s) return;
    double span_s = block.time_s - fit->pending.time_s, rate_hz = (double)(block.sample - fit->pending.sample) / span_s;
    if (fit->pending.sample > 0 && fabs(rate_hz / timing->rate_hz - 1) > STEADY_WITHIN) fit->stray_s += span_s;
    fit->fastest_hz = fmax(fit->fastest_hz, rate_hz);
    vk_anchor from = timing->anchors[timing->anchor_count - 1];
    double period_s = (block.time_s - from.time_s) / (double)(block.sample - from.sample);
    if (period_s < fit->lowest_period_s || period_s > fit->highest_period_s) {
        from = *VK_APPEND(timing->anchors, timing->anchor_count) = fit->pending;
        fit->lowest_period_s = 0, fit->highest_period_s = INFINITY;
    }
    double samples = (double)(block.sample - from.sample);
    fit->lowest_period_s = fmax(fit->lowest_period_s, (block.time_s - fit->tolerance_s - from.time_s) / samples);
    fit->highest_period_s = fmin(fit->highest_period_s, (block.time_s + fit->tolerance_s - from.time_s) / samples);
    fit->pending = block;
}

static void finish_anchors(fitter *fit) {
    vk_timing *timing = fit->timing;
    bool is_straight = timing->anchor_count == 1 && timing->period_s >= fit->lowest_period_s &&
                       timing->period_s <= fit->highest_period_s;
    if (!is_straight) {
        *VK_APPEND(timing->anchors, timing->anchor_count) = fit->pending;
        double end_s = fit->pending.time_s + (double)(timing->sample_count - fit->pending.sample) * timing->period_s;
        *VK_APPEND(timing->anchors, timing->anchor_count) = (vk_anchor){timing->sample_count, end_s};
    }
    timing->is_uneven = fit->stray_s > STRAY_SHARE * fit->pending.time_s;
    if (timing->is_uneven) {
        timing->rate_hz = fmin(fmin(fit->fastest_hz, 4 * timing->rate_hz), VK_HIGHEST_RATE_HZ);
        timing->anchor_count = timing->run_count = 1;
    }
    if (timing->anchor_count == 1 && timing->anchors->time_s == 0) timing->anchor_count = 0;
}

static void place_rows(vk_timing *timing, const vk_stamps *stamps, double usual_step_s, double jitter_s) {
    fitter fit = {timing, fmax(jitter_s, fmax(stamps->resolution_s / 2, timing->period_s / 4)), 0, INFINITY,
                  .stray_s = 0};
    const int64_t block_rows =
        (int64_t)fmax(FEWEST_BLOCK_ROWS, fmax(BLOCK_S, STAMPS_A_BLOCK * usual_step_s) / timing->period_s);
    walker walk = start_walk(stamps, timing);
    int64_t sample = 0, rows = 0;
    double lag_s = 0, bias_s = NAN;
    *VK_APPEND(timing->runs, timing->run_count) = (vk_run){0, 0};
    for (; step_on(&walk); sample++) {
        if (walk.row == 0)
            fit.pending = *VK_APPEND(timing->anchors, timing->anchor_count) = (vk_anchor){0, fmax(walk.time_s, 0)};
        if (at_gap(&walk)) {
            sample += (int64_t)fmax(0, round(walk.step_s / timing->period_s) - 1);
            *VK_APPEND(timing->runs, timing->run_count) = (vk_run){walk.row, sample};
        }
        lag_s += walk.time_s - (double)sample * timing->period_s;
        if (++rows < block_rows) continue;
        int64_t middle = sample - rows / 2;
        lag_s /= (double)rows;
        if (isnan(bias_s)) /* The first stamp is as jittery as any, and its row must keep pace with the next ones. */
            bias_s = fabs(lag_s - timing->anchors->time_s) <= 2 * jitter_s ? lag_s - timing->anchors->time_s : 0;
        add_block(&fit, (vk_anchor){middle, (double)middle * timing->period_s + lag_s - bias_s});
        rows = 0, lag_s = 0;
    }
    timing->sample_count = sample;
    finish_anchors(&fit);
}

bool vk_timing_find(vk_timing *timing, const vk_stamps *stamps, vk_recording *recording, vk_error *error) {
    step_survey steps = survey(stamps->numbers);
    *timing = (vk_timing){.period_s = steps.mean * stamps->unit_s};
    if (!(timing->period_s > 0)) return do_not_advance(recording, error);
    double median_s = steps.median * stamps->unit_s, long_s = steps.long_step * stamps->unit_s;
    timing->gap_s = fmax(steps.is_regular ? 1.5 * median_s : 3 * long_s, median_s + SHORTEST_GAP_S);
    if (!measure_period(timing, stamps, recording, error)) return false;
    place_rows(timing, stamps, median_s, steps.is_regular ? 0 : long_s / 2);
    if (timing->is_uneven)
        vk_warn(&recording->warnings, "%s: its rate keeps changing, so its values are interpolated to %.4g a second",
                recording->paths[0], timing->rate_hz);
    return true;
}

void vk_timing_free(vk_timing *timing) {
    free(timing->runs);
    free(timing->anchors);
    *timing = (vk_timing){0};
}

vk_numbers *vk_timing_interpolate(const vk_timing *timing, const vk_stamps *stamps, vk_numbers *values) {
    vk_numbers *even = vk_numbers_new();
    walker walk = start_walk(stamps, timing);
    double start_s = timing->anchor_count ? timing->anchors->time_s : 0, before = NAN;
    while (step_on(&walk)) {
        double value = vk_numbers_at(values, walk.row);
        for (double time_s; (time_s = start_s + (double)even->count / timing->rate_hz) <= walk.time_s;) {
            double behind = walk.step_s > 0 ? (walk.time_s - time_s) / walk.step_s : 0;
            vk_numbers_add(even, behind <= 0 ? value : at_gap(&walk) ? NAN : value + behind * (before - value));
        }
        before = value;
    }
    return even;
}
