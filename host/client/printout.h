/* Makes a recording out of a board that prints a line of numbers for each sample, as for the Arduino's serial plotter.
 * It has no I/O and no clock. Times are microseconds from the recording's start. */
#ifndef VK_CLIENT_PRINTOUT_H
#define VK_CLIENT_PRINTOUT_H

#include "host/client/capture.h"
#include "host/formats/table/layout.h"

enum { VK_PRINTOUT_LINE_BYTES = 256, VK_PRINTOUT_FIRST_ROWS = 64 /* They tell the decimals, and the rate. */ };

typedef struct {
    double time_s, values[VK_STREAM_MOST_CHANNELS]; /* NAN where there is none. */
    int64_t arrival_us;
} vk_printed_row;

/* It must not move. */
typedef struct {
    vk_capture_config config; /* For the caller to set, after init. */
    vk_capture capture;       /* It begins once the first rows are there; the caller then finishes it. */
    int64_t heard_us;         /* Of the capture's last row; negative before it begins. */
    size_t odd_lines;         /* Those that are no row. */

    /* Private. */
    vk_column columns[VK_STREAM_MOST_CHANNELS];
    vk_channel_info channels[VK_STREAM_MOST_CHANNELS];
    size_t column_count, channel_count, row_count, filled, garbled;
    double time_unit_s; /* 0 without a column of times. */
    double rate_hz;
    vk_printed_row rows[VK_PRINTOUT_FIRST_ROWS], last;
    double time_s; /* Of the last row, in the recording. */
    char line[VK_PRINTOUT_LINE_BYTES];
    bool is_in_step; /* A line has ended, so the next is whole. */
} vk_printout;

/* The columns are as for a table; the rate may be 0 if one of them is the time. */
bool vk_printout_init(vk_printout *printout, const char *columns, double rate_hz, vk_error *error);

/* False where the first bytes are no text, as at another bit rate: it has then forgotten them. */
bool vk_printout_take(vk_printout *printout, const uint8_t *bytes, size_t size, int64_t now_us);

/* At the end: begins the capture with the few rows that there are, if it can. */
void vk_printout_flush(vk_printout *printout);

/* The rate at which rows came, if that is not the one that was given and nothing else times them; else 0. */
double vk_printout_other_rate(const vk_printout *printout);

#endif
