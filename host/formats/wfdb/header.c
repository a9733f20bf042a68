#include "host/formats/wfdb/header.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/calendar.h"
#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/formats/table/stamps.h"
#include "host/formats/wfdb/packing.h"

enum { MOST_HEADER_BYTES = 16 << 20, DEFAULT_RATE_HZ = 250, MOST_FRAME_SAMPLES = 1 << 20 };
#define MOST_FRAMES 1e13

typedef struct {
    const char *path;
    char *rest, *line; /* What is left of the file, and of the present line. */
    int line_number;
    vk_error *error;
} scanner;

/* Steps to the next line that is neither empty nor a comment. */
static bool next_line(scanner *in) {
    while (*in->rest) {
        char *line = in->rest, *end = line + strcspn(line, "\r\n");
        in->rest = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != '\0');
        *end = '\0';
        in->line_number++;
        in->line = vk_trim(line);
        if (*in->line && *in->line != '#') return true;
    }
    return false;
}

/* Empty at the line's end. */
static char *next_field(scanner *in) {
    char *field = in->line + strspn(in->line, " \t"), *end = field + strcspn(field, " \t");
    in->line = end + (*end != '\0');
    *end = '\0';
    return field;
}

static bool wrong(scanner *in, const char *what) {
    return vk_fail(in->error, "%s: line %d has no usable %s; mend the header or fetch the record again", in->path,
                   in->line_number, what);
}

/* Reads a number that begins the text and steps over it; NAN where there is none within the limits. */
static double take(char **text, double lowest, double highest) {
    char *start = *text;
    double number = strtod(start, text);
    return *text > start && number >= lowest && number <= highest ? number : NAN;
}

static bool take_after(char **text, char sign, double lowest, double highest, double *number) {
    if (**text != sign) return true;
    ++*text;
    char *start = *text;
    *number = (double)strtoll(start, text, 10);
    return *text > start && *number >= lowest && *number <= highest;
}

/* A field that may be absent, in which case it is 0. */
static bool whole_field(scanner *in, double lowest, double highest, double *number) {
    char *field = next_field(in);
    *number = *field ? take(&field, lowest, highest) : 0;
    return !isnan(*number) && !*field;
}

/* As PhysioNet's challenges have it: 05-May-2020 09:49:17. */
static bool read_date_first(const char *day, const char *time, vk_wfdb_header *header) {
    char *text = vk_format_text("%s %s", day, time);
    vk_stamp stamp;
    header->has_date = vk_parse_stamp(text, &stamp) && stamp.has_date && stamp.has_clock && !stamp.either_order;
    header->has_time = header->has_date;
    if (header->has_date) header->start_s = vk_stamp_seconds(&stamp, false);
    free(text);
    return header->has_date;
}

static void read_start(scanner *in, vk_wfdb_header *header) {
    double parts[6] = {0};
    char *time = next_field(in), *day = next_field(in);
    int count = 0;
    if (strchr(time, '-') && read_date_first(time, day, header)) return;
    for (; *time && count < 3; time += *time == ':') parts[count++] = take(&time, 0, 61);
    double second_of_day = 0;
    for (int i = 0; i < count; i++) second_of_day = second_of_day * 60 + parts[i];
    header->has_time = count > 0 && second_of_day < VK_DAY_S;
    if (!header->has_time) return;
    for (int i = 3; i < 6; i++, day += *day == '/') parts[i] = fmax(0, take(&day, 0, 9999));
    vk_date date = {.year = (int)parts[5], .month = (int)parts[4], .day = (int)parts[3]};
    header->has_date = vk_date_is_valid(&date);
    header->start_s = second_of_day + (header->has_date ? vk_date_seconds(&date) : 0);
}

static bool read_record_line(scanner *in, vk_wfdb_header *header, double *parts, double *signals) {
    char *slash = strrchr(next_field(in), '/'); /* Before anything but a number, it ends a folder's name. */
    if (slash && !slash[1 + strspn(slash + 1, "0123456789")] && !take_after(&slash, '/', 1, 1e6, parts))
        return wrong(in, "number of segments");
    if (!*in->line || !whole_field(in, 0, 1e9, signals)) return wrong(in, "number of signals");
    if (*signals > VK_MOST_CHANNELS)
        return vk_fail(in->error, "%s: has %.0f signals, and the limit is %d; split the record", in->path, *signals,
                       VK_MOST_CHANNELS);
    char *rate = next_field(in);
    header->frame_rate_hz = *rate ? take(&rate, 1e-6, 1e12) : DEFAULT_RATE_HZ;
    if (isnan(header->frame_rate_hz) || (*rate && !strchr("/(", *rate))) return wrong(in, "sampling rate");
    double frames;
    if (!whole_field(in, 0, MOST_FRAMES, &frames)) return wrong(in, "length");
    header->frame_count = (int64_t)frames;
    read_start(in, header);
    return true;
}

/* *path stays NULL for "~", which stands for no file. */
static bool locate(scanner *in, const char *name, const char *extension, char **path) {
    if (strcmp(name, "~") == 0) return true;
    char *file = vk_format_text("%s%s", name, extension);
    *path = vk_path_beside(in->path, file);
    const bool is_inside = vk_path_stays_inside(name);
    if (is_inside && !vk_path_exists(*path)) { /* Some sets name the folder in which they were written. */
        free(*path);
        *path = vk_path_beside(in->path, vk_path_name(file));
    }
    free(file);
    if (is_inside) return true;
    return vk_fail(in->error, "%s: line %d names %.80s, outside the header's folder; put that file beside the header",
                   in->path, in->line_number, name);
}

/* FORMAT[xPER_FRAME][:SKEW][+OFFSET] */
static bool read_format(scanner *in, vk_wfdb_signal *signal) {
    char *start = next_field(in), *field;
    long format = strtol(start, &field, 10);
    double per_frame = 1, skew = 0, offset = 0;
    if (field == start || !take_after(&field, 'x', 0, MOST_FRAME_SAMPLES, &per_frame) ||
        !take_after(&field, ':', 0, MOST_FRAMES, &skew) || !take_after(&field, '+', 0, 1e15, &offset) || *field ||
        format < 0 || format > 999 || (format != 0 && !vk_wfdb_packing((int)format)))
        return wrong(in, "sample format");
    signal->format = (int)format;
    signal->per_frame = (int)fmax(1, per_frame);
    signal->skew_frames = (int64_t)skew;
    signal->offset_bytes = (int64_t)offset;
    return true;
}

/* GAIN[(BASELINE)][/UNIT] BITS MIDDLE INITIAL CHECKSUM BLOCK_SIZE NAME, of which any tail may be absent. */
static bool read_scale(scanner *in, vk_wfdb_signal *signal) {
    char *field = next_field(in);
    double baseline = NAN, bits, middle, initial, checksum, block_size;
    signal->gain = *field ? take(&field, -1e30, 1e30) : 0;
    if (isnan(signal->gain) || !take_after(&field, '(', INT32_MIN, INT32_MAX, &baseline)) return wrong(in, "gain");
    field += *field == ')';
    if (*field && *field != '/') return wrong(in, "gain");
    vk_set_clean_text(signal->unit, sizeof signal->unit, *field ? field + 1 : "mV");
    if (!whole_field(in, 0, 64, &bits) || !whole_field(in, INT32_MIN, INT32_MAX, &middle))
        return wrong(in, "resolution and zero");
    bool has_initial = *in->line;
    if (!whole_field(in, INT32_MIN, INT32_MAX, &initial) || !whole_field(in, INT32_MIN, INT32_MAX, &checksum) ||
        !whole_field(in, -1e9, 1e9, &block_size))
        return wrong(in, "first value, checksum and block size");
    signal->bits = (int)bits;
    signal->middle = (int32_t)middle;
    signal->baseline = (int32_t)(isnan(baseline) ? middle : baseline);
    signal->initial = (int32_t)(has_initial ? initial : middle);
    signal->checksum = (int32_t)checksum;
    size_t length = strlen(in->line);
    if (length > 0 && in->line[length - 1] == ',') in->line[length - 1] = '\0'; /* As in the BIDMC set. */
    vk_set_clean_text(signal->name, sizeof signal->name, in->line);
    return true;
}

static bool read_signals(scanner *in, vk_wfdb_header *header, size_t count) {
    for (int frame_samples = 0; header->signal_count < count;) {
        if (!next_line(in)) return wrong(in, "description of the last signal");
        vk_wfdb_signal *signal = VK_APPEND(header->signals, header->signal_count);
        if (!locate(in, next_field(in), "", &signal->path) || !read_format(in, signal) || !read_scale(in, signal))
            return false;
        frame_samples += signal->per_frame;
        if (frame_samples > MOST_FRAME_SAMPLES) return wrong(in, "number of samples in a frame");
    }
    return true;
}

static bool read_parts(scanner *in, vk_wfdb_header *header, size_t count) {
    for (header->frame_count = 0; header->part_count < count;) {
        if (!next_line(in)) return wrong(in, "description of the last segment");
        vk_wfdb_part *part = VK_APPEND(header->parts, header->part_count);
        double frames;
        if (!locate(in, next_field(in), ".hea", &part->path)) return false;
        if (!whole_field(in, 0, MOST_FRAMES - (double)header->frame_count, &frames)) return wrong(in, "length");
        part->first_frame = header->frame_count;
        part->frame_count = (int64_t)frames;
        header->frame_count += part->frame_count;
    }
    return true;
}

static char *after_byte_order_mark(char *text) { return text + (vk_starts_with(text, "\xEF\xBB\xBF") ? 3 : 0); }

bool vk_wfdb_header_read(vk_wfdb_header *header, const char *path, vk_error *error) {
    *header = (vk_wfdb_header){0};
    size_t size;
    char *text = vk_read_file(path, MOST_HEADER_BYTES, &size, error);
    if (!text) return false;
    scanner in = {path, after_byte_order_mark(text), .error = error};
    double parts = 0, signals = 0;
    bool read = (next_line(&in) || wrong(&in, "record name")) && read_record_line(&in, header, &parts, &signals) &&
                (parts > 0 ? read_parts(&in, header, (size_t)parts) : read_signals(&in, header, (size_t)signals));
    free(text);
    return read;
}

/* A name and a count, then a file's name and a format, or a segment's name and a length. */
bool vk_wfdb_is_header(const vk_file_head *head) {
    char *text = vk_copy_text((const char *)head->bytes);
    vk_error ignored;
    scanner in = {head->path, after_byte_order_mark(text), .error = &ignored};
    vk_wfdb_header header = {0};
    double parts = 0, signals = 0;
    bool fits = next_line(&in) && read_record_line(&in, &header, &parts, &signals);
    if (vk_path_has_extension(head->path,
                              ".hea")) { /* A table may look as much like a header as a wrong header does. */
        fits = fits || signals > 0;
    } else if (fits) {
        const char *name = next_line(&in) ? next_field(&in) : "";
        const char *extension = vk_path_extension(name);
        fits = *name && (parts > 0 || (*extension && isalpha((unsigned char)extension[1]))) &&
               isdigit((unsigned char)*next_field(&in));
    }
    free(text);
    return fits;
}

void vk_wfdb_header_free(vk_wfdb_header *header) {
    for (size_t i = 0; i < header->signal_count; i++) free(header->signals[i].path);
    for (size_t i = 0; i < header->part_count; i++) free(header->parts[i].path);
    free(header->signals);
    free(header->parts);
    *header = (vk_wfdb_header){0};
}
