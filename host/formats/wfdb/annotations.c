#include "host/formats/wfdb/annotations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/formats/wfdb/header.h"

/* A word holds a code in its upper 6 bits, and a step in time or a length in its lower 10. */
enum { NOTE = 22, RHYTHM = 28, LAST_ANNOTATION = 49, SKIP = 59, TEXT = 63, STEP_BITS = 10, LONGEST_STEP = 1023 };
enum { LONGEST_TEXT = 255, MOST_FILE_BYTES = 64 << 20 };

static const char symbols[] = " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
static const char classes[] = " NNNSVFSSSVSQQ           N    Q   SS  Q  V";
static const char resolution[] = "## time resolution: ";

static bool is_beat(unsigned code) { return code < sizeof classes - 1 && classes[code] != ' '; }

/* 0 for text that is no symbol. */
static unsigned code_of(const char *symbol) {
    const char *found = symbol[0] && !symbol[1] ? strchr(symbols, symbol[0]) : NULL;
    return found ? (unsigned)(found - symbols) : 0;
}

bool vk_annotation_is_beat(const char *symbol) { return is_beat(code_of(symbol)); }

char vk_annotation_class(const char *symbol) {
    return (char)(is_beat(code_of(symbol)) ? classes[code_of(symbol)] : 'Q');
}

static double rate_beside(const char *path) {
    char *header_path = vk_path_with_extension(path, ".hea");
    vk_wfdb_header header;
    vk_error ignored;
    double rate_hz = vk_wfdb_header_read(&header, header_path, &ignored) ? header.frame_rate_hz : 0;
    vk_wfdb_header_free(&header);
    free(header_path);
    return rate_hz;
}

typedef struct {
    const uint8_t *at, *end;
    int64_t tick;
    unsigned code;
    char text[LONGEST_STEP + 1];
    bool ended, foreign;
} parser;

static unsigned peek(const parser *in, size_t word) { return in->at[2 * word] | (unsigned)in->at[2 * word + 1] << 8; }

/* Reads one annotation with the words that modify it. */
static bool next_annotation(parser *in) {
    in->code = 0;
    in->text[0] = '\0';
    while (in->end - in->at >= 2) {
        unsigned code = peek(in, 0) >> STEP_BITS, value = peek(in, 0) & LONGEST_STEP;
        size_t size = code == SKIP ? 6 : code == TEXT ? 2 + value + value % 2 : 2;
        if (code <= SKIP && in->code) break;
        in->ended = code == 0 && value == 0;
        in->foreign = code > LAST_ANNOTATION && code < SKIP;
        if (in->ended || in->foreign || (size_t)(in->end - in->at) < size) break;
        if (code == SKIP) in->tick += (int32_t)(peek(in, 1) << 16 | peek(in, 2));
        if (code == TEXT) memcpy(in->text, in->at + 2, value), in->text[value] = '\0';
        if (code < SKIP) in->tick += value, in->code = code;
        in->at += size;
    }
    return in->code != 0;
}

static void add_mark(vk_recording *recording, const parser *in, double time_s) {
    char symbol[2] = {(char)(in->code < sizeof symbols - 1 ? symbols[in->code] : ' '), '\0'};
    vk_mark_kind kind = is_beat(in->code) ? VK_MARK_BEAT : in->code == RHYTHM ? VK_MARK_RHYTHM : VK_MARK_NOTE;
    const char *text = in->code == RHYTHM || in->code == NOTE ? in->text : symbol;
    vk_recording_add_mark(recording, kind, VK_EVERY_CHANNEL, time_s, time_s, text);
}

bool vk_annotations_read(vk_recording *recording, const char *path, double rate_hz, vk_error *error) {
    size_t size;
    uint8_t *bytes = (uint8_t *)vk_read_file(path, MOST_FILE_BYTES, &size, error);
    if (!bytes) return false;
    parser in = {bytes, bytes + size, .tick = 0};
    bool is_text = strlen((char *)bytes) == size; /* An annotation file ends in zeros, and has many more. */
    if (rate_hz == 0) rate_hz = rate_beside(path);
    while (!is_text && next_annotation(&in)) {
        if (in.code == NOTE && vk_starts_with(in.text, resolution))
            rate_hz = strtod(in.text + strlen(resolution), NULL);
        else if (rate_hz >= 1e-6 && isfinite(rate_hz))
            add_mark(recording, &in, (double)in.tick / rate_hz);
    }
    free(bytes);
    if (is_text || in.foreign || (in.ended && in.end - in.at > 1024))
        return vk_fail(error, "%s: is not a WFDB annotation file; name one such as 100.atr", path);
    if (!(rate_hz >= 1e-6))
        return vk_fail(error, "%s: does not state its rate, and no header lies beside it; give --rate HZ", path);
    if (!in.ended) vk_warn(&recording->warnings, "%s: is cut short; the annotations that it holds are used", path);
    vk_recording_add_path(recording, path);
    vk_recording_sort_marks(recording);
    return true;
}

static void put_word(FILE *file, unsigned word) { vk_put_little_endian(file, word, 2); }

static void put_annotation(FILE *file, int64_t step, unsigned code, const char *text) {
    while (step > LONGEST_STEP) {
        uint32_t skip = step < INT32_MAX ? (uint32_t)step : INT32_MAX;
        put_word(file, SKIP << STEP_BITS);
        put_word(file, skip >> 16);
        put_word(file, skip);
        step -= skip;
    }
    put_word(file, code << STEP_BITS | (unsigned)step);
    size_t length = strnlen(text, LONGEST_TEXT);
    if (length == 0) return;
    put_word(file, TEXT << STEP_BITS | (unsigned)length);
    fwrite(text, 1, length, file);
    if (length % 2) fputc(0, file);
}

bool vk_annotations_write(const vk_recording *recording, const char *path, double rate_hz, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    char text[LONGEST_TEXT + 1];
    snprintf(text, sizeof text, "%s%.12g", resolution, rate_hz);
    put_annotation(output.file, 0, NOTE, text);
    int64_t last = 0;
    for (size_t i = 0; i < recording->mark_count; i++) {
        const vk_mark *mark = &recording->marks[i];
        int64_t tick = (int64_t)fmin(fmax(round(mark->start_s * rate_hz), (double)last), 1e15);
        unsigned code = mark->kind == VK_MARK_RHYTHM ? RHYTHM : code_of(mark->text);
        if (mark->kind == VK_MARK_BEAT && !is_beat(code)) code = code_of("Q");
        if (mark->kind != VK_MARK_BEAT && (code == 0 || is_beat(code))) code = NOTE;
        text[0] = '\0';
        if (code == NOTE || code == RHYTHM) vk_mark_describe(mark, text, sizeof text);
        if (code == NOTE && mark->end_s > mark->start_s)
            snprintf(text + strlen(text), sizeof text - strlen(text), " (%.1f s)", mark->end_s - mark->start_s);
        put_annotation(output.file, tick - last, code, text);
        last = tick;
    }
    put_word(output.file, 0);
    return vk_output_commit(&output, error);
}
