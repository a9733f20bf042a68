#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/escape.h"
#include "host/base/memory.h"
#include "host/base/number.h"
#include "host/base/output.h"
#include "host/formats/table/table.h"
#include "host/recording/meaning.h"

enum { WINDOW = 1024, MOST_DECIMALS = 9 };

typedef struct {
    const vk_channel *channel;
    int decimals;
    int64_t next;
    double time_s; /* Of the next sample; infinite after the last. */
    int32_t samples[WINDOW];
} cursor;

/* The fewest that give each count exactly, or else that keep neighbouring counts well apart. */
static int decimals_for(const vk_channel *channel) {
    int enough = (int)fmin(fmax(ceil(log10(fabs(channel->gain))) + 2, 0), MOST_DECIMALS);
    for (int decimals = 0; decimals < enough; decimals++) {
        double count = pow(10, decimals) / channel->gain, zero = count * channel->zero;
        if (fabs(count) > 0.5 && fabs(count - round(count)) < 1e-9 && fabs(zero - round(zero)) < 1e-6) return decimals;
    }
    return enough;
}

static void write_title(const vk_channel *channel, FILE *file) {
    char *name = vk_telling_name(channel);
    char *title = *channel->unit ? vk_format_text("%s (%s)", name, channel->unit) : vk_copy_text(name);
    free(name);
    fputc(',', file);
    vk_put_csv_text(file, title);
    free(title);
}

static void advance(vk_recording *recording, cursor *at, int64_t to) {
    at->next = to;
    at->time_s = to < at->channel->count ? vk_channel_time(at->channel, (double)to) : INFINITY;
    if (to % WINDOW == 0) vk_recording_read(recording, at->channel, to, WINDOW, at->samples);
}

/* Each sample stands once, in the row nearest its time; slower channels leave the other rows empty. */
static void write_samples(vk_recording *recording, cursor *cursors, size_t count, FILE *file) {
    double fastest_hz = 0;
    for (size_t i = 0; i < count; i++) {
        advance(recording, &cursors[i], 0);
        fastest_hz = fmax(fastest_hz, cursors[i].channel->rate_hz);
    }
    char *row = vk_allocate(count + 2, VK_NUMBER_SIZE);
    while (!ferror(file)) {
        double time_s = INFINITY, row_s = NAN;
        for (size_t i = 0; i < count; i++) time_s = fmin(time_s, cursors[i].time_s);
        if (isinf(time_s)) break;
        double until_s = time_s + 0.75 / fastest_hz;
        for (size_t i = 0; i < count && isnan(row_s); i++)
            if (cursors[i].channel->rate_hz == fastest_hz && cursors[i].time_s < until_s) row_s = cursors[i].time_s;
        char *end = vk_put_short_number(row, isnan(row_s) ? time_s : row_s, fastest_hz > 2000 ? 7 : 6);
        for (cursor *at = cursors; at < cursors + count; at++) {
            *end++ = ',';
            if (at->time_s >= until_s) continue;
            int32_t sample = at->samples[at->next % WINDOW];
            if (sample != VK_MISSING)
                end = vk_put_number(end, (sample - at->channel->zero) / at->channel->gain, at->decimals);
            advance(recording, at, at->next + 1);
        }
        *end++ = '\n';
        fwrite(row, 1, (size_t)(end - row), file);
    }
    free(row);
}

static void write_intervals(vk_recording *recording, const vk_channel *channel, FILE *file) {
    fputs(",rr_ms\n", file);
    vk_interval_walk walk = {.recording = recording, .channel = channel};
    while (vk_next_interval(&walk))
        fprintf(file, "%.4f,%.10g\n", walk.end_s, round((walk.end_s - walk.start_s) * 1e6) / 1e3);
}

bool vk_table_write(vk_recording *recording, const char *path, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    cursor *cursors = vk_allocate(recording->channel_count, sizeof *cursors);
    const vk_channel *intervals = vk_recording_find(recording, VK_KIND_INTERVALS, NULL);
    size_t count = 0;
    fputs("time_s", output.file);
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        if (channel->rate_hz <= 0) continue;
        cursors[count++] = (cursor){.channel = channel, .decimals = decimals_for(channel)};
        write_title(channel, output.file);
    }
    if (count == 0 && intervals) {
        write_intervals(recording, intervals, output.file);
    } else {
        fputc('\n', output.file);
        write_samples(recording, cursors, count, output.file);
        if (intervals)
            vk_warn(&recording->warnings, "%s is left out; choose it alone with --channels to write it",
                    intervals->name);
    }
    if (recording->mark_count > 0)
        vk_warn(&recording->warnings, "%s: CSV holds no annotations; .vkr, .hea and .edf do", path);
    free(cursors);
    return vk_output_commit(&output, error);
}
