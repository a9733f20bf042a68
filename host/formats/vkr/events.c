/* Turns events into marks and facts. Until the channels exist, a mark's source is its event's channel less one. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/vkr/reader.h"

enum {
    MOST_FACTS = 1024,
    MOST_ROUTINE_MARKS = 500000, /* Five days of a device's own beats; the analysis finds them anew anyway. */
    MOST_MARKS = 1000000,
    LONGEST_TEXT = 1024
};

void vk_vkr_set_fact(vk_recording *recording, const char *key, const char *value, bool replace) {
    char *clean_key = vk_clean_text(key);
    size_t i = 0;
    while (i < recording->fact_count && strcmp(recording->facts[i].key, clean_key) != 0) i++;
    free(clean_key);
    if (i == recording->fact_count && i < MOST_FACTS) {
        vk_recording_add_fact(recording, key, value);
    } else if (i < recording->fact_count && replace) {
        free(recording->facts[i].value);
        recording->facts[i].value = vk_clean_text(value);
    }
}

static void take_fact(vk_recording *recording, const char *text) {
    char *key = vk_copy_text(text), *equals = strchr(key, '=');
    if (equals) *equals = '\0';
    vk_vkr_set_fact(recording, key, equals ? equals + 1 : "", true);
    free(key);
}

void vk_vkr_close_marks(vk_vkr_reader *reader, vk_recording *recording) {
    while (reader->open_mark_count > 0) {
        vk_mark *mark = &recording->marks[reader->open_marks[--reader->open_mark_count]];
        mark->end_s = fmax(mark->start_s, reader->latest_s);
    }
}

static void close_lead(vk_vkr_reader *reader, vk_recording *recording, int source, double time_s) {
    for (size_t i = 0; i < reader->open_mark_count; i++) {
        vk_mark *mark = &recording->marks[reader->open_marks[i]];
        if (mark->source != source) continue;
        mark->end_s = fmax(mark->start_s, time_s);
        reader->open_marks[i] = reader->open_marks[--reader->open_mark_count];
        return;
    }
}

static void open_lead(vk_vkr_reader *reader, vk_recording *recording) {
    const vk_mark *mark = &recording->marks[recording->mark_count - 1];
    close_lead(reader, recording, mark->source, mark->start_s);
    reader->open_marks = vk_resize(reader->open_marks, reader->open_mark_count + 1, sizeof *reader->open_marks);
    reader->open_marks[reader->open_mark_count++] = recording->mark_count - 1;
}

static vk_mark_kind kind_of(vk_event_type type) {
    switch (type) {
    case VK_EVENT_BEAT: return VK_MARK_BEAT;
    case VK_EVENT_RHYTHM: return VK_MARK_RHYTHM;
    case VK_EVENT_LEAD_OFF: return VK_MARK_LEAD_OFF;
    case VK_EVENT_SYMPTOM: return VK_MARK_SYMPTOM;
    default: return VK_MARK_NOTE;
    }
}

static void add_mark(vk_recording *recording, const vk_event *event, double time_s) {
    char text[LONGEST_TEXT];
    if (event->type == VK_EVENT_CUFF)
        snprintf(text, sizeof text, "cuff %" PRId32 "/%" PRId32 " mmHg", event->values[0], event->values[1]);
    else if (event->type == VK_EVENT_VALUE)
        snprintf(text, sizeof text, "%s %.10g", event->text, event->values[0] / 1000.0);
    else
        vk_set_clean_text(text, sizeof text, event->text);
    vk_recording_add_mark(recording, kind_of(event->type), event->channel - 1, time_s,
                          time_s + (double)event->duration_us / 1e6, text);
}

static void take_event(vk_vkr_reader *reader, vk_recording *recording, const vk_event *event) {
    double time_s = (double)event->time_us / 1e6 + reader->shift_s;
    bool is_routine = event->type == VK_EVENT_BEAT || event->type == VK_EVENT_VALUE;
    reader->latest_s = fmax(reader->latest_s, time_s);
    if (event->type == VK_EVENT_FACT) {
        take_fact(recording, event->text);
    } else if (event->type == VK_EVENT_END) {
        reader->ended = true;
        recording->duration_s = fmax(time_s, 0);
        if (*event->text) vk_vkr_set_fact(recording, "ended", event->text, true);
    } else if (event->type == VK_EVENT_LEAD_ON) {
        close_lead(reader, recording, event->channel - 1, time_s);
    } else if (recording->mark_count >= (is_routine ? MOST_ROUTINE_MARKS : MOST_MARKS)) {
        if (!reader->drops_marks)
            vk_warn(&recording->warnings,
                    "%s: holds too many stored beats and events; those after %.0f s may be left out",
                    recording->paths[0], time_s);
        reader->drops_marks = true;
    } else if (event->type < VK_EVENT_END && event->channel <= VK_MOST_CHANNELS) {
        add_mark(recording, event, time_s);
        if (event->type == VK_EVENT_LEAD_OFF && event->duration_us == 0) open_lead(reader, recording);
    }
}

bool vk_vkr_take_events(vk_vkr_reader *reader, vk_vkr_block *block, vk_recording *recording) {
    vk_event event = {0};
    while (block->body.size > 0) {
        vk_unpack_event(&block->body, &event);
        if (block->body.failed) return false;
        if (!event.text) event.text = "";
        take_event(reader, recording, &event);
    }
    return true;
}

/* A channel that is lost with its whole stream gets a source that no other has. */
static int source_of(const vk_vkr_reader *reader, int channel) {
    for (size_t i = 0; i < reader->stream_count; i++) {
        const vk_vkr_stream *stream = &reader->streams[i];
        int place = channel - stream->head.channels_before;
        if (stream->description && place >= 0 && place < stream->head.channel_count)
            return stream->first_source + place;
    }
    return VK_MOST_CHANNELS + channel;
}

void vk_vkr_place_marks(const vk_vkr_reader *reader, vk_recording *recording) {
    for (size_t i = 0; i < recording->mark_count; i++)
        if (recording->marks[i].source != VK_EVERY_CHANNEL)
            recording->marks[i].source = source_of(reader, recording->marks[i].source);
}
