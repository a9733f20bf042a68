#include "host/client/printout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/recording/meaning.h"

enum {
    FIRST_ROWS_US = 2000000, /* Of a slow board, the rows of so long will do as its first. */
    GARBLED_BYTES = 32,      /* So many that are no text: the bit rate is another. */
    MOST_DECIMALS = 6,
    LARGEST_FIRST_SAMPLE = 1 << 24, /* A float has no more digits, and the signal may still grow a hundredfold. */
    RATE_KNOWN_US = 5000000
};

#define RATE_TOLERANCE 0.05
#define CLOCK_STEP_S 0.001 /* Of millis(). */
#define CLOCK_JUMP_S 10.0

static bool is_list(const vk_printout *p) { return p->channels[0].kind == VK_KIND_INTERVALS; }

static bool name_columns(vk_printout *p, const char *names, vk_error *error) {
    char *list = vk_copy_text(names), *rest = list;
    bool has_intervals = false;
    for (; rest && p->column_count < VK_COUNT(p->columns); p->column_count++) {
        vk_column *column = &p->columns[p->column_count];
        vk_column_rename(column, vk_next_cell(&rest, ','));
        if (column->role == VK_ROLE_TIME) p->time_unit_s = vk_unit_ratio(*column->unit ? column->unit : "s", "s");
        if (column->role != VK_ROLE_VALUE) continue;
        p->channels[p->channel_count++] = (vk_channel_info){column->name, column->unit, column->kind, .gain = 1};
        has_intervals |= column->kind == VK_KIND_INTERVALS;
    }
    const bool fits = !rest && p->channel_count > 0;
    free(list);
    if (!fits)
        return vk_fail(error, "--columns takes up to %d names, with a signal among them", VK_STREAM_MOST_CHANNELS);
    if (has_intervals) return p->channel_count == 1 || vk_fail(error, "rr_ms must be the only signal in --columns");
    return p->rate_hz > 0 || p->time_unit_s > 0 || vk_fail(error, "--columns needs --rate, or time_ms among its names");
}

bool vk_printout_init(vk_printout *p, const char *columns, double rate_hz, vk_error *error) {
    *p = (vk_printout){.heard_us = -1, .rate_hz = rate_hz};
    return vk_open_options_check(&(vk_open_options){.columns = columns}, error) && name_columns(p, columns, error);
}

/* ---- From rows to frames. ---- */

/* Where the board's clock has restarted or is garbled, the time of arrival stands in. */
static void place_row(vk_printout *p, const vk_printed_row *next) {
    const double period_s = 1 / p->rate_hz, arrival_step_s = (double)(next->arrival_us - p->last.arrival_us) / 1e6;
    double step_s = isnan(next->time_s) ? period_s : next->time_s - p->last.time_s;
    if (isnan(step_s)) step_s = period_s;
    if (step_s < 0 || step_s > arrival_step_s + period_s + CLOCK_JUMP_S) step_s = fmax(arrival_step_s, period_s);
    if (step_s > 1.75 * period_s + CLOCK_STEP_S) vk_capture_skip(&p->capture, 0, (uint64_t)(step_s / period_s - 0.5));
    p->time_s += step_s;
}

static void push_row(vk_printout *p, const vk_printed_row *next) {
    int32_t frame[VK_STREAM_MOST_CHANNELS];
    for (size_t i = 0; i < p->channel_count; i++) {
        const double sample = round(next->values[i] * p->channels[i].gain);
        frame[i] = fabs(sample) <= INT32_MAX ? (int32_t)sample : VK_MISSING;
    }
    const bool is_first = p->capture.frame_counts[0] == 0;
    if (!is_first && !is_list(p)) place_row(p, next);
    if (is_first) p->time_s = (double)next->arrival_us / 1e6;
    if (is_first || !is_list(p)) vk_capture_stamp(&p->capture, 0, llround(p->time_s * 1e6));
    vk_capture_push(&p->capture, 0, frame, 1);
    p->last = *next;
}

/* Of a number such as 91234.000000 the last decimals go, or it would not fit a sample. */
static void leave_headroom(vk_printout *p, size_t channel) {
    vk_channel_info *info = &p->channels[channel];
    for (size_t i = 0; i < p->row_count; i++)
        while (info->gain > 1 && fabs(p->rows[i].values[channel]) * info->gain > LARGEST_FIRST_SAMPLE) info->gain /= 10;
}

/* False until the rate is known. */
static bool begin_capture(vk_printout *p) {
    const vk_printed_row *first = p->rows, *last = &p->rows[p->row_count - 1];
    while (first < last && isnan(first->time_s)) first++;
    while (first < last && isnan(last->time_s)) last--;
    if (p->rate_hz == 0 && last->time_s > first->time_s)
        p->rate_hz = fmin(fmax((double)(last - first) / (last->time_s - first->time_s), 0.001), 20000);
    if (p->rate_hz == 0 && !is_list(p)) return false;
    for (size_t i = 0; i < p->channel_count; i++) leave_headroom(p, i);
    const uint32_t seconds = p->rate_hz == round(p->rate_hz) ? 1 : 1000;
    vk_capture_add(&p->capture, p->channels, p->channel_count, is_list(p) ? 0 : (uint32_t)lround(p->rate_hz * seconds),
                   seconds);
    vk_capture_begin(&p->capture, &p->config);
    for (size_t i = 0; i < p->row_count; i++) push_row(p, &p->rows[i]);
    p->heard_us = p->last.arrival_us;
    return true;
}

static void take_row(vk_printout *p, const vk_printed_row *next) {
    if (p->capture.stream_count > 0) {
        push_row(p, next);
        p->heard_us = next->arrival_us;
        return;
    }
    p->rows[p->row_count++] = *next;
    const bool is_due =
        p->row_count == VK_PRINTOUT_FIRST_ROWS || next->arrival_us >= p->rows[0].arrival_us + FIRST_ROWS_US;
    if (is_due && !begin_capture(p) && p->row_count == VK_PRINTOUT_FIRST_ROWS) p->row_count = 0;
}

/* ---- From bytes to rows. ---- */

/* A number may have a label, as in "ecg:512". */
static bool parse_line(vk_printout *p, vk_printed_row *parsed) {
    char *rest = NULL;
    size_t count = 0, channel = 0;
    for (char *cell = strtok_r(p->line, ",; \t\r", &rest); cell; cell = strtok_r(NULL, ",; \t\r", &rest)) {
        if (strchr(cell, ':')) cell = strrchr(cell, ':') + 1;
        if (!*cell) continue;
        if (count == p->column_count) return false;
        const vk_role role = p->columns[count++].role;
        double number = NAN;
        if (role != VK_ROLE_SKIP && !vk_is_blank_cell(cell) && !vk_parse_number(cell, &(vk_number_style){0}, &number))
            return false;
        if (role == VK_ROLE_TIME) parsed->time_s = number * p->time_unit_s;
        if (role != VK_ROLE_VALUE) continue;
        const double decimals = strchr(cell, '.') ? fmin((double)strlen(strchr(cell, '.') + 1), MOST_DECIMALS) : 0;
        if (p->capture.stream_count == 0)
            p->channels[channel].gain = fmax(p->channels[channel].gain, pow(10, decimals));
        parsed->values[channel++] = number;
    }
    return count == p->column_count;
}

/* Once there are rows, any other line stands for a sample that is missing: sketches print "!" while a lead is off. */
static void take_line(vk_printout *p, int64_t now_us) {
    vk_printed_row parsed = {.time_s = NAN, .arrival_us = now_us};
    if (!p->line[strspn(p->line, " \t\r")]) return;
    if (parse_line(p, &parsed)) {
        p->garbled = 0;
    } else {
        p->odd_lines++;
        if (p->row_count == 0 || p->time_unit_s > 0) return;
        for (size_t i = 0; i < p->channel_count; i++) parsed.values[i] = NAN;
    }
    take_row(p, &parsed);
}

static void take_byte(vk_printout *p, uint8_t byte, int64_t now_us) {
    if (byte != '\n') {
        p->garbled += byte > '~' || (byte < ' ' && byte != '\r' && byte != '\t');
        if (p->filled + 1 < VK_PRINTOUT_LINE_BYTES) p->line[p->filled++] = (char)(byte ? byte : '?');
        return;
    }
    p->line[p->filled] = '\0';
    if (p->is_in_step) take_line(p, now_us);
    p->filled = 0;
    p->is_in_step = true;
}

bool vk_printout_take(vk_printout *p, const uint8_t *bytes, size_t size, int64_t now_us) {
    for (size_t i = 0; i < size; i++) take_byte(p, bytes[i], now_us);
    if (p->capture.stream_count > 0) vk_capture_tick(&p->capture, now_us);
    if (p->capture.stream_count > 0 || p->garbled < GARBLED_BYTES) return true;
    p->garbled = p->row_count = 0;
    p->is_in_step = false;
    return false;
}

void vk_printout_flush(vk_printout *p) {
    if (p->capture.stream_count == 0 && p->row_count > 0) begin_capture(p);
}

double vk_printout_other_rate(const vk_printout *p) {
    const int64_t span_us = p->last.arrival_us - p->rows[0].arrival_us;
    if (p->time_unit_s > 0 || is_list(p) || span_us < RATE_KNOWN_US) return 0;
    const double rate_hz = (double)(p->capture.frame_counts[0] - 1) * 1e6 / (double)span_us;
    return fabs(rate_hz / p->rate_hz - 1) > RATE_TOLERANCE ? rate_hz : 0;
}
