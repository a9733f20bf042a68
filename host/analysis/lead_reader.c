#include "host/analysis/lead_reader.h"

#include <math.h>
#include <stdlib.h>

#include "core/dsp/resample.h"

enum {
    PROBES = 8,
    HEADROOM = 8 /* A QRS may be this much taller than the samples that the probes happen on. */
};

uint32_t vk_millihertz(const vk_channel *channel) { return (uint32_t)lround(channel->rate_hz * 1000); }

double vk_event_time_s(const vk_recording *recording, const vk_channel *channel, int64_t time_us) {
    const double time_s = vk_channel_time(channel, (double)time_us * vk_millihertz(channel) / 1e9);
    return fmin(fmax(time_s, 0), recording->duration_s);
}

/* One wild sample must not cost a lead its resolution, so the largest is passed over. */
int vk_excess_bits(vk_recording *recording, const vk_channel *lead) {
    int64_t largest = 0, second = 0;
    for (int probe = 0; probe < PROBES; probe++) {
        int32_t sample;
        vk_recording_read(recording, lead, lead->count * probe / PROBES, 1, &sample);
        const int64_t size = sample == VK_MISSING ? 0 : llabs(sample);
        if (size > second) second = size < largest ? size : largest;
        if (size > largest) largest = size;
    }
    int bits = 0;
    while ((HEADROOM * second >> bits) > VK_RESAMPLE_LIMIT && (INT32_MAX >> bits) > VK_RESAMPLE_LIMIT) bits++;
    return bits;
}

void vk_lead_reader_init(vk_lead_reader *reader, vk_recording *recording, const vk_channel *lead) {
    reader->recording = recording;
    reader->lead = lead;
    reader->rate_millihertz = vk_millihertz(lead);
    reader->shift = vk_excess_bits(recording, lead);
    reader->next = reader->piece_start = reader->piece_end = 0;
}

void vk_lead_reader_seek(vk_lead_reader *reader, int64_t sample) { reader->next = sample; }

static void read_piece(vk_lead_reader *reader) {
    reader->piece_start = reader->next;
    reader->piece_end = reader->next + VK_LEAD_READER_PIECE;
    vk_recording_read(reader->recording, reader->lead, reader->next, VK_LEAD_READER_PIECE, reader->piece);
    if (reader->shift == 0) return;
    for (size_t i = 0; i < VK_LEAD_READER_PIECE; i++)
        if (reader->piece[i] != VK_MISSING) reader->piece[i] >>= reader->shift;
}

void vk_lead_reader_push_until(vk_lead_reader *reader, int64_t end,
                               void (*push)(void *analyser, const int32_t *samples, size_t count), void *analyser) {
    if (end > reader->lead->count) end = reader->lead->count;
    while (reader->next < end) {
        if (reader->next < reader->piece_start || reader->next >= reader->piece_end) read_piece(reader);
        const int64_t until = end < reader->piece_end ? end : reader->piece_end;
        push(analyser, &reader->piece[reader->next - reader->piece_start], (size_t)(until - reader->next));
        reader->next = until;
    }
}
