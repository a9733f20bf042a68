#include "host/formats/table/channels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/formats/table/guess.h"
#include "host/formats/table/timing.h"
#include "host/recording/meaning.h"

#define RATE_TOLERANCE 0.02
#define DENSE_SHARE 0.6 /* A column with fewer cells filled has a rate of its own. */
#define ROUNDED_RANGE 8388607.0

typedef struct {
    vk_numbers *values;
    double counts_per_value;
    vk_run *runs;
    size_t run_count;
} source;

typedef struct {
    source *sources;
    size_t count;
} table;

static size_t run_at(const source *from, int64_t sample) {
    size_t low = 0, high = from->run_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(from->runs[middle].sample <= sample ? &low : &high) = middle;
    }
    return low;
}

static void read_samples(vk_recording *recording, int number, int64_t first, size_t count, int32_t *samples) {
    const source *from = &((table *)recording->reader.state)->sources[number];
    const vk_run *run = &from->runs[run_at(from, first)], *last = &from->runs[from->run_count - 1];
    for (size_t i = 0; i < count; i++, first++) {
        while (run < last && first >= run[1].sample) run++;
        int64_t row = run->row + first - run->sample;
        double counts =
            run < last && row >= run[1].row ? NAN : vk_numbers_at(from->values, row) * from->counts_per_value;
        samples[i] = isnan(counts) ? VK_MISSING : (int32_t)(counts < 0 ? counts - 0.5 : counts + 0.5);
    }
}

static void close_table(void *state) {
    table *held = state;
    for (size_t i = 0; i < held->count; i++) {
        vk_numbers_free(held->sources[i].values);
        free(held->sources[i].runs);
    }
    free(held->sources);
    free(held);
}

/* Every decimal is kept where 31 bits hold them all. Else the file has a program's floats, which 24 bits do for. */
static double counts_per_value(const vk_numbers *values, int decimals) {
    double largest = fmax(fabs(values->lowest), fabs(values->highest)), exact = pow(10, fmin(decimals, 30));
    if (largest * exact < INT32_MAX) return exact;
    return pow(10, fmin(floor(log10((decimals > 0 ? ROUNDED_RANGE : INT32_MAX - 1.0) / largest)), 30));
}

static void *copy_of(const void *items, size_t count, size_t size) {
    return count ? memcpy(vk_allocate(count, size), items, count * size) : NULL;
}

static vk_channel *add_channel(vk_recording *recording, const vk_column *column, vk_numbers *values,
                               const vk_timing *timing) {
    table *held = recording->reader.state;
    source *added = VK_APPEND(held->sources, held->count);
    int decimals = column->style.decimals + (timing->is_uneven ? 1 : 0);
    *added = (source){values, counts_per_value(values, decimals),
                      copy_of(timing->runs, timing->run_count, sizeof(vk_run)), timing->run_count};
    bool is_fahrenheit = strcmp(column->unit, "degF") == 0;
    vk_channel *channel =
        vk_recording_add_channel(recording, column->name, is_fahrenheit ? "degC" : column->unit, column->kind);
    channel->gain = added->counts_per_value / (is_fahrenheit ? 5.0 / 9 : column->scale != 0 ? column->scale : 1);
    channel->zero = added->counts_per_value * (is_fahrenheit ? 32 : column->offset);
    channel->highest = (int32_t)fmin(column->highest * added->counts_per_value, INT32_MAX);
    channel->rate_hz = timing->rate_hz;
    channel->count = timing->sample_count > 0 && !timing->is_uneven ? timing->sample_count : values->count;
    channel->anchors = copy_of(timing->anchors, timing->anchor_count, sizeof(vk_anchor));
    channel->anchor_count = timing->anchor_count;
    return channel;
}

static vk_channel *add_plain_channel(vk_recording *recording, const vk_column *column, vk_numbers *values,
                                     double rate_hz) {
    return add_channel(recording, column, values, &(vk_timing){rate_hz, &(vk_run){0, 0}, 1, .anchors = NULL});
}

/* Of `numbers`, the rows in which `filled` is not empty. */
static vk_numbers *filled_rows(vk_numbers *numbers, vk_numbers *filled, const char *path, bool *held, vk_error *error) {
    vk_numbers *kept = vk_numbers_new();
    for (int64_t row = 0; row < numbers->count; row++)
        if (!isnan(vk_numbers_at(filled, row))) vk_numbers_add(kept, vk_numbers_at(numbers, row));
    *held = vk_numbers_finish(kept, path, error) && *held;
    return kept;
}

/* A stamp may stand at its interval's start or end. Stamps that follow the intervals exactly show a single beat left
 * out; those of a radio's packets show only a longer gap. */
static void find_lost_beats(vk_channel *channel, vk_numbers *values, const vk_stamps *stamps, double value_s) {
    int64_t at_start = 0, at_end = 0;
    for (int64_t row = 1; row < values->count; row++) {
        double before = vk_numbers_at(stamps->numbers, row - 1),
               step_s = (vk_numbers_at(stamps->numbers, row) - before) * stamps->unit_s;
        at_start += fabs(step_s - vk_numbers_at(values, row - 1) * value_s) < 0.003;
        at_end += fabs(step_s - vk_numbers_at(values, row) * value_s) < 0.003;
    }
    double tolerance_s = 2 * (at_start > at_end ? at_start : at_end) > values->count ? 0.25 : 3, sum_s = 0,
           offset_s = NAN;
    for (int64_t row = 0; row < values->count; row++) {
        double length_s = fmax(0, vk_numbers_at(values, row) * value_s);
        double start_s = (vk_numbers_at(stamps->numbers, row) - stamps->origin) * stamps->unit_s -
                         (at_start > at_end ? 0 : length_s);
        if (isnan(offset_s)) offset_s = start_s - sum_s;
        if (stamps->is_clock && start_s - offset_s < sum_s - VK_DAY_S / 2.0) offset_s -= VK_DAY_S;
        if (start_s - offset_s > sum_s + tolerance_s) {
            sum_s = start_s - offset_s;
            *VK_APPEND(channel->anchors, channel->anchor_count) = (vk_anchor){row, sum_s};
        }
        sum_s += length_s;
    }
}

/* Without stamps, an empty cell amid filled ones is an interval that was taken out: its neighbours were not adjacent.
 */
static void keep_holes(vk_layout *layout, vk_channel *channel, vk_numbers *cells, double value_s) {
    int64_t kept = 0, holes = 0, all_holes = 0;
    double sum_s = 0, length_s = 0;
    for (int64_t row = 0; row < cells->count; row++) {
        const double value = vk_numbers_at(cells, row);
        if (isnan(value)) {
            holes += kept > 0;
            continue;
        }
        sum_s += (double)holes * length_s;
        if (holes > 0) *VK_APPEND(channel->anchors, channel->anchor_count) = (vk_anchor){kept, sum_s};
        length_s = fmax(0, value * value_s);
        sum_s += length_s;
        all_holes += holes;
        holes = 0;
        kept++;
    }
    if (all_holes > 0)
        vk_warn(&layout->recording->warnings,
                "%s: %lld of the intervals are missing. Each is a gap, taken to be as long as the interval before it, "
                "so later times are estimates",
                layout->path, (long long)all_holes);
}

static void add_intervals(vk_layout *layout, const vk_column *column, vk_numbers *cells, vk_numbers *values,
                          const vk_stamps *stamps) {
    vk_recording *recording = layout->recording;
    vk_channel *channel = add_plain_channel(recording, column, values, 0);
    const double value_s = vk_unit_ratio(column->unit, "s");
    if (stamps->numbers)
        find_lost_beats(channel, values, stamps, value_s);
    else if ((double)cells->filled >= DENSE_SHARE * (double)cells->count)
        keep_holes(layout, channel, cells, value_s);
    vk_interval_walk walk = {.recording = recording, .channel = channel};
    while (vk_next_interval(&walk)) recording->duration_s = fmax(recording->duration_s, walk.end_s);
}

static bool add_timed(vk_layout *layout, const vk_column *column, vk_numbers *values, const vk_stamps *stamps,
                      const vk_timing *timing, vk_error *error) {
    bool held = true;
    if (timing->is_uneven) {
        vk_numbers *even = vk_timing_interpolate(timing, stamps, values);
        vk_numbers_free(values);
        values = even;
        held = vk_numbers_finish(values, layout->path, error);
    }
    add_channel(layout->recording, column, values, timing);
    return held;
}

/* A column with times of its own: a list of intervals, or one that only some rows fill. */
static bool add_sparse(vk_layout *layout, const vk_column *column, vk_numbers *sparse, vk_stamps stamps,
                       vk_error *error) {
    bool held = true;
    vk_numbers *values = filled_rows(sparse, sparse, layout->path, &held, error);
    if (stamps.numbers) stamps.numbers = filled_rows(stamps.numbers, sparse, layout->path, &held, error);
    vk_timing timing = {0};
    if (held && column->kind == VK_KIND_INTERVALS)
        add_intervals(layout, column, sparse, values, &stamps);
    else if (held && vk_timing_find(&timing, &stamps, layout->recording, &(vk_error){{0}}))
        held = add_timed(layout, column, values, &stamps, &timing, error);
    else
        vk_numbers_free(values);
    vk_timing_free(&timing);
    vk_numbers_free(stamps.numbers);
    return held;
}

static void compare_rates(const vk_layout *layout, double measured_hz) {
    if (layout->rate_hz > 0 && fabs(measured_hz / layout->rate_hz - 1) > RATE_TOLERANCE)
        vk_warn(&layout->recording->warnings,
                "%s: the rate is stated as %.6g Hz, but the time stamps give %.6g Hz, which is used", layout->path,
                layout->rate_hz, measured_hz);
}

static bool has_intervals(const vk_layout *layout) {
    for (size_t c = 0; c < layout->column_count; c++)
        if (layout->columns[c].role == VK_ROLE_VALUE && layout->columns[c].kind == VK_KIND_INTERVALS) return true;
    return false;
}

static bool add_column(vk_layout *layout, const vk_column *column, vk_numbers **values, const vk_stamps *stamps,
                       vk_timing *shared, vk_error *error) {
    vk_numbers *taken = *values;
    bool is_sparse = stamps->numbers && (double)taken->filled < DENSE_SHARE * (double)taken->count && taken->filled > 1;
    if (column->kind == VK_KIND_INTERVALS || is_sparse) return add_sparse(layout, column, taken, *stamps, error);
    const bool is_waveform = column->kind != VK_KIND_UNKNOWN && column->kind <= VK_KIND_ROTATION;
    if (!stamps->numbers && layout->rate_hz <= 0) /* Beside a list of intervals stand each beat's number or rate. */
        return (!is_waveform && has_intervals(layout)) ||
               vk_fail(error, "%s: has no time column and states no rate; give --rate HZ", layout->path);
    if (stamps->numbers && shared->run_count == 0) {
        if (!vk_timing_find(shared, stamps, layout->recording, error)) return false;
        compare_rates(layout, 1 / shared->period_s);
    }
    *values = NULL;
    if (stamps->numbers) return add_timed(layout, column, taken, stamps, shared, error);
    return add_plain_channel(layout->recording, column, taken, layout->rate_hz);
}

bool vk_make_channels(vk_layout *layout, vk_numbers **columns, vk_error *error) {
    layout->recording->reader = (vk_reader){read_samples, close_table, vk_allocate(1, sizeof(table))};
    vk_stamps stamps;
    vk_timing shared = {0};
    bool made = vk_guess_meanings(layout, columns, error) && vk_choose_stamps(layout, columns, &stamps, error);
    for (size_t c = 0; c < layout->column_count && made; c++)
        if (layout->columns[c].role == VK_ROLE_VALUE && columns[c]->filled > 0)
            made = add_column(layout, &layout->columns[c], &columns[c], &stamps, &shared, error);
    vk_timing_free(&shared);
    return made;
}
