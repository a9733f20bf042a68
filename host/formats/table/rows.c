#include "host/formats/table/rows.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/table/stamps.h"
#include "host/formats/table/timing.h"

#define NO_READING (-999.0) /* What the MAX3010x examples print. */

typedef struct {
    int64_t count, first_line;
} tally;

typedef struct {
    vk_layout *layout;
    vk_lines lines;
    bool month_first, has_date_column, started;
    char *cells[VK_MOST_COLUMNS + 1];
    double values[VK_MOST_COLUMNS];
    double held[VK_MOST_COLUMNS]; /* A row of labelled values, which the next line may add to. */
    bool is_held[VK_MOST_COLUMNS], holds_row;
    tally bad_lines, bad_cells, further_runs;
} reader;

static void note(tally *of, const reader *in) {
    if (of->count++ == 0) of->first_line = in->lines.number;
}

static char *next_row_line(reader *in) {
    for (char *line; (line = vk_next_line(&in->lines));) {
        if (in->lines.number <= (int64_t)in->layout->first_line) continue;
        return in->layout->ends_at_section && *line == '[' ? NULL : line;
    }
    return NULL;
}

/* Fills in a cell for each column, and returns whether the line holds anything. */
static bool cut(reader *in, char *line) {
    static char empty[] = "";
    const vk_layout *layout = in->layout;
    char *prefix = layout->has_prefix ? vk_cut_prefix(&line) : NULL;
    size_t width = layout->column_count - layout->has_prefix, count = 0;
    bool has_text;
    if (layout->shape == VK_SHAPE_LABELLED) {
        has_text = *vk_trim(line) != '\0';
        for (; count < width; count++) in->cells[count] = empty;
        for (char *name, *value; vk_next_pair(&line, &name, &value);)
            for (size_t c = 0; c < width; c++)
                if (strcmp(name, layout->columns[c].title) == 0) in->cells[c] = value;
    } else {
        count = vk_split_cells(line, layout->delimiter, in->cells, width + 1);
        has_text = count > 0;
        if (count > width && !layout->has_header && !layout->ends_at_section) count = 0; /* Two lines ran together. */
    }
    for (; count < width; count++) in->cells[count] = empty;
    if (layout->has_prefix) in->cells[width] = prefix ? prefix : empty;
    return has_text;
}

static bool is_dated(const vk_column *column) { return column->role == VK_ROLE_STAMP || column->role == VK_ROLE_DATE; }

/* How a table's dates fare in one order. */
typedef struct {
    bool impossible;
    double lowest_s, highest_s;
} trial;

static void try_order(trial *order, const vk_stamp *stamp, bool month_first) {
    double time_s = vk_stamp_seconds(stamp, month_first);
    order->impossible = order->impossible || isnan(time_s);
    order->lowest_s = fmin(order->lowest_s, time_s);
    order->highest_s = fmax(order->highest_s, time_s);
}

/* A day past the 12th settles it, and so does a midnight: in the wrong order it lasts a month. Within one day the
 * order changes no result but the start, which is then left without its date. */
static bool settle_date_order(reader *in, const vk_input *input, bool *knows_date, vk_error *error) {
    const vk_layout *layout = in->layout;
    size_t column = 0;
    while (column < layout->column_count && !is_dated(&layout->columns[column])) column++;
    *knows_date = true;
    in->month_first = layout->options->dates && strcmp(layout->options->dates, "mdy") == 0;
    if (column == layout->column_count || layout->options->dates) return true;
    trial day = {false, INFINITY, -INFINITY}, month = day;
    vk_lines_open(&in->lines, input);
    vk_stamp stamp;
    for (char *line; !day.impossible && !month.impossible && (line = next_row_line(in));) {
        if (!cut(in, line) || !vk_parse_stamp(in->cells[column], &stamp)) continue;
        if (!stamp.either_order) break;
        try_order(&day, &stamp, false);
        try_order(&month, &stamp, true);
    }
    vk_lines_close(&in->lines);
    double day_span_s = day.highest_s - day.lowest_s, month_span_s = month.highest_s - month.lowest_s;
    in->month_first = day.impossible || (!month.impossible && month_span_s < day_span_s);
    if (day.impossible || month.impossible || day.lowest_s > day.highest_s) return true;
    if (day_span_s == month_span_s && day.lowest_s != month.lowest_s) {
        *knows_date = false;
        vk_warn(&layout->recording->warnings,
                "%s: its date could have the day or the month first, so only the time of day is "
                "used; give --dates dmy or --dates mdy",
                layout->path);
    }
    return fmin(day_span_s, month_span_s) < 27.0 * VK_DAY_S ||
           vk_fail(error, "%s: its dates could have the day or the month first; give --dates dmy or --dates mdy",
                   layout->path);
}

static bool parse_stamp(reader *in, vk_column *column, const char *cell, double *time_s) {
    vk_stamp stamp;
    if (!vk_parse_stamp(cell, &stamp)) return false;
    *time_s = vk_stamp_seconds(&stamp, in->month_first);
    if (!in->started && !stamp.has_date && !stamp.has_seconds && *time_s <= 60 && column == in->layout->columns)
        vk_warn(&in->layout->recording->warnings,
                "%s: its time %.20s is taken for hours and minutes; write minutes and seconds as 0:01:30",
                in->layout->path, cell);
    if (stamp.decimals > column->style.decimals) column->style.decimals = stamp.decimals;
    if (!in->started && stamp.has_zone) {
        in->layout->recording->has_zone = true;
        in->layout->recording->zone_minutes = stamp.zone_minutes;
    }
    return !isnan(*time_s);
}

/* A row has some value or some sign for none; a time alone makes one only if nothing else is amiss. */
static bool parse_row(reader *in) {
    const vk_layout *layout = in->layout;
    size_t good = 0, bad = 0, timed = 0;
    double date_s = 0;
    for (size_t c = 0; c < layout->column_count; c++) {
        vk_column *column = &layout->columns[c];
        const char *cell = in->cells[c];
        double *value = &in->values[c];
        if (column->role == VK_ROLE_SKIP) continue;
        if (is_dated(column) ? parse_stamp(in, column, cell, value) : vk_parse_number(cell, &column->style, value)) {
            good += column->role == VK_ROLE_VALUE;
            timed += column->role != VK_ROLE_VALUE && !(layout->has_prefix && c + 1 == layout->column_count);
            if (column->role == VK_ROLE_DATE && date_s == 0) date_s = *value;
            if (layout->shape == VK_SHAPE_LABELLED && *value == NO_READING && column->kind != VK_KIND_ECG) *value = NAN;
            continue;
        }
        *value = NAN;
        bool is_blank = vk_is_blank_cell(cell);
        good += is_blank && *cell;
        bad += !is_blank && !(column->role == VK_ROLE_VALUE && column->kind == VK_KIND_UNKNOWN && layout->has_header &&
                              good + timed > 0);
    }
    if (good <= bad && (timed == 0 || good + timed < bad)) return false;
    if (bad > 0 && vk_is_one_of(in->cells[0], "total|totals|sum|mean|average|summe|gesamt|mittelwert")) return false;
    if (bad > 0) note(&in->bad_cells, in);
    for (size_t c = 0; in->has_date_column && c < layout->column_count; c++)
        if (layout->columns[c].role == VK_ROLE_STAMP && in->values[c] < 2 * VK_DAY_S)
            in->values[c] += date_s != 0 ? date_s : NAN;
    return true;
}

static bool is_vetoed(const reader *in) {
    for (size_t c = 0; c < in->layout->column_count; c++)
        if (in->layout->columns[c].role == VK_ROLE_VETO && in->values[c] != 0) return true;
    return false;
}

static void add_row(const reader *in, const double *values, vk_numbers **columns) {
    for (size_t c = 0; c < in->layout->column_count; c++)
        if (columns[c]) vk_numbers_add(columns[c], values[c]);
}

static void add_held_row(reader *in, vk_numbers **columns) {
    if (in->holds_row) add_row(in, in->held, columns);
    for (size_t c = 0; c < in->layout->column_count; c++) in->held[c] = NAN, in->is_held[c] = false;
    in->holds_row = false;
}

/* A sketch may print each value of a sample on a line of its own, so a row lasts until a name comes again. */
static void join_labelled(reader *in, vk_numbers **columns) {
    const vk_layout *layout = in->layout;
    bool begins_row = !in->holds_row;
    for (size_t c = 0; c < layout->column_count - layout->has_prefix; c++)
        begins_row |= in->is_held[c] && *in->cells[c];
    if (begins_row) add_held_row(in, columns);
    for (size_t c = 0; c < layout->column_count; c++)
        if (!in->is_held[c] && *in->cells[c]) in->held[c] = in->values[c], in->is_held[c] = true;
    in->holds_row = true;
}

static void read_lines(reader *in, vk_numbers **columns) {
    for (char *line; (line = next_row_line(in));) {
        if (!cut(in, line)) continue;
        if (!parse_row(in)) {
            note(&in->bad_lines, in);
            continue;
        }
        if (is_vetoed(in)) continue;
        in->started = true;
        if (in->layout->shape == VK_SHAPE_LABELLED)
            join_labelled(in, columns);
        else
            add_row(in, in->values, columns);
    }
    add_held_row(in, columns);
}

static void read_run(reader *in, vk_numbers *numbers) {
    const vk_layout *layout = in->layout;
    for (char *line; numbers && (line = next_row_line(in));) {
        char *rest = line, delimiter = layout->delimiter;
        if (layout->packed_cell) {
            for (size_t cell = 0; cell < layout->packed_cell && rest; cell++) line = vk_next_cell(&rest, delimiter);
            rest = line + (*line == '[');
            rest[strcspn(rest, "]")] = '\0';
            delimiter = strchr(rest, ',') ? ',' : ' ';
        }
        if (numbers->count > 0 && *line) note(&in->further_runs, in);
        while (rest) {
            const char *cell = vk_next_cell(&rest, delimiter);
            double value;
            bool parsed = vk_parse_number(cell, &layout->columns->style, &value);
            if (!parsed && !vk_is_blank_cell(cell)) note(&in->bad_cells, in);
            if (*cell) vk_numbers_add(numbers, parsed ? value : NAN);
        }
        if (layout->packed_cell) return;
    }
}

static void warn_of(const reader *in, const tally *count, const char *what) {
    if (count->count > 0)
        vk_warn(&in->layout->recording->warnings, "%s: line %" PRId64 " %s (%" PRId64 " such in all)", in->layout->path,
                count->first_line, what, count->count);
}

static void set_start(vk_layout *layout, vk_numbers **columns, bool knows_date) {
    size_t c = 0;
    while (c < layout->column_count && (layout->columns[c].role != VK_ROLE_STAMP || columns[c]->filled == 0)) c++;
    if (c == layout->column_count || layout->recording->has_start) return;
    double start_s = vk_usual_step(columns[c]) < 0 ? columns[c]->last : columns[c]->first;
    layout->recording->start_s = knows_date ? start_s : fmod(start_s, VK_DAY_S);
    layout->recording->has_start = start_s != 0; /* A stopwatch tells no time of day. */
}

bool vk_read_rows(vk_layout *layout, const vk_input *input, vk_numbers **columns, vk_error *error) {
    reader *in = vk_allocate(1, sizeof *in);
    in->layout = layout;
    for (size_t c = 0; c < layout->column_count; c++) {
        vk_role role = layout->columns[c].role;
        in->has_date_column = in->has_date_column || role == VK_ROLE_DATE;
        if (role == VK_ROLE_VALUE || role == VK_ROLE_TIME || role == VK_ROLE_STAMP) columns[c] = vk_numbers_new();
    }
    bool knows_date, read = settle_date_order(in, input, &knows_date, error);
    if (read) {
        vk_lines_open(&in->lines, input);
        if (layout->shape == VK_SHAPE_RUN_ON)
            read_run(in, columns[0]);
        else
            read_lines(in, columns);
        read = vk_lines_check(&in->lines, error);
        vk_lines_close(&in->lines);
    }
    for (size_t c = 0; c < layout->column_count && read; c++)
        read = !columns[c] || vk_numbers_finish(columns[c], layout->path, error);
    warn_of(in, &in->bad_lines, "is no row of the table, and is left out");
    warn_of(in, &in->bad_cells, "has a cell that is no number, which is left empty");
    warn_of(in, &in->further_runs, "is taken to go on with the same signal");
    if (read) set_start(layout, columns, knows_date);
    free(in);
    return read;
}
