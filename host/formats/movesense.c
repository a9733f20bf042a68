/* A day's log is too large to parse as a tree, so its keys and numbers are taken as they come. */
#include "host/formats/movesense.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/formats/table/channels.h"

enum { MOST_PACKET_SAMPLES = 256 };

typedef struct {
    double time_ms, samples[MOST_PACKET_SAMPLES];
    size_t count;
} packet;

typedef struct {
    vk_layout layout;
    vk_numbers *columns[2];
    char key[16];
    packet open, waiting;
    double period_ms, first_ms, clock_ms, clock_us;
} reader;

/* A packet's samples are spread up to the next one's stamp, unless that comes late. */
static void finish_packet(reader *in) {
    const packet *done = &in->waiting;
    double period_ms = (in->open.time_ms - done->time_ms) / (double)(done->count + !done->count);
    if (done->count > 0 && period_ms > 0 && !(period_ms > 1.5 * in->period_ms)) in->period_ms = period_ms;
    for (size_t i = 0; i < done->count; i++) {
        vk_numbers_add(in->columns[0], done->time_ms + (double)i * in->period_ms);
        vk_numbers_add(in->columns[1], done->samples[i]);
    }
    if (isnan(in->first_ms)) in->first_ms = in->open.time_ms;
    in->waiting = in->open;
    in->open.time_ms = NAN, in->open.count = 0;
}

static void take_number(reader *in, const char *text) {
    bool is_sample = strcmp(in->key, "Samples") == 0 && in->open.count < MOST_PACKET_SAMPLES;
    double number;
    if (!vk_parse_number(text, is_sample ? &in->layout.columns[1].style : &(vk_number_style){.decimal_sign = '.'},
                         &number))
        return;
    if (is_sample) in->open.samples[in->open.count++] = number;
    if (strcmp(in->key, "Timestamp") == 0) in->open.time_ms = number;
    if (strcmp(in->key, "relativeTime") == 0 && isnan(in->clock_ms)) in->clock_ms = number;
    if (strcmp(in->key, "utcTime") == 0 && isnan(in->clock_us)) in->clock_us = number;
}

static void read_line(reader *in, char *at) {
    while (*at) {
        size_t length = *at == '"' ? strcspn(++at, "\"") + 1 : strspn(at, "-+.0123456789eE");
        if (length == 0) {
            if (*at++ == '}' && in->open.count > 0 && !isnan(in->open.time_ms)) finish_packet(in);
            continue;
        }
        char word[32] = "";
        memcpy(word, at, length < sizeof word ? length : 0);
        char *quote = strchr(word, '"');
        if (quote) *quote = '\0';
        if (quote || length >= sizeof word)
            snprintf(in->key, sizeof in->key, "%.15s", word);
        else
            take_number(in, word);
        at += strnlen(at, length);
    }
}

static bool read_packets(reader *in, const vk_input *input, vk_error *error) {
    vk_lines lines;
    vk_lines_open(&lines, input);
    for (char *line; (line = vk_next_line(&lines));) read_line(in, line);
    bool read = vk_lines_check(&lines, error);
    vk_lines_close(&lines);
    finish_packet(in);
    read = read && vk_numbers_finish(in->columns[0], input->path, error) &&
           vk_numbers_finish(in->columns[1], input->path, error);
    return read &&
           (in->columns[0]->filled > 0 ||
            vk_fail(error, "%s: is JSON, but holds no Movesense ECG; export the recording as CSV", input->path));
}

static bool open_file(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    reader in = {{path, .options = options, .recording = recording},
                 {vk_numbers_new(), vk_numbers_new()},
                 .open.time_ms = NAN,
                 .period_ms = NAN,
                 .first_ms = NAN,
                 .clock_ms = NAN,
                 .clock_us = NAN};
    vk_layout_add_column(&in.layout, "time_ms");
    vk_layout_add_column(&in.layout, "ecg")->style.decimal_sign = '.';
    vk_input input;
    bool read = vk_input_open(&input, path, error) && read_packets(&in, &input, error);
    if (in.layout.columns[1].style.decimals > 0)
        vk_column_set_unit(&in.layout.columns[1], "mV"); /* Whole numbers are counts, whatever the key says. */
    double start_s = in.clock_us / 1e6 + (in.first_ms - in.clock_ms) / 1e3;
    if (start_s > 0 && start_s < 1e10) recording->has_start = recording->has_zone = true, recording->start_s = start_s;
    read = read && vk_make_channels(&in.layout, in.columns, error);
    vk_input_close(&input);
    vk_numbers_free(in.columns[0]);
    vk_numbers_free(in.columns[1]);
    free(in.layout.columns);
    return read;
}

static bool is_json(const vk_file_head *head) {
    const char *text = (const char *)head->bytes;
    text += strspn(text, "\xEF\xBB\xBF[ \t\r\n");
    return *text == '{' && text[1 + strspn(text + 1, " \t\r\n")] == '"';
}

const vk_format vk_movesense_format = {"movesense", .recognise = is_json, .open = open_file};
