#include "host/recording/crop.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

/* The recording as it was, which its reader goes on seeing. */
typedef struct {
    vk_recording whole;
    int64_t *skipped; /* For each of its channels. */
} cropping;

static void read_cropped(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    cropping *crop = recording->reader.state;
    size_t i = 0;
    while (crop->whole.channels[i].source != source) i++;
    crop->whole.warnings = recording->warnings;
    vk_recording_read(&crop->whole, &crop->whole.channels[i], first + crop->skipped[i], count, samples);
    recording->warnings = crop->whole.warnings;
    crop->whole.warnings = (vk_warnings){0};
}

static void close_cropped(void *state) {
    cropping *crop = state;
    vk_recording_close(&crop->whole);
    free(crop->skipped);
    free(crop);
}

static void add_anchor(vk_channel *channel, int64_t sample, double time_s) {
    *VK_APPEND(channel->anchors, channel->anchor_count) = (vk_anchor){sample, time_s};
}

static int64_t first_sample_from(const vk_channel *channel, double time_s) {
    return (int64_t)fmin(fmax(ceil(vk_channel_sample(channel, time_s) - 1e-6), 0), (double)channel->count);
}

static int64_t crop_samples(const vk_channel *whole, vk_channel *part, double from_s, double to_s) {
    int64_t first = first_sample_from(whole, from_s), end = first_sample_from(whole, to_s);
    part->count = end - first;
    double start_s = vk_channel_time(whole, (double)first) - from_s;
    if (whole->anchor_count > 0 || start_s > 1e-6) add_anchor(part, 0, fmax(start_s, 0));
    for (size_t i = 0; i < whole->anchor_count; i++)
        if (whole->anchors[i].sample > first && whole->anchors[i].sample < end)
            add_anchor(part, whole->anchors[i].sample - first, whole->anchors[i].time_s - from_s);
    if (whole->anchor_count > 1 && end > first)
        add_anchor(part, end - first, vk_channel_time(whole, (double)end) - from_s);
    return first;
}

static int64_t crop_intervals(vk_recording *recording, const vk_channel *whole, vk_channel *part, double from_s,
                              double to_s) {
    vk_interval_walk walk = {recording, whole, .next = 0};
    int64_t first = 0;
    part->count = 0;
    for (double end_s = NAN; vk_next_interval(&walk) && walk.end_s <= to_s;) {
        if (walk.start_s < from_s) continue;
        if (part->count == 0) first = walk.next - 1;
        if (walk.start_s != end_s) add_anchor(part, walk.next - 1 - first, walk.start_s - from_s);
        part->count = walk.next - first;
        end_s = walk.end_s;
    }
    return first;
}

bool vk_recording_check_time(const vk_recording *recording, double time_s, vk_error *error) {
    return time_s < recording->duration_s ||
           vk_fail(error, "%s: ends at %.3f s; choose a time before that", recording->paths[0], recording->duration_s);
}

bool vk_recording_crop(vk_recording *recording, double from_s, double to_s, vk_error *error) {
    to_s = fmin(to_s, recording->duration_s);
    if (!vk_recording_check_time(recording, from_s, error)) return false;
    cropping *crop = vk_allocate(1, sizeof *crop);
    *crop = (cropping){*recording, vk_allocate(recording->channel_count, sizeof(int64_t))};
    vk_recording *whole = &crop->whole;
    recording->paths = NULL, recording->marks = NULL;
    recording->path_count = recording->mark_count = 0;
    recording->channels = vk_allocate(whole->channel_count, sizeof(vk_channel));
    for (size_t i = 0; i < whole->channel_count; i++) {
        const vk_channel *channel = &whole->channels[i];
        vk_channel *part = memcpy(&recording->channels[i], channel, sizeof *channel);
        part->anchors = NULL, part->anchor_count = 0;
        crop->skipped[i] = channel->kind == VK_KIND_INTERVALS ? crop_intervals(whole, channel, part, from_s, to_s)
                                                              : crop_samples(channel, part, from_s, to_s);
    }
    for (size_t i = 0; i < whole->path_count; i++) vk_recording_add_path(recording, whole->paths[i]);
    for (const vk_mark *mark = whole->marks; mark && mark < whole->marks + whole->mark_count; mark++)
        if (mark->end_s >= from_s && mark->start_s < to_s)
            vk_recording_add_mark(recording, mark->kind, mark->source, fmax(mark->start_s - from_s, 0),
                                  fmin(mark->end_s, to_s) - from_s, mark->text);
    recording->warnings = whole->warnings;
    whole->warnings = (vk_warnings){0};
    whole->facts = NULL, whole->fact_count = 0;
    recording->start_s += from_s;
    recording->duration_s = to_s - from_s;
    recording->reader = (vk_reader){read_cropped, close_cropped, crop};
    return true;
}
