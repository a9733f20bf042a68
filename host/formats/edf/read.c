#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/edf/edf.h"
#include "host/formats/edf/header.h"
#include "host/formats/wfdb/annotations.h"
#include "host/formats/wfdb/packing.h"
#include "host/recording/meaning.h"

enum { PIECE_SAMPLES = 4096, LOWEST_PPG_RATE_HZ = 20, MOST_ANNOTATION_BYTES = 1 << 20 };
#define DURATION_SIGN "\x15"
#define TEXT_END "\x14"

/* Records that follow one another without a gap. */
typedef struct {
    int64_t record;
    double start_s;
} stretch;

typedef struct {
    int64_t first, end;
} padding;

typedef struct {
    const vk_edf_signal *signal;
    padding *paddings; /* In order. */
    size_t padding_count;
} source;

typedef struct {
    vk_input input;
    vk_edf_header header;
    stretch *stretches;
    size_t stretch_count;
    source sources[VK_MOST_CHANNELS];
    double origin_s; /* The first record's onset. */
} edf_file;

static int64_t sample_at(const edf_file *file, const source *from, double time_s) {
    return (int64_t)fmin(fmax(round(time_s / file->header.record_s * (double)from->signal->per_record), 0), 1e15);
}

static const stretch *stretch_at(const edf_file *file, const source *from, int64_t sample) {
    size_t low = 0, high = file->stretch_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(sample_at(file, from, file->stretches[middle].start_s) <= sample ? &low : &high) = middle;
    }
    return &file->stretches[low];
}

/* Reads as many of `count` samples as lie side by side in the file, or in a gap. */
static size_t read_piece(const edf_file *file, const source *from, int64_t first, size_t count, int32_t *samples) {
    const stretch *in = stretch_at(file, from, first);
    bool is_last = in + 1 == file->stretches + file->stretch_count;
    const int64_t per_record = from->signal->per_record, within = first - sample_at(file, from, in->start_s);
    int64_t record = in->record + within / per_record, skipped = within % per_record;
    if (!is_last) count = (size_t)fmin((double)count, (double)(sample_at(file, from, in[1].start_s) - first));
    uint8_t bytes[3 * PIECE_SAMPLES];
    if (record < (is_last ? file->header.record_count : in[1].record)) {
        count = (size_t)fmin(fmin((double)count, PIECE_SAMPLES), (double)(per_record - skipped));
        const int width = file->header.sample_bytes;
        int64_t offset = file->header.size + record * file->header.record_bytes + from->signal->place + skipped * width;
        if (vk_input_read(&file->input, offset, bytes, count * (size_t)width) == count * (size_t)width) {
            vk_wfdb_packing(8 * width)->unpack(bytes, count, samples);
            return count;
        }
    }
    vk_fill_missing(samples, count);
    return count;
}

static void read_samples(vk_recording *recording, int number, int64_t first, size_t count, int32_t *samples) {
    const edf_file *file = recording->reader.state;
    const source *from = &file->sources[number];
    for (size_t done = 0; done < count;)
        done += read_piece(file, from, first + (int64_t)done, count - done, samples + done);
    size_t low = 0, high = from->padding_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (from->paddings[middle].end <= first)
            low = middle + 1;
        else
            high = middle;
    }
    for (int64_t end = first + (int64_t)count; low < from->padding_count && from->paddings[low].first < end; low++) {
        const padding *pad = &from->paddings[low];
        int64_t start = pad->first > first ? pad->first : first;
        vk_fill_missing(samples + (start - first), (size_t)((pad->end < end ? pad->end : end) - start));
    }
}

static void close_file(void *state) {
    edf_file *file = state;
    for (size_t i = 0; i < VK_COUNT(file->sources); i++) free(file->sources[i].paddings);
    vk_input_close(&file->input);
    free(file->header.signals);
    free(file->stretches);
    free(file);
}

static void add_channel(vk_recording *recording, edf_file *file, const vk_edf_signal *signal) {
    const char *unit = vk_unit_spelling(signal->unit) ? vk_unit_spelling(signal->unit) : signal->unit;
    vk_channel *channel = vk_recording_add_channel(recording, signal->label, unit, vk_kind_of(signal->label, unit));
    file->sources[channel->source].signal = signal;
    channel->rate_hz = (double)signal->per_record / file->header.record_s;
    if (channel->kind == VK_KIND_PULSE_RATE && channel->rate_hz >= LOWEST_PPG_RATE_HZ && strcmp(unit, "bpm") != 0)
        channel->kind = VK_KIND_PPG;
    double gain =
        (signal->digital_highest - signal->digital_lowest) / (signal->physical_highest - signal->physical_lowest);
    if (!isnormal(gain)) {
        vk_warn(&recording->warnings, "%s: %s has no usable scale, so it is read as raw counts", file->input.path,
                channel->name);
        channel->unit[0] = '\0';
        return;
    }
    channel->gain = gain;
    channel->zero = signal->digital_lowest - signal->physical_lowest * gain;
    if (signal->digital_lowest < signal->digital_highest && signal->digital_lowest > -1e7 &&
        signal->digital_highest < 1e7) {
        channel->lowest = (int32_t)signal->digital_lowest;
        channel->highest = (int32_t)signal->digital_highest;
    }
}

static void add_padding(vk_recording *recording, edf_file *file, const char *label, double start_s, double end_s) {
    for (size_t i = 0; i < recording->channel_count; i++) {
        source *to = &file->sources[i];
        padding pad = {sample_at(file, to, start_s), sample_at(file, to, end_s)};
        bool in_order = to->padding_count == 0 || pad.first >= to->paddings[to->padding_count - 1].end;
        if (in_order && pad.end > pad.first && (!*label || strcmp(label, to->signal->label) == 0))
            *VK_APPEND(to->paddings, to->padding_count) = pad;
    }
}

static void add_annotation(vk_recording *recording, edf_file *file, const char *text, double start_s, double length_s) {
    if (vk_starts_with(text, VK_EDF_GAP)) {
        text += strlen(VK_EDF_GAP);
        add_padding(recording, file, text + strspn(text, "@"), start_s, start_s + length_s);
        return;
    }
    vk_mark_kind kind = vk_annotation_is_beat(text)          ? VK_MARK_BEAT
                        : *text == '(' && !strchr(text, ')') ? VK_MARK_RHYTHM
                                                             : VK_MARK_NOTE;
    vk_recording_add_mark(recording, kind, VK_EVERY_CHANNEL, start_s, start_s + length_s, text);
}

static bool is_onset(const char *text) {
    return (*text == '+' || *text == '-') && text[1] && !text[1 + strspn(text + 1, "0123456789." DURATION_SIGN)];
}

/* Lists of an onset, perhaps a duration, and texts. Some recorders leave out the zero between two lists. */
static void read_lists(vk_recording *recording, edf_file *file, char *bytes, size_t size) {
    for (char *list = bytes, *next; list < bytes + size; list = next) {
        next = list + strlen(list) + 1;
        double onset_s = NAN, length_s = 0;
        for (bool may_be_onset = true; list;) {
            char *text = strsep(&list, TEXT_END);
            if (may_be_onset && is_onset(text)) {
                onset_s = strtod(text, &text) - file->origin_s;
                length_s = *text ? fmin(strtod(text + 1, NULL), VK_LONGEST_DAYS * VK_DAY_S) : 0;
                may_be_onset = false;
            } else if (*text && fabs(onset_s) <= VK_LONGEST_DAYS * VK_DAY_S) {
                add_annotation(recording, file, text, onset_s, length_s);
            } else {
                may_be_onset = true;
            }
        }
    }
}

static void place_record(vk_recording *recording, edf_file *file, int64_t record, const char *first_list) {
    const stretch *last = &file->stretches[file->stretch_count - 1];
    const double onset_s = *first_list == '+' ? strtod(first_list, NULL) : NAN;
    if (!isfinite(onset_s)) return;
    if (record == 0) file->origin_s = fmin(onset_s, VK_LONGEST_DAYS * VK_DAY_S);
    double start_s = onset_s - file->origin_s;
    double late_s = start_s - last->start_s - (double)(record - last->record) * file->header.record_s;
    if (late_s > 0.002) *VK_APPEND(file->stretches, file->stretch_count) = (stretch){record, start_s};
    if (late_s < -file->header.record_s / 2)
        vk_warn(&recording->warnings, "%s: the times of its records go back; they are taken to follow one another",
                file->input.path);
}

static void read_annotations(vk_recording *recording, edf_file *file) {
    const vk_edf_header *header = &file->header;
    char *bytes = vk_allocate(MOST_ANNOTATION_BYTES + 1, 1);
    for (int64_t record = 0, lists = 1; record < header->record_count && lists > 0; record++) {
        lists = 0;
        for (const vk_edf_signal *signal = header->signals; signal < header->signals + header->signal_count; signal++) {
            if (!signal->is_annotations) continue;
            size_t size = (size_t)fmin((double)(signal->per_record * header->sample_bytes), MOST_ANNOTATION_BYTES);
            size =
                vk_input_read(&file->input, header->size + record * header->record_bytes + signal->place, bytes, size);
            while (size > 0 && !bytes[size - 1]) size--;
            bytes[size] = '\0';
            if (lists++ == 0) place_record(recording, file, record, bytes);
            read_lists(recording, file, bytes, size);
        }
    }
    free(bytes);
}

/* Padding that only fills the last record is no part of the channel. */
static void count_samples(vk_recording *recording, const edf_file *file) {
    const stretch *last = &file->stretches[file->stretch_count - 1];
    for (size_t i = 0; i < recording->channel_count; i++) {
        const source *from = &file->sources[i];
        int64_t count = sample_at(file, from, last->start_s) +
                        (file->header.record_count - last->record) * from->signal->per_record;
        const padding *pad = from->padding_count ? &from->paddings[from->padding_count - 1] : NULL;
        recording->channels[i].count =
            pad && pad->end >= count && pad->first < count && count - pad->first < from->signal->per_record ? pad->first
                                                                                                            : count;
    }
}

static bool open_file(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    (void)options;
    edf_file *file = vk_allocate(1, sizeof *file);
    recording->reader = (vk_reader){read_samples, close_file, file};
    if (!vk_input_open(&file->input, path, error) || !vk_edf_header_read(&file->header, &file->input, recording, error))
        return false;
    for (size_t i = 0; i < file->header.signal_count; i++) {
        const vk_edf_signal *signal = &file->header.signals[i];
        if (signal->is_annotations || signal->per_record == 0) continue;
        if (recording->channel_count == VK_MOST_CHANNELS)
            return vk_fail(error, "%s: has over %d signals, which is the limit; export fewer", path, VK_MOST_CHANNELS);
        add_channel(recording, file, signal);
    }
    *VK_APPEND(file->stretches, file->stretch_count) = (stretch){0, 0};
    read_annotations(recording, file);
    recording->start_s += file->origin_s;
    count_samples(recording, file);
    return true;
}

static bool is_edf(const vk_file_head *head) {
    return head->size >= VK_EDF_BLOCK && memcmp(head->bytes, "0       ", 8) == 0 &&
           !memchr(head->bytes, '\n', VK_EDF_BLOCK);
}

static bool is_bdf(const vk_file_head *head) { return head->size >= 8 && memcmp(head->bytes, "\377BIOSEMI", 8) == 0; }

const vk_format vk_edf_format = {"edf", ".edf", is_edf, open_file, vk_edf_write};
const vk_format vk_bdf_format = {"bdf", ".bdf", is_bdf, open_file, vk_bdf_write};
