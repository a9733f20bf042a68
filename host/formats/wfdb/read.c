#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/formats/wfdb/packing.h"
#include "host/formats/wfdb/segment.h"
#include "host/formats/wfdb/wfdb.h"
#include "host/recording/meaning.h"

enum { DEFAULT_GAIN = 200, NO_PART = -1 };

/* A record of one segment is its own layout. Of several segments, one is open at a time. */
typedef struct {
    vk_wfdb_header header, layout, part_header;
    bool matched_by_name; /* The segments may differ in their signals. */
    vk_segment *segment;
    ptrdiff_t open_part;
} record;

static double gain_of(const vk_wfdb_signal *signal) { return signal->gain != 0 ? signal->gain : DEFAULT_GAIN; }

static void open_part(record *from, size_t part, vk_warnings *warnings) {
    if (from->open_part == (ptrdiff_t)part) return;
    vk_segment_close(from->segment);
    vk_wfdb_header_free(&from->part_header);
    from->segment = NULL;
    from->open_part = (ptrdiff_t)part;
    const char *path = from->header.parts[part].path;
    vk_error error;
    if (path && (!vk_wfdb_header_read(&from->part_header, path, &error) ||
                 !(from->segment = vk_segment_open(&from->part_header, warnings, &error))))
        vk_warn(warnings, "%s", error.text);
}

static const vk_wfdb_signal *signal_in_part(const record *from, size_t source) {
    const vk_wfdb_signal *wanted = &from->layout.signals[source];
    for (size_t i = 0; from->segment && i < from->part_header.signal_count; i++) {
        const vk_wfdb_signal *signal = &from->part_header.signals[i];
        bool same = from->matched_by_name ? strcmp(signal->name, wanted->name) == 0 : i == source;
        if (same && signal->per_frame == wanted->per_frame) return signal;
    }
    return NULL;
}

static void rescale(const vk_wfdb_signal *from, const vk_wfdb_signal *to, int32_t *samples, size_t count) {
    double factor = gain_of(to) / gain_of(from);
    if (factor == 1 && from->baseline == to->baseline) return;
    for (size_t i = 0; i < count; i++) {
        double value = round(((double)samples[i] - from->baseline) * factor + to->baseline);
        if (samples[i] != VK_MISSING) samples[i] = fabs(value) <= INT32_MAX ? (int32_t)value : VK_MISSING;
    }
}

static size_t part_at(const vk_wfdb_header *header, int64_t frame) {
    size_t low = 0, high = header->part_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(header->parts[middle].first_frame <= frame ? &low : &high) = middle;
    }
    return low;
}

static void read_parts(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    record *from = recording->reader.state;
    const vk_wfdb_signal *wanted = &from->layout.signals[source];
    for (size_t part = part_at(&from->header, first / wanted->per_frame); count > 0; part++) {
        int64_t within = first - from->header.parts[part].first_frame * wanted->per_frame;
        int64_t left = from->header.parts[part].frame_count * wanted->per_frame - within;
        size_t piece = left < (int64_t)count ? (size_t)left : count;
        open_part(from, part, &recording->warnings);
        const vk_wfdb_signal *signal = signal_in_part(from, (size_t)source);
        if (signal) {
            vk_segment_read(from->segment, (size_t)(signal - from->part_header.signals), within, piece, samples);
            rescale(signal, wanted, samples, piece);
        } else {
            vk_fill_missing(samples, piece);
        }
        first += (int64_t)piece;
        samples += piece;
        count -= piece;
    }
}

static void read_whole(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    const record *from = recording->reader.state;
    vk_segment_read(from->segment, (size_t)source, first, count, samples);
}

static void close_record(void *state) {
    record *from = state;
    vk_segment_close(from->segment);
    vk_wfdb_header_free(&from->header);
    vk_wfdb_header_free(&from->layout);
    vk_wfdb_header_free(&from->part_header);
    free(from);
}

/* The converter's range, as far as the format can hold it. */
static void set_range(vk_channel *channel, const vk_wfdb_signal *signal) {
    const vk_packing *packing = vk_wfdb_packing(signal->format);
    if (!packing || signal->bits < 2 || signal->bits > 32) return;
    double half = ldexp(1, signal->bits - 1), most = -(double)vk_packing_missing(packing) - 1;
    if (fabs((double)signal->middle) > most) return;
    channel->lowest = (int32_t)fmax(signal->middle - half, -most);
    channel->highest = (int32_t)fmin(signal->middle + half - 1, most);
}

static void add_channels(vk_recording *recording, const vk_wfdb_header *layout, double frame_rate_hz, int64_t frames) {
    for (size_t i = 0; i < layout->signal_count; i++) {
        const vk_wfdb_signal *signal = &layout->signals[i];
        const char *unit = vk_unit_spelling(signal->unit);
        if (!unit) unit = strcmp(signal->unit, "NU") == 0 ? "" : signal->unit;
        vk_channel *channel = vk_recording_add_channel(recording, signal->name, unit, vk_kind_of(signal->name, unit));
        channel->rate_hz = frame_rate_hz * signal->per_frame;
        channel->count = frames * signal->per_frame;
        channel->gain = gain_of(signal);
        channel->zero = signal->baseline;
        if (recording->reader.read == read_whole) set_range(channel, signal);
    }
}

static void add_paths(vk_recording *recording, const vk_wfdb_header *header) {
    for (size_t i = 0; i < header->signal_count; i++)
        if (header->signals[i].path) vk_recording_add_path(recording, header->signals[i].path);
}

/* The layout is the first segment that has a header. Every segment's files are inputs, not to be overwritten. */
static bool open_parts(vk_recording *recording, record *from, vk_error *error) {
    recording->reader.read = read_parts;
    from->matched_by_name = from->header.parts[0].frame_count == 0;
    vk_error_set(error, "%s: none of its segments has a signal; fetch the record again", recording->paths[0]);
    for (size_t i = 0; i < from->header.part_count; i++) {
        vk_wfdb_header part = {0};
        const char *path = from->header.parts[i].path;
        if (path && vk_wfdb_header_read(&part, path, error)) {
            vk_recording_add_path(recording, path);
            add_paths(recording, &part);
            if (from->layout.signal_count == 0 && part.signal_count > 0) {
                from->layout = part;
                continue;
            }
        }
        vk_wfdb_header_free(&part);
    }
    add_channels(recording, &from->layout, from->header.frame_rate_hz, from->header.frame_count);
    return from->layout.signal_count > 0;
}

static bool open_record(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    (void)options;
    record *from = vk_allocate(1, sizeof *from);
    from->open_part = NO_PART;
    recording->reader = (vk_reader){read_whole, close_record, from};
    if (!vk_wfdb_header_read(&from->header, path, error)) return false;
    recording->has_start = from->header.has_time;
    recording->start_s = from->header.start_s;
    if (from->header.part_count > 0) return open_parts(recording, from, error);
    if (from->header.signal_count == 0)
        return vk_fail(error, "%s: describes annotations and no signal; `vitalkit compare` reads those", path);
    from->segment = vk_segment_open(&from->header, &recording->warnings, error);
    if (!from->segment) return false;
    add_paths(recording, &from->header);
    add_channels(recording, &from->header, from->header.frame_rate_hz, vk_segment_frames(from->segment));
    return true;
}

const vk_format vk_wfdb_format = {"wfdb", ".hea", vk_wfdb_is_header, open_record, vk_wfdb_write};
