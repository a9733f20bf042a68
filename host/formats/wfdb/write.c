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

/* Format 16, 24 or 32: the narrowest that holds every sample above its mark for a missing one. */
static int bytes_needed(const vk_frames *frames) {
    int bytes = 2;
    for (size_t i = 0; i < frames->lane_count; i++) {
        int32_t lowest, highest;
        vk_recording_extremes(frames->recording, frames->lanes[i].channel, &lowest, &highest);
        while (bytes < 4 && (highest >= 1 << (8 * bytes - 1) || lowest <= -(1 << (8 * bytes - 1)))) bytes++;
    }
    return bytes;
}

static void write_samples(vk_frames *frames, int bytes, tally *tallies, FILE *file) {
    const int32_t missing = (int32_t)(-((int64_t)1 << (8 * bytes - 1)));
    for (int64_t first = 0, count; (count = vk_frames_read(frames, first)) > 0; first += count)
        for (int64_t frame = 0; frame < count; frame++)
            for (size_t i = 0; i < frames->lane_count; i++) {
                const vk_lane *lane = &frames->lanes[i];
                for (int turn = 0; turn < lane->per_frame; turn++) {
                    int32_t sample = lane->samples[frame * lane->per_frame + turn];
                    if (sample == VK_MISSING) sample = missing;
                    if (first + frame + turn == 0) tallies[i].initial = sample;
                    tallies[i].sum += (uint32_t)sample;
                    vk_put_little_endian(file, sample, bytes);
                }
            }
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
        int bytes = bytes_needed(&frames);
        tally *tallies = vk_allocate(frames.lane_count, sizeof *tallies);
        write_samples(&frames, bytes, tallies, data.file);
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
