/* A board that prints a line of numbers for each sample, as for the Arduino's serial plotter. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/memory.h"
#include "host/base/tty.h"
#include "host/client/foreign.h"
#include "host/formats/table/layout.h"
#include "host/recording/meaning.h"

enum {
    TURN_MS = 250,
    LINE_BYTES = 256,
    FIRST_ROWS = 64,         /* They tell the decimals, and the rate. */
    FIRST_ROWS_US = 2000000, /* Of a slow board, fewer do. */
    GARBLED_BYTES = 32,      /* So many that are no text: the bit rate is another. */
    MOST_DECIMALS = 6,
    RATE_KNOWN_US = 5000000
};

#define RATE_TOLERANCE 0.05
#define CLOCK_STEP_S 0.001 /* Of millis(). */
#define CLOCK_JUMP_S 10.0

static const speed_t speeds[] = {B115200, B9600, B57600, B230400, B38400, B19200};

typedef struct {
    double time_s, values[VK_STREAM_MOST_CHANNELS]; /* NAN where there is none. */
    int64_t arrival_us;
} row;

typedef struct {
    vk_column columns[VK_STREAM_MOST_CHANNELS];
    vk_channel_info channels[VK_STREAM_MOST_CHANNELS];
    size_t column_count, channel_count;
    double time_unit_s; /* 0 without a column of times. */
    double rate_hz;

    vk_foreign *job;
    vk_capture_config config;
    vk_capture capture;
    row rows[FIRST_ROWS], last;
    size_t row_count, filled, garbled, speed, odd_lines;
    double time_s; /* Of the last row, in the recording. */
    char line[LINE_BYTES];
    bool is_in_step; /* A line has ended since the port was opened, so the next is whole. */
} board;

static bool is_list(const board *b) { return b->channels[0].kind == VK_KIND_INTERVALS; }

static bool name_columns(board *b, const char *names, vk_error *error) {
    char *list = vk_copy_text(names), *rest = list;
    bool has_intervals = false;
    for (; rest && b->column_count < VK_COUNT(b->columns); b->column_count++) {
        vk_column *column = &b->columns[b->column_count];
        vk_column_rename(column, vk_next_cell(&rest, ','));
        if (column->role == VK_ROLE_TIME) b->time_unit_s = vk_unit_ratio(*column->unit ? column->unit : "s", "s");
        if (column->role != VK_ROLE_VALUE) continue;
        b->channels[b->channel_count++] = (vk_channel_info){column->name, column->unit, column->kind, .gain = 1};
        has_intervals |= column->kind == VK_KIND_INTERVALS;
    }
    const bool fits = !rest && b->channel_count > 0;
    free(list);
    if (!fits)
        return vk_fail(error, "--columns takes up to %d names, with a signal among them", VK_STREAM_MOST_CHANNELS);
    if (has_intervals) return b->channel_count == 1 || vk_fail(error, "rr_ms must be the only signal in --columns");
    return b->rate_hz > 0 || b->time_unit_s > 0 || vk_fail(error, "--columns needs --rate, or time_ms among its names");
}

bool vk_foreign_check_columns(const char *columns, double rate_hz, vk_error *error) {
    board *b = vk_allocate(1, sizeof *b);
    b->rate_hz = rate_hz;
    const bool fits =
        vk_open_options_check(&(vk_open_options){.columns = columns}, error) && name_columns(b, columns, error);
    free(b);
    return fits;
}

/* ---- From rows to frames. ---- */

/* Where the board's clock has restarted or is garbled, the time of arrival stands in. */
static void place_row(board *b, const row *next) {
    const double period_s = 1 / b->rate_hz, arrival_step_s = (double)(next->arrival_us - b->last.arrival_us) / 1e6;
    double step_s = isnan(next->time_s) ? period_s : next->time_s - b->last.time_s;
    if (isnan(step_s)) step_s = period_s;
    if (step_s < 0 || step_s > arrival_step_s + period_s + CLOCK_JUMP_S) step_s = fmax(arrival_step_s, period_s);
    if (step_s > 1.75 * period_s + CLOCK_STEP_S) vk_capture_skip(&b->capture, 0, (uint64_t)(step_s / period_s - 0.5));
    b->time_s += step_s;
}

static void push_row(board *b, const row *next) {
    int32_t frame[VK_STREAM_MOST_CHANNELS];
    for (size_t i = 0; i < b->channel_count; i++) {
        const double sample = round(next->values[i] * b->channels[i].gain);
        frame[i] = fabs(sample) <= INT32_MAX ? (int32_t)sample : VK_MISSING;
    }
    const bool is_first = b->capture.frame_counts[0] == 0;
    if (!is_first && !is_list(b)) place_row(b, next);
    if (is_first) b->time_s = (double)next->arrival_us / 1e6;
    if (is_first || !is_list(b)) vk_capture_stamp(&b->capture, 0, llround(b->time_s * 1e6));
    vk_capture_push(&b->capture, 0, frame, 1);
    b->last = *next;
}

/* False until the rate is known. */
static bool begin_capture(board *b) {
    const row *first = b->rows, *last = &b->rows[b->row_count - 1];
    while (first < last && isnan(first->time_s)) first++;
    while (first < last && isnan(last->time_s)) last--;
    if (b->rate_hz == 0 && last->time_s > first->time_s)
        b->rate_hz = fmin(fmax((double)(last - first) / (last->time_s - first->time_s), 0.001), 20000);
    if (b->rate_hz == 0 && !is_list(b)) return false;
    const uint32_t seconds = b->rate_hz == round(b->rate_hz) ? 1 : 1000;
    vk_capture_add(&b->capture, b->channels, b->channel_count, is_list(b) ? 0 : (uint32_t)lround(b->rate_hz * seconds),
                   seconds);
    vk_capture_begin(&b->capture, &b->config);
    for (size_t i = 0; i < b->row_count; i++) push_row(b, &b->rows[i]);
    b->job->heard_us = b->last.arrival_us;
    return true;
}

static void take_row(board *b, const row *next) {
    if (b->capture.stream_count > 0) {
        push_row(b, next);
        b->job->heard_us = next->arrival_us;
        return;
    }
    b->rows[b->row_count++] = *next;
    const bool is_due = b->row_count == FIRST_ROWS || next->arrival_us >= b->rows[0].arrival_us + FIRST_ROWS_US;
    if (is_due && !begin_capture(b) && b->row_count == FIRST_ROWS) b->row_count = 0;
}

/* ---- From bytes to rows. ---- */

/* A number may have a label, as in "ecg:512". */
static bool parse_line(board *b, row *parsed) {
    char *rest = NULL;
    size_t count = 0, channel = 0;
    for (char *cell = strtok_r(b->line, ",; \t\r", &rest); cell; cell = strtok_r(NULL, ",; \t\r", &rest)) {
        if (strchr(cell, ':')) cell = strrchr(cell, ':') + 1;
        if (!*cell) continue;
        if (count == b->column_count) return false;
        const vk_role role = b->columns[count++].role;
        double number = NAN;
        if (role != VK_ROLE_SKIP && !vk_is_blank_cell(cell) && !vk_parse_number(cell, &(vk_number_style){0}, &number))
            return false;
        if (role == VK_ROLE_TIME) parsed->time_s = number * b->time_unit_s;
        if (role != VK_ROLE_VALUE) continue;
        const double decimals = strchr(cell, '.') ? fmin((double)strlen(strchr(cell, '.') + 1), MOST_DECIMALS) : 0;
        if (b->capture.stream_count == 0)
            b->channels[channel].gain = fmax(b->channels[channel].gain, pow(10, decimals));
        parsed->values[channel++] = number;
    }
    return count == b->column_count;
}

/* Once there are rows, any other line stands for a sample that is missing: sketches print "!" while a lead is off. */
static void take_line(board *b) {
    row parsed = {.time_s = NAN, .arrival_us = vk_foreign_now_us(b->job)};
    if (!b->line[strspn(b->line, " \t\r")]) return;
    if (parse_line(b, &parsed)) {
        b->garbled = 0;
    } else {
        b->odd_lines++;
        if (b->row_count == 0 || b->time_unit_s > 0) return;
        for (size_t i = 0; i < b->channel_count; i++) parsed.values[i] = NAN;
    }
    take_row(b, &parsed);
}

static void take_byte(board *b, uint8_t byte) {
    if (byte != '\n') {
        b->garbled += byte > '~' || (byte < ' ' && byte != '\r' && byte != '\t');
        if (b->filled + 1 < LINE_BYTES) b->line[b->filled++] = (char)(byte ? byte : '?');
        return;
    }
    b->line[b->filled] = '\0';
    if (b->is_in_step) take_line(b);
    b->filled = 0;
    b->is_in_step = true;
}

static const char *follow(board *b, int descriptor) {
    const char *reason = NULL;
    while (!(reason = vk_foreign_turn(b->job))) {
        uint8_t bytes[4096];
        const ssize_t count = vk_tty_read(descriptor, bytes, sizeof bytes, TURN_MS);
        b->job->is_down = count < 0;
        if (count < 0) return "link";
        for (ssize_t i = 0; i < count; i++) take_byte(b, bytes[i]);
        if (b->capture.stream_count > 0) vk_capture_tick(&b->capture, vk_foreign_now_us(b->job));
        if (b->capture.stream_count > 0 || b->garbled < GARBLED_BYTES) continue;
        b->speed = (b->speed + 1) % VK_COUNT(speeds);
        b->garbled = b->row_count = 0;
        b->is_in_step = false;
        vk_tty_set_speed(descriptor, speeds[b->speed]);
        tcflush(descriptor, TCIFLUSH);
    }
    return reason;
}

/* A sketch's delay() makes a slower rate than its author reckons, and the heart rate is then wrong by as much. */
static void check_rate(const board *b) {
    const int64_t span_us = b->last.arrival_us - b->rows[0].arrival_us;
    if (b->time_unit_s > 0 || is_list(b) || span_us < RATE_KNOWN_US) return;
    const double rate_hz = (double)(b->capture.frame_counts[0] - 1) * 1e6 / (double)span_us;
    if (fabs(rate_hz / b->rate_hz - 1) > RATE_TOLERANCE)
        vk_warn(&b->job->warnings,
                "%s: it printed %.1f lines a second, not %g, so all times and rates in %s are wrong; "
                "correct --rate, or print millis() as time_ms",
                b->job->name, rate_hz, b->rate_hz, b->job->live->path);
}

bool vk_foreign_record_numbers(vk_foreign *job, const char *columns, double rate_hz, vk_error *error) {
    const int descriptor = vk_tty_open(job->name, speeds[0], error);
    if (descriptor < 0) return false;
    board *b = vk_allocate(1, sizeof *b);
    b->job = job;
    b->rate_hz = rate_hz;
    bool done = name_columns(b, columns, error) && vk_foreign_begin(job, &b->config, error);
    if (done) {
        const char *reason = follow(b, descriptor);
        if (b->capture.stream_count == 0 && b->row_count > 0) begin_capture(b);
        check_rate(b);
        done = vk_foreign_end(job, &b->capture, reason,
                              b->odd_lines > 0 ? "check that each of its lines has a number for each of --columns"
                                               : "check that its sketch prints lines, at 9600 to 230400 bit/s");
    }
    close(descriptor);
    free(b);
    return done;
}
