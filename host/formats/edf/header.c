#include "host/formats/edf/header.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/edf/edf.h"
#include "host/formats/table/cells.h"
#include "host/formats/table/stamps.h"

enum { WIDEST_FIELD = 80, MOST_SIGNALS = VK_MOST_CHANNELS + 128, MOST_RECORD_BYTES = 256 << 20 };
enum {
    PATIENT = 8,
    RECORDING = 88,
    DATE = 168,
    TIME = 176,
    VARIANT = 192,
    RECORDS = 236,
    RECORD_S = 244,
    SIGNALS = 252
};

const char *const vk_edf_months[12] = {"JAN", "FEB", "MAR", "APR", "MAY", "JUN",
                                       "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"};

static char *text_at(const char *bytes, size_t width, char *text) {
    memcpy(text, bytes, width);
    text[width] = '\0';
    return vk_trim(text);
}

static double number_at(const char *bytes, size_t width) {
    char text[WIDEST_FIELD + 1];
    return vk_leading_number(text_at(bytes, width, text));
}

/* Three numbers with anything between them. */
static void read_three(const char *bytes, int *parts) {
    char text[9];
    const char *at = text_at(bytes, 8, text);
    for (int i = 0; i < 3; i++) {
        char *end;
        at += strcspn(at, "0123456789");
        parts[i] = *at ? (int)strtol(at, &end, 10) : -1;
        if (*at) at = end;
    }
}

/* EDF+ repeats the date with its century, or says X for none. Faros recorders and we add the zone, as TZ=+0200. */
static void read_start(const char *fixed, vk_recording *recording) {
    char field[WIDEST_FIELD + 1], *words[2] = {0};
    int day[3], time[3];
    read_three(fixed + DATE, day);
    read_three(fixed + TIME, time);
    vk_date date = {day[2] + (day[2] < 85 ? 2000 : 1900), day[1], day[0], time[0], time[1], time[2]};
    const char *zone = strstr(text_at(fixed + RECORDING, WIDEST_FIELD, field), "TZ=");
    long zone_hhmm = zone ? strtol(zone + 3, NULL, 10) % 2400 : 0;
    vk_stamp stamp;
    bool is_plus = vk_split_cells(field, ' ', words, 2) == 2 && strcmp(words[0], "Startdate") == 0;
    if (is_plus && vk_parse_stamp(words[1], &stamp) && stamp.has_date && !stamp.either_order)
        date.year = stamp.date.year, date.month = stamp.date.month, date.day = stamp.date.day;
    bool is_dated = !(is_plus && strcmp(words[1], "X") == 0) && vk_date_is_valid(&date);
    if (!is_dated) date.year = 1970, date.month = date.day = 1;
    if (!vk_date_is_valid(&date)) return;
    recording->has_zone = zone && is_dated;
    recording->zone_minutes = recording->has_zone ? (int)(zone_hhmm / 100 * 60 + zone_hhmm % 100) : 0;
    recording->start_s = vk_date_seconds(&date) - 60.0 * recording->zone_minutes;
    recording->has_start = recording->start_s != 0;
}

/* Plain EDF has free text; EDF+ has a code, the sex, the birth date and the name. */
static void read_patient(const char *fixed, vk_recording *recording) {
    char field[WIDEST_FIELD + 1], *words[4], *text = text_at(fixed + PATIENT, WIDEST_FIELD, field);
    if (fixed[VARIANT + 3] != '+') {
        if (*text) vk_recording_add_fact(recording, "name", text);
    } else if (vk_split_cells(text, ' ', words, 4) == 4) {
        if (strcmp(words[3], "X") != 0) vk_recording_add_fact(recording, "name", words[3]);
        if (strcmp(words[2], "X") != 0) vk_recording_add_fact(recording, "birth_date", words[2]);
    }
}

/* Each field stands for all signals in turn, before the next field. */
static bool read_signals(vk_edf_header *header, const char *bytes, const char *path, vk_error *error) {
    const size_t count = header->signal_count;
    for (size_t i = 0; i < count; i++) {
        vk_edf_signal *signal = &header->signals[i];
        const char *fields = bytes + 96 * count + 8 * i;
        char text[WIDEST_FIELD + 1];
        vk_set_clean_text(signal->label, sizeof signal->label, text_at(bytes + 16 * i, 16, text));
        vk_set_clean_text(signal->unit, sizeof signal->unit, text_at(fields, 8, text));
        signal->physical_lowest = number_at(fields + 8 * count, 8);
        signal->physical_highest = number_at(fields + 16 * count, 8);
        signal->digital_lowest = number_at(fields + 24 * count, 8);
        signal->digital_highest = number_at(fields + 32 * count, 8);
        signal->is_annotations = vk_is_one_of(signal->label, "EDF Annotations|BDF Annotations");
        double per_record = number_at(fields + 120 * count, 8);
        if (!(per_record >= 0 && (double)header->record_bytes + per_record * header->sample_bytes <= MOST_RECORD_BYTES))
            return vk_fail(error, "%s: signal %zu has no usable number of samples in a record; export the file again",
                           path, i);
        signal->per_record = (int64_t)per_record;
        signal->place = header->record_bytes;
        header->record_bytes += signal->per_record * header->sample_bytes;
    }
    return header->record_bytes > 0 || vk_fail(error, "%s: holds no samples; export it again", path);
}

/* A recorder that was not stopped leaves the count at -1 or 0, or too low. */
static bool count_records(vk_edf_header *header, double stated, const vk_input *input, vk_warnings *warnings,
                          vk_error *error) {
    header->record_count = (input->size - header->size) / header->record_bytes;
    if (header->record_count == 0)
        return vk_fail(error, "%s: is cut short in its first record; export it again", input->path);
    if (stated > (double)header->record_count)
        vk_warn(warnings, "%s: record %" PRId64 " of %.0f is cut short; what comes before is used", input->path,
                header->record_count + 1, stated);
    else if (stated > 0 && stated < (double)header->record_count)
        vk_warn(warnings, "%s: holds %" PRId64 " records where its header says %.0f; all are used", input->path,
                header->record_count, stated);
    return true;
}

bool vk_edf_header_read(vk_edf_header *header, const vk_input *input, vk_recording *recording, vk_error *error) {
    char fixed[VK_EDF_BLOCK] = {0};
    vk_input_read(input, 0, fixed, sizeof fixed);
    double count = number_at(fixed + SIGNALS, 4);
    *header =
        (vk_edf_header){.sample_bytes = (uint8_t)fixed[0] == 0xFF ? 3 : 2, .record_s = number_at(fixed + RECORD_S, 8)};
    if (!(count >= 1)) return vk_fail(error, "%s: does not begin with an EDF header; export it again", input->path);
    if (count > MOST_SIGNALS)
        return vk_fail(error, "%s: has %.0f signals, and the limit is %d; export fewer", input->path, count,
                       VK_MOST_CHANNELS);
    if (!(header->record_s >= 1e-7))
        return vk_fail(
            error, "%s: its records have no length, as in a file of annotations alone; name the file with the signals",
            input->path);
    header->signal_count = (size_t)count;
    header->size = VK_EDF_BLOCK * ((int64_t)count + 1);
    if (input->size < header->size)
        return vk_fail(error, "%s: is cut short in its header; export it again", input->path);
    header->signals = vk_allocate(header->signal_count, sizeof *header->signals);
    char *bytes = vk_allocate(header->signal_count, VK_EDF_BLOCK);
    vk_input_read(input, VK_EDF_BLOCK, bytes, header->signal_count * VK_EDF_BLOCK);
    bool read = read_signals(header, bytes, input->path, error) &&
                count_records(header, number_at(fixed + RECORDS, 8), input, &recording->warnings, error);
    free(bytes);
    read_start(fixed, recording);
    read_patient(fixed, recording);
    return read;
}
