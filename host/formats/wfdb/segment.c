#include "host/formats/wfdb/segment.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dsp/wide.h"
#include "host/base/calendar.h"
#include "host/base/memory.h"
#include "host/formats/wfdb/flac.h"
#include "host/formats/wfdb/packing.h"

enum { WINDOW_SAMPLES = 16384, GROUP_SLACK = 8 };

/* Neighbouring signals that share a file, where they take turns frame by frame. */
typedef struct {
    vk_input input;
    const vk_packing *packing;
    const vk_wfdb_signal *signals;
    size_t signal_count;
    int frame_samples;
    int64_t frame_count;
    vk_spool *spool; /* For the formats that cannot be entered in the middle. */
} signal_file;

typedef struct {
    signal_file *file;
    int place; /* Of its first sample in a frame. */
    int64_t summed;
    uint32_t sum;
} signal_state;

struct vk_segment {
    const vk_wfdb_header *header;
    vk_warnings *warnings;
    signal_file *files;
    size_t file_count;
    signal_state *signals;
    uint8_t *bytes;
    int32_t *unpacked;
};

static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

static int64_t window_frames(const signal_file *file) { return WINDOW_SAMPLES / file->frame_samples + 1; }

/* The stored numbers of at most a window of frames; NULL if the file no longer holds them. Where they are whole groups,
 * they go straight to a place that is offered. */
static const int32_t *unpack_frames(vk_segment *segment, const signal_file *file, int64_t first, int64_t count,
                                    int32_t *offered) {
    const vk_packing *packing = file->packing;
    int64_t group = first * file->frame_samples / packing->group_samples;
    int64_t skipped = first * file->frame_samples - group * packing->group_samples;
    int64_t wanted = skipped + count * file->frame_samples;
    size_t groups = (size_t)((wanted + packing->group_samples - 1) / packing->group_samples);
    size_t got = vk_input_read(&file->input, file->signals->offset_bytes + group * packing->group_bytes, segment->bytes,
                               groups * (size_t)packing->group_bytes);
    if (vk_packing_samples(packing, (int64_t)got) < wanted) {
        vk_warn(segment->warnings, "%s: could not be read to its end; the rest is left out", file->input.path);
        return NULL;
    }
    int32_t *stored = offered && skipped == 0 && wanted % packing->group_samples == 0 ? offered : segment->unpacked;
    packing->unpack(segment->bytes, groups, stored);
    return stored + skipped;
}

static void read_stored(vk_segment *segment, size_t signal, int64_t first, size_t count, int32_t *samples) {
    const signal_file *file = segment->signals[signal].file;
    const int per_frame = segment->header->signals[signal].per_frame, stride = file->frame_samples;
    while (count > 0) {
        int turn = (int)(first % per_frame);
        int64_t frames = smaller(window_frames(file), (turn + (int64_t)count + per_frame - 1) / per_frame);
        size_t piece = (size_t)smaller(frames * per_frame - turn, (int64_t)count);
        const int32_t *frame = unpack_frames(segment, file, first / per_frame, frames, stride == 1 ? samples : NULL);
        if (!frame) break;
        frame += segment->signals[signal].place;
        if (stride == per_frame) {
            if (frame != samples) memcpy(samples, frame + turn, piece * sizeof *samples);
        } else if (per_frame == 1) {
            for (size_t i = 0; i < piece; i++) samples[i] = frame[i * (size_t)stride];
        } else {
            for (size_t i = 0; i < piece; i++) {
                samples[i] = frame[turn];
                if (++turn == per_frame) frame += stride, turn = 0;
            }
        }
        first += (int64_t)piece;
        samples += piece;
        count -= piece;
    }
    vk_fill_missing(samples, count);
}

static bool add_up_differences(vk_segment *segment, signal_file *file, vk_error *error) {
    for (size_t column = 0; column < file->signal_count; column++) {
        const vk_wfdb_signal *signal = &file->signals[column];
        uint32_t value = (uint32_t)signal->initial;
        int32_t steps[4096];
        for (int64_t first = 0, end = file->frame_count * signal->per_frame; first < end;
             first += (int64_t)VK_COUNT(steps)) {
            size_t count = (size_t)smaller(end - first, VK_COUNT(steps));
            read_stored(segment, (size_t)(signal - segment->header->signals), first, count, steps);
            for (size_t i = 0; i < count && steps[i] != VK_MISSING; i++)
                steps[i] = (int32_t)(value += (uint32_t)steps[i]);
            vk_spool_append(file->spool, column, steps, count);
        }
    }
    return vk_spool_check(file->spool, file->input.path, error);
}

static bool open_file(vk_segment *segment, signal_file *file, vk_error *error) {
    const vk_wfdb_header *header = segment->header;
    const vk_wfdb_signal *first = file->signals;
    if (!vk_input_open(&file->input, first->path, error)) return false;
    bool is_flac = !file->packing->unpack, is_steps = first->format == VK_WFDB_DIFFERENCES;
    if (is_flac || is_steps) file->spool = vk_spool_new(file->signal_count);
    if (is_flac) {
        double most = VK_LONGEST_DAYS * VK_DAY_S * fmin(header->frame_rate_hz * first->per_frame, VK_HIGHEST_RATE_HZ);
        if (!vk_flac_decode(&file->input, file->signal_count, (int64_t)most, file->spool, segment->warnings, error))
            return false;
        file->frame_count = (vk_spool_count(file->spool, 0) - first->offset_bytes) / first->per_frame;
    } else {
        file->frame_count =
            vk_packing_samples(file->packing, file->input.size - first->offset_bytes) / file->frame_samples;
    }
    if (file->frame_count <= 0) return vk_fail(error, "%s: holds no samples; fetch the record again", first->path);
    if (file->frame_count < header->frame_count)
        vk_warn(segment->warnings, "%s: is cut short after %.1f s of %.1f s; what it holds is used", first->path,
                (double)file->frame_count / header->frame_rate_hz, (double)header->frame_count / header->frame_rate_hz);
    if (header->frame_count > 0) file->frame_count = smaller(file->frame_count, header->frame_count);
    return !is_steps || add_up_differences(segment, file, error);
}

static void group_by_file(vk_segment *segment) {
    signal_file *file = NULL;
    int most_samples = 0;
    for (size_t i = 0; i < segment->header->signal_count; i++) {
        const vk_wfdb_signal *signal = &segment->header->signals[i];
        if (!signal->path || signal->format == 0) {
            file = NULL;
            continue;
        }
        if (!file || strcmp(signal->path, file->signals->path) != 0) {
            file = &segment->files[segment->file_count++];
            *file = (signal_file){.packing = vk_wfdb_packing(signal->format), .signals = signal};
        }
        segment->signals[i] = (signal_state){file, .place = file->frame_samples};
        file->signal_count++;
        file->frame_samples += signal->per_frame;
        if (file->frame_samples > most_samples) most_samples = file->frame_samples;
    }
    size_t room = (size_t)most_samples + WINDOW_SAMPLES + GROUP_SLACK;
    segment->bytes = vk_allocate(room, sizeof(int32_t));
    segment->unpacked = vk_allocate(room, sizeof(int32_t));
}

vk_segment *vk_segment_open(const vk_wfdb_header *header, vk_warnings *warnings, vk_error *error) {
    vk_segment *segment = vk_allocate(1, sizeof *segment);
    *segment = (vk_segment){header, warnings, vk_allocate(header->signal_count, sizeof(signal_file)),
                            .signals = vk_allocate(header->signal_count, sizeof(signal_state))};
    group_by_file(segment);
    for (size_t i = 0; i < segment->file_count; i++) {
        if (open_file(segment, &segment->files[i], error)) continue;
        segment->files[i].frame_count = 0;
        vk_warn(warnings, "%s", error->text);
    }
    if (segment->file_count == 0 || vk_segment_frames(segment) > 0) return segment;
    vk_segment_close(segment);
    return NULL;
}

void vk_segment_close(vk_segment *segment) {
    if (!segment) return;
    for (size_t i = 0; i < segment->file_count; i++) {
        vk_input_close(&segment->files[i].input);
        vk_spool_free(segment->files[i].spool);
    }
    free(segment->files);
    free(segment->signals);
    free(segment->bytes);
    free(segment->unpacked);
    free(segment);
}

int64_t vk_segment_frames(const vk_segment *segment) {
    int64_t most = 0;
    for (size_t i = 0; i < segment->file_count; i++)
        if (segment->files[i].frame_count > most) most = segment->files[i].frame_count;
    return most;
}

/* Many writers leave the checksum at 0, so that value says nothing. */
static void check_sum(vk_segment *segment, size_t signal, int64_t first, size_t count, const int32_t *samples) {
    const vk_wfdb_signal *described = &segment->header->signals[signal];
    signal_state *state = &segment->signals[signal];
    if (described->checksum == 0 || first > state->summed || first + (int64_t)count <= state->summed) return;
    uint32_t sum = state->sum;
    for (size_t i = (size_t)(state->summed - first); i < count; i++) sum += (uint32_t)samples[i];
    state->sum = sum;
    state->summed = first + (int64_t)count;
    if (state->summed == segment->header->frame_count * described->per_frame &&
        (uint16_t)sum != (uint16_t)described->checksum)
        vk_warn(segment->warnings, "%s: signal %zu does not match its checksum, so some samples may be damaged",
                described->path, signal);
}

VK_WIDE static void mark_missing(int32_t *samples, size_t count, int32_t missing) {
    int32_t lowest = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) lowest = samples[i] < lowest ? samples[i] : lowest;
    for (size_t i = 0; lowest <= missing && i < count; i++)
        samples[i] = samples[i] == missing ? VK_MISSING : samples[i];
}

void vk_segment_read(vk_segment *segment, size_t signal, int64_t first, size_t count, int32_t *samples) {
    const vk_wfdb_signal *described = &segment->header->signals[signal];
    const signal_file *file = segment->signals[signal].file;
    first += described->skew_frames * described->per_frame;
    int64_t left = file ? file->frame_count * described->per_frame - first : 0;
    size_t held = left > 0 ? (size_t)smaller(left, (int64_t)count) : 0;
    vk_fill_missing(samples + held, count - held);
    if (held == 0) return;
    if (file->spool) /* In a FLAC stream, the offset counts samples. */
        vk_spool_read(file->spool, (size_t)(described - file->signals),
                      first + (file->packing->unpack ? 0 : file->signals->offset_bytes), held, samples);
    else
        read_stored(segment, signal, first, held, samples);
    check_sum(segment, signal, first, held, samples);
    mark_missing(samples, held, vk_packing_missing(file->packing));
}
