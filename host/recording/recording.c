#include "host/recording/recording.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/progress.h"
#include "host/base/text.h"

void vk_fill_missing(int32_t *samples, size_t count) {
    for (size_t i = 0; i < count; i++) samples[i] = VK_MISSING;
}

void vk_recording_read(vk_recording *recording, const vk_channel *channel, int64_t first, size_t count,
                       int32_t *samples) {
    int64_t end = first + (int64_t)count;
    int64_t from = first > 0 ? first : 0, to = end < channel->count ? end : channel->count;
    if (from >= to) {
        vk_fill_missing(samples, count);
        return;
    }
    vk_fill_missing(samples, (size_t)(from - first));
    recording->reader.read(recording, channel->source, from, (size_t)(to - from), samples + (from - first));
    vk_progress_reach((double)to, (double)channel->count);
    vk_fill_missing(samples + (to - first), (size_t)(end - to));
}

const vk_channel *vk_recording_find(const vk_recording *recording, vk_kind kind, const vk_channel *after) {
    for (size_t i = after ? (size_t)(after - recording->channels) + 1 : 0; i < recording->channel_count; i++)
        if (recording->channels[i].kind == kind) return &recording->channels[i];
    return NULL;
}

const char *vk_recording_fact(const vk_recording *recording, const char *key) {
    for (size_t i = 0; i < recording->fact_count; i++)
        if (strcmp(recording->facts[i].key, key) == 0) return recording->facts[i].value;
    return NULL;
}

void vk_recording_close(vk_recording *recording) {
    if (recording->reader.close) recording->reader.close(recording->reader.state);
    for (size_t i = 0; i < recording->path_count; i++) free(recording->paths[i]);
    for (size_t i = 0; i < recording->channel_count; i++) free(recording->channels[i].anchors);
    for (size_t i = 0; i < recording->mark_count; i++) free(recording->marks[i].text);
    for (size_t i = 0; i < recording->fact_count; i++) {
        free(recording->facts[i].key);
        free(recording->facts[i].value);
    }
    free(recording->paths);
    free(recording->channels);
    free(recording->marks);
    free(recording->facts);
    vk_warnings_free(&recording->warnings);
    *recording = (vk_recording){0};
}

vk_channel *vk_recording_add_channel(vk_recording *recording, const char *name, const char *unit, vk_kind kind) {
    int source = 0;
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].source >= source) source = recording->channels[i].source + 1;
    /* Choosing channels shortens the array, so it cannot grow by VK_APPEND. */
    recording->channels = vk_resize(recording->channels, recording->channel_count + 1, sizeof(vk_channel));
    vk_channel *channel = &recording->channels[recording->channel_count++];
    *channel = (vk_channel){.kind = kind, .gain = 1, .source = source};
    vk_set_clean_text(channel->name, sizeof channel->name, name);
    vk_set_clean_text(channel->unit, sizeof channel->unit, unit);
    return channel;
}

void vk_recording_add_mark(vk_recording *recording, vk_mark_kind kind, int source, double start_s, double end_s,
                           const char *text) {
    *VK_APPEND(recording->marks, recording->mark_count) = (vk_mark){kind, source, start_s, end_s, vk_clean_text(text)};
}

void vk_recording_add_fact(vk_recording *recording, const char *key, const char *value) {
    *VK_APPEND(recording->facts, recording->fact_count) = (vk_fact){vk_clean_text(key), vk_clean_text(value)};
}

void vk_recording_add_path(vk_recording *recording, const char *path) {
    *VK_APPEND(recording->paths, recording->path_count) = vk_copy_text(path);
}

static int compare_marks(const void *left, const void *right) {
    const vk_mark *a = left, *b = right;
    if (a->start_s != b->start_s) return a->start_s < b->start_s ? -1 : 1;
    return a->kind != b->kind ? (int)b->kind - (int)a->kind : strcmp(a->text, b->text);
}

void vk_recording_sort_marks(vk_recording *recording) {
    if (recording->mark_count > 1) qsort(recording->marks, recording->mark_count, sizeof(vk_mark), compare_marks);
}

void vk_mark_describe(const vk_mark *mark, char *text, size_t size) {
    const char *kind = mark->kind == VK_MARK_LEAD_OFF ? "lead off" : mark->kind == VK_MARK_SYMPTOM ? "symptom" : "";
    char *whole = vk_format_text("%s%s%s", kind, *kind && *mark->text ? ": " : "", mark->text);
    vk_set_clean_text(text, size, whole);
    free(whole);
}

void vk_recording_extremes(vk_recording *recording, const vk_channel *channel, int32_t *lowest, int32_t *highest) {
    int32_t samples[4096], low = INT32_MAX, high = VK_MISSING;
    for (int64_t first = 0; first < channel->count; first += (int64_t)VK_COUNT(samples)) {
        vk_recording_read(recording, channel, first, VK_COUNT(samples), samples);
        for (size_t i = 0; i < VK_COUNT(samples); i++) {
            low = samples[i] != VK_MISSING && samples[i] < low ? samples[i] : low;
            high = samples[i] > high ? samples[i] : high;
        }
    }
    *lowest = high == VK_MISSING ? 0 : low;
    *highest = high == VK_MISSING ? 0 : high;
}

bool vk_recording_spares(const vk_recording *recording, const char *path, vk_error *error) {
    for (size_t i = 0; i < recording->path_count; i++)
        if (vk_path_same_file(recording->paths[i], path))
            return vk_fail(error, "%s: is an input, and is never overwritten; choose another name or folder", path);
    return true;
}
