#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/number.h"
#include "host/base/output.h"
#include "host/base/text.h"
#include "host/formats/edf/edf.h"
#include "host/formats/frames.h"
#include "host/formats/table/stamps.h"
#include "host/recording/meaning.h"

enum { FIELD = 8, LABEL = 16, ONSET_BYTES = 28, LONGEST_TEXT = 200 };

/* stored = (sample - shift) / divisor */
typedef struct {
    char label[LABEL + 1];
    double shift, divisor;
    int32_t lowest, highest, padding;
} scaling;

typedef struct {
    vk_frames frames;
    int sample_bytes;
    scaling *scalings;
    char record_text[VK_NUMBER_SIZE];
    double record_s, origin_s; /* As written; the origin is the start's fraction of a second. */
    char **lists;              /* Of annotations. */
    size_t list_count, list_bytes, next_list, room;
    FILE *file;
} writer;

/* As many decimals as fit a field. */
static const char *short_number(double number, char *text) {
    for (int decimals = FIELD - 2; decimals >= 0; decimals--)
        if (vk_put_short_number(text, number, decimals) - text <= FIELD) return text;
    snprintf(text, VK_NUMBER_SIZE, "%.1e", number);
    return text;
}

static void make_ascii(char *text, char blank) {
    for (; *text; text++)
        if (*text <= ' ' || *text > '~') *text = (char)(*text == ' ' ? blank : '_');
}

static void put_field(const writer *out, int width, const char *format, ...) VK_PRINTF(3);
static void put_field(const writer *out, int width, const char *format, ...) {
    char text[81];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    make_ascii(text, ' ');
    fprintf(out->file, "%-*.*s", width, width, text);
}

static int32_t stored(const scaling *scale, double sample) {
    return (int32_t)fmin(fmax(round((sample - scale->shift) / scale->divisor), scale->lowest), scale->highest);
}

/* Samples stay as they are where they fit, are shifted where their span fits, and lose bits only where it does not. */
static scaling choose_scaling(writer *out, const vk_channel *channel, const char *path) {
    int32_t lowest, highest, most = (1 << (8 * out->sample_bytes - 1)) - 1;
    vk_recording_extremes(out->frames.recording, channel, &lowest, &highest);
    scaling scale = {.divisor = 1, .lowest = -most - 1, .highest = most};
    if (lowest < scale.lowest || highest > most) {
        scale.shift = ceil(((double)lowest + highest) / 2);
        scale.divisor = ceil(((double)highest - lowest + 1) / (2.0 * most + 2));
    } else if (channel->lowest < channel->highest && channel->lowest <= lowest && channel->highest >= highest &&
               channel->lowest >= scale.lowest && channel->highest <= most) {
        scale.lowest = channel->lowest, scale.highest = channel->highest;
    }
    if (scale.divisor > 1)
        vk_warn(&out->frames.recording->warnings,
                "%s: %s needs over %d bits, and loses its finest %.0f; %s keeps them all", path, channel->name,
                8 * out->sample_bytes, ceil(log2(scale.divisor)),
                out->sample_bytes == 2 && scale.divisor <= 256 ? "BDF (.bdf)" : "WFDB (.hea)");
    scale.padding = stored(&scale, fmin(fmax(channel->zero, lowest), highest));
    char *label = vk_telling_name(channel);
    snprintf(scale.label, sizeof scale.label, "%s", label);
    make_ascii(scale.label, ' ');
    free(label);
    return scale;
}

/* A gap names its signal, by the label as readers trim it. */
static void make_label_unique(scaling *scalings, size_t place) {
    char *label = vk_trim(scalings[place].label), first[LABEL + 1];
    memcpy(first, scalings[place].label, sizeof first);
    for (size_t i = 0; i < place; i++)
        if (strcmp(scalings[i].label, label) == 0) snprintf(label, LABEL + 1, "%.12s %zu", first, place % 1000);
}

static void add_list(writer *out, double start_s, double end_s, const char *text, const char *label) {
    char onset[VK_NUMBER_SIZE], length[VK_NUMBER_SIZE] = "";
    vk_put_short_number(onset, fmax(0, start_s + out->origin_s), 6);
    if (end_s > start_s) vk_put_short_number(length, end_s - start_s, 6);
    char *list =
        vk_format_text("+%s%s%s\x14%s%s%s\x14", onset, *length ? "\x15" : "", length, text, *label ? "@@" : "", label);
    *VK_APPEND(out->lists, out->list_count) = list;
    out->list_bytes += strlen(list) + 1;
    if (strlen(list) + 1 > out->room) out->room = strlen(list) + 1;
}

static void list_gaps(writer *out) {
    vk_frames *frames = &out->frames;
    int64_t *since = vk_allocate(frames->lane_count, sizeof *since); /* One past the last sample that was there. */
    for (int64_t first = 0, count = 1; count > 0; first += count) {
        count = vk_frames_read(frames, first);
        for (size_t i = 0; i < frames->lane_count; i++) {
            const vk_lane *lane = &frames->lanes[i];
            double period_s = out->record_s / lane->per_frame;
            for (int64_t n = 0, sample = first * lane->per_frame; n < (count ? count * lane->per_frame : 1);
                 n++, sample++) {
                if (count > 0 && lane->samples[n] == VK_MISSING) continue;
                if (sample > since[i])
                    add_list(out, (double)since[i] * period_s, (double)sample * period_s, VK_EDF_GAP,
                             frames->lane_count > 1 ? out->scalings[i].label : "");
                since[i] = sample + 1;
            }
        }
    }
    free(since);
}

/* A record has room for its share of the lists and the longest one more, so that all find a place. */
static void list_annotations(writer *out) {
    const vk_recording *recording = out->frames.recording;
    for (size_t i = 0; i < recording->mark_count; i++) {
        char text[LONGEST_TEXT];
        vk_mark_describe(&recording->marks[i], text, sizeof text);
        if (*text) add_list(out, recording->marks[i].start_s, recording->marks[i].end_s, text, "");
    }
    list_gaps(out);
    out->room += ONSET_BYTES + out->list_bytes / (size_t)out->frames.count + 1;
    out->room += (size_t)out->sample_bytes - out->room % (size_t)out->sample_bytes;
}

static void write_patient(const writer *out) {
    const char *known = vk_recording_fact(out->frames.recording, "name"),
               *born = vk_recording_fact(out->frames.recording, "birth_date");
    char name[50], birth[40] = "X";
    snprintf(name, sizeof name, "%s", known && *known ? known : "X");
    make_ascii(name, '_');
    vk_stamp stamp;
    if (born && vk_parse_stamp(born, &stamp) && stamp.has_date && !stamp.either_order)
        snprintf(birth, sizeof birth, "%02d-%s-%04d", stamp.date.day, vk_edf_months[stamp.date.month - 1],
                 stamp.date.year);
    put_field(out, 80, "X X %s %s", birth, name);
}

static void write_start(const writer *out) {
    const vk_recording *recording = out->frames.recording;
    vk_date start = recording->has_start ? vk_recording_wall_clock(recording, 0) : (vk_date){.second = 0};
    bool is_dated = vk_recording_has_date(recording) && start.year >= 1985 && start.year <= 2084;
    char day[40] = "X", zone[40] = "";
    if (is_dated) snprintf(day, sizeof day, "%02d-%s-%04d", start.day, vk_edf_months[start.month - 1], start.year);
    if (is_dated && recording->has_zone)
        snprintf(zone, sizeof zone, " TZ=%+05d", recording->zone_minutes / 60 * 100 + recording->zone_minutes % 60);
    if (!is_dated && vk_recording_has_date(recording))
        vk_warn(&out->frames.recording->warnings, "EDF holds only the years 1985 to 2084, so the date is left out");
    put_field(out, 80, "Startdate %s X X vitalkit%s", day, zone);
    put_field(out, FIELD, "%02d.%02d.%02d", is_dated ? start.day : 1, is_dated ? start.month : 1,
              is_dated ? start.year % 100 : 85);
    put_field(out, FIELD, "%02d.%02d.%02d", start.hour, start.minute, (int)start.second);
}

typedef enum {
    NAME,
    TRANSDUCER,
    UNIT,
    PHYSICAL_LOWEST,
    PHYSICAL_HIGHEST,
    DIGITAL_LOWEST,
    DIGITAL_HIGHEST,
    FILTERS,
    PER_RECORD,
    SPARE
} field;

/* Eight characters hold too few digits of a small range in volts, so that becomes one in microvolts. */
static const char *signal_field(const vk_lane *lane, const scaling *scale, field which, char *text) {
    const vk_channel *channel = lane->channel;
    bool to_microvolts =
        vk_channel_count_in(channel, "V") != 0 && fabs(scale->highest * scale->divisor / channel->gain) < 1;
    double digital = which == PHYSICAL_LOWEST || which == DIGITAL_LOWEST ? scale->lowest : scale->highest;
    double physical = (digital * scale->divisor + scale->shift - channel->zero) / channel->gain;
    switch (which) {
    case NAME: return scale->label;
    case UNIT: return to_microvolts ? "uV" : channel->unit;
    case PHYSICAL_LOWEST:
    case PHYSICAL_HIGHEST:
        return short_number(physical * (to_microvolts ? vk_unit_ratio(channel->unit, "uV") : 1), text);
    case DIGITAL_LOWEST:
    case DIGITAL_HIGHEST: return short_number(digital, text);
    case PER_RECORD: return short_number(lane->per_frame, text);
    default: return "";
    }
}

static void write_header(const writer *out) {
    static const int widths[] = {LABEL, 80, FIELD, FIELD, FIELD, FIELD, FIELD, 80, FIELD, 32};
    const bool is_bdf = out->sample_bytes == 3;
    const size_t count = out->frames.lane_count;
    fputs(is_bdf ? "\377BIOSEMI" : "0       ", out->file);
    write_patient(out);
    write_start(out);
    put_field(out, FIELD, "%zu", VK_EDF_BLOCK * (count + 2));
    put_field(out, 44, "%s", is_bdf ? "BDF+C" : "EDF+C");
    put_field(out, FIELD, "%" PRId64, out->frames.count);
    put_field(out, FIELD, "%s", out->record_text);
    put_field(out, 4, "%zu", count + 1);
    char text[VK_NUMBER_SIZE], room[VK_NUMBER_SIZE];
    const char *of_annotations[] = {is_bdf ? "BDF Annotations" : "EDF Annotations",
                                    "",
                                    "",
                                    "-1",
                                    "1",
                                    is_bdf ? "-8388608" : "-32768",
                                    is_bdf ? "8388607" : "32767",
                                    "",
                                    short_number((double)out->room / out->sample_bytes, room),
                                    ""};
    for (field which = NAME; which <= SPARE; which++) {
        for (size_t i = 0; i < count; i++)
            put_field(out, widths[which], "%s", signal_field(&out->frames.lanes[i], &out->scalings[i], which, text));
        put_field(out, widths[which], "%s", of_annotations[which]);
    }
}

static void write_lists(writer *out, int64_t record) {
    char onset[VK_NUMBER_SIZE];
    vk_put_short_number(onset, out->origin_s + (double)record * out->record_s, 6);
    size_t used = strlen(onset) + 4;
    fprintf(out->file, "+%s\x14\x14%c", onset, 0);
    for (size_t size;
         out->next_list < out->list_count && used + (size = strlen(out->lists[out->next_list]) + 1) <= out->room;
         used += size)
        fwrite(out->lists[out->next_list++], 1, size, out->file);
    for (; used < out->room; used++) putc_unlocked(0, out->file);
}

static void write_records(writer *out) {
    for (int64_t first = 0, count; !ferror(out->file) && (count = vk_frames_read(&out->frames, first)) > 0;
         first += count)
        for (int64_t record = 0; record < count; record++) {
            for (size_t i = 0; i < out->frames.lane_count; i++) {
                const vk_lane *lane = &out->frames.lanes[i];
                const scaling *scale = &out->scalings[i];
                for (const int32_t *at = lane->samples + record * lane->per_frame, *end = at + lane->per_frame;
                     at < end; at++) {
                    int32_t value = *at == VK_MISSING    ? scale->padding
                                    : scale->divisor > 1 ? stored(scale, *at)
                                                         : (int32_t)(*at - scale->shift);
                    vk_put_little_endian(out->file, value, out->sample_bytes);
                }
            }
            write_lists(out, first + record);
        }
}

static bool write_file(vk_recording *recording, const char *path, int sample_bytes, vk_error *error) {
    writer out = {.sample_bytes = sample_bytes};
    vk_output output;
    bool written = vk_frames_plan(&out.frames, recording, 1, error) && vk_output_open(&output, path, error);
    if (written) {
        out.file = output.file;
        out.record_s = strtod(short_number(1 / out.frames.rate_hz, out.record_text), NULL);
        out.origin_s = recording->has_start ? fmod(vk_recording_wall_clock(recording, 0).second, 1) : 0;
        out.scalings = vk_allocate(out.frames.lane_count, sizeof *out.scalings);
        for (size_t i = 0; i < out.frames.lane_count; i++) {
            out.scalings[i] = choose_scaling(&out, out.frames.lanes[i].channel, path);
            make_label_unique(out.scalings, i);
        }
        list_annotations(&out);
        write_header(&out);
        write_records(&out);
        written = vk_output_commit(&output, error);
    }
    for (size_t i = 0; i < out.list_count; i++) free(out.lists[i]);
    free(out.lists);
    free(out.scalings);
    vk_frames_free(&out.frames);
    return written;
}

bool vk_edf_write(vk_recording *recording, const char *path, vk_error *error) {
    return write_file(recording, path, 2, error);
}

bool vk_bdf_write(vk_recording *recording, const char *path, vk_error *error) {
    return write_file(recording, path, 3, error);
}
