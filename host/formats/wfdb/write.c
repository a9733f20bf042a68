#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/calendar.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/formats/frames.h"
#include "host/formats/wfdb/annotations.h"
#include "host/formats/wfdb/wfdb.h"
#include "host/recording/meaning.h"

typedef struct {
    int32_t initial;
    uint32_t sum;
} tally;

/* Puts a lane's samples in their places in the frames. False if one does not fit above the mark for a missing one. */
static inline bool pack_lane(const vk_lane *lane, int64_t count, size_t width, uint8_t *to, size_t frame_bytes,
                             uint32_t *sum) {
    const uint32_t half = 1U << (8 * width - 1);
    const int32_t *from = lane->samples;
    const size_t lane_bytes = (size_t)lane->per_frame * width;
    uint32_t total = *sum;
    bool fits = true;
    for (int64_t frame = 0; frame < count; frame++, to += frame_bytes)
        for (size_t at = 0; at < lane_bytes; at += width, from++) {
            uint32_t value = *from == VK_MISSING ? half : (uint32_t)*from;
            fits &= *from == VK_MISSING || value + half - 1 < 2 * half - 1;
            total += value;
            for (size_t b = 0; b < width; b++) to[at + b] = (uint8_t)(value >> 8 * b);
        }
    *sum = total;
    return fits;
}

static bool write_samples(vk_frames *frames, size_t width, tally *tallies, FILE *file) {
    size_t frame_bytes = 0;
    for (size_t i = 0; i < frames->lane_count; i++) frame_bytes += (size_t)frames->lanes[i].per_frame * width;
    uint8_t *bytes = vk_allocate((size_t)frames->window, frame_bytes);
    bool fits = true;
    for (int64_t first = 0, count; fits && !ferror(file) && (count = vk_frames_read(frames, first)) > 0;
         first += count) {
        uint8_t *to = bytes;
        for (size_t i = 0; i < frames->lane_count && fits; i++) {
            const vk_lane *lane = &frames->lanes[i];
            if (first == 0)
                tallies[i] = (tally){*lane->samples == VK_MISSING ? VK_MISSING >> (32 - 8 * width) : *lane->samples, 0};
            fits = width == 2
                       ? pack_lane(lane, count, 2, to, frame_bytes, &tallies[i].sum) /* The usual case, made quick. */
                       : pack_lane(lane, count, width, to, frame_bytes, &tallies[i].sum);
            to += (size_t)lane->per_frame * width;
        }
        fwrite(bytes, frame_bytes, (size_t)count, file);
    }
    free(bytes);
    return fits;
}

static void write_start(const vk_recording *recording, FILE *file) {
    if (!recording->has_start) return;
    vk_date start = vk_recording_wall_clock(recording, 0);
    fprintf(file, " %02d:%02d:%06.3f", start.hour, start.minute, start.second);
    if (vk_recording_has_date(recording)) fprintf(file, " %02d/%02d/%04d", start.day, start.month, start.year);
}

static void write_signal_line(vk_recording *recording, const vk_lane *lane, int bytes, const tally *sums, FILE *file) {
    const vk_channel *channel = lane->channel;
    double baseline = fmin(fmax(round(channel->zero), -INT32_MAX), INT32_MAX),
           span = (double)channel->highest - channel->lowest;
    if (fabs(baseline - channel->zero) > 0.01)
        vk_warn(&recording->warnings, "WFDB holds a whole number as the zero of %s, so its values shift by %.3g %s",
                channel->name, (channel->zero - baseline) / channel->gain, channel->unit);
    fprintf(file, " %d", 8 * bytes);
    if (lane->per_frame > 1) fprintf(file, "x%d", lane->per_frame);
    fprintf(file, " %.12g(%.0f)/", channel->gain, baseline);
    for (const char *c = *channel->unit ? channel->unit : "NU"; *c; c++) fputc(*c == ' ' ? '_' : *c, file);
    char *name = vk_telling_name(channel);
    int bits = span > 0 ? (int)ceil(log2(span + 1)) : 8 * bytes;
    double middle = span > 0 ? channel->highest + 1.0 - ldexp(1, bits - 1) : 0;
    fprintf(file, " %d %.0f %" PRId32 " %d 0 %s\n", bits, middle, sums->initial, (int16_t)sums->sum, name);
    free(name);
}

static bool write_header(const vk_frames *frames, const char *path, const char *data_name, int bytes,
                         const tally *tallies, vk_error *error) {
    vk_output header;
    if (!vk_output_open(&header, path, error)) return false;
    const char *name = vk_path_name(path);
    fprintf(header.file, "%.*s %zu %.12g %" PRId64, (int)(vk_path_extension(name) - name), name, frames->lane_count,
            frames->rate_hz, frames->count);
    write_start(frames->recording, header.file);
    fputc('\n', header.file);
    for (size_t i = 0; i < frames->lane_count; i++) {
        fputs(data_name, header.file);
        write_signal_line(frames->recording, &frames->lanes[i], bytes, &tallies[i], header.file);
    }
    return vk_output_commit(&header, error);
}

static bool has_plain_name(const char *path, vk_error *error) {
    const char *name = vk_path_name(path), *end = vk_path_extension(path);
    bool plain = end > name && *name != '#';
    for (const char *c = name; c < end; c++) plain = plain && !isspace((unsigned char)*c);
    return plain || vk_fail(error, "%s: WFDB cannot have this name; use letters, digits and underscores", path);
}

/* The header comes last, and an older one goes first: it is what makes the files a record. */
bool vk_wfdb_write(vk_recording *recording, const char *path, vk_error *error) {
    char *data_path = vk_path_with_extension(path, ".dat"), *marks_path = vk_path_with_extension(path, ".atr");
    bool has_marks = recording->mark_count > 0;
    vk_frames frames = {0};
    vk_output data;
    bool written = has_plain_name(path, error) && vk_recording_spares(recording, data_path, error) &&
                   (!has_marks || vk_recording_spares(recording, marks_path, error)) &&
                   vk_frames_plan(&frames, recording, 0, error) && vk_output_open(&data, data_path, error);
    if (written) {
        int bytes = 2; /* Format 16, 24 or 32: the narrowest that holds every sample. */
        tally *tallies = vk_allocate(frames.lane_count, sizeof *tallies);
        for (; !write_samples(&frames, (size_t)bytes, tallies, data.file); bytes++) fseek(data.file, 0, SEEK_SET);
        if (!ferror(data.file)) remove(path);
        written = vk_output_commit(&data, error) &&
                  (!has_marks || vk_annotations_write(recording, marks_path, frames.fastest_hz, error)) &&
                  write_header(&frames, path, vk_path_name(data_path), bytes, tallies, error);
        free(tallies);
    }
    vk_frames_free(&frames);
    free(data_path);
    free(marks_path);
    return written;
}
