#include "host/recording/cache.h"

#include <stdlib.h>

#include "host/base/memory.h"
#include "host/recording/spool.h"

enum { PAGE = 8192, PAGES_IN_A_MIB = (1 << 20) / (PAGE * sizeof(int32_t)), MOST_INDEXED_PAGES = 1 << 22 };

typedef struct {
    int source;
    int64_t count;
    uint16_t *places; /* Of each page in the spool, from 1; 0 where it is not there. */
} cached_channel;

typedef struct {
    vk_reader slow;
    vk_spool *spool;
    size_t kept_pages, most_pages;
    cached_channel *channels;
    size_t channel_count;
    int32_t page[PAGE];
} cache;

static void read_slowly(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    const vk_reader outer = recording->reader;
    recording->reader = ((const cache *)outer.state)->slow;
    recording->reader.read(recording, source, first, count, samples);
    recording->reader = outer;
}

/* Channels of one length are most likely decoded together, so all of them are kept at once. */
static void keep_page(vk_recording *recording, cache *self, int64_t length, int64_t page) {
    const int64_t left = length - page * PAGE;
    for (cached_channel *channel = self->channels; channel < self->channels + self->channel_count; channel++) {
        if (channel->count != length || self->kept_pages == self->most_pages) continue;
        read_slowly(recording, channel->source, page * PAGE, left < PAGE ? (size_t)left : PAGE, self->page);
        vk_spool_append(self->spool, 0, self->page, PAGE);
        channel->places[page] = (uint16_t)++self->kept_pages;
    }
    vk_error unheard;
    if (vk_spool_check(self->spool, "", &unheard)) return;
    vk_spool_free(self->spool);
    self->spool = NULL;
}

static void read_cached(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    cache *self = recording->reader.state;
    const cached_channel *channel = self->channels;
    while (channel->source != source) channel++;
    for (size_t piece; count > 0; first += (int64_t)piece, samples += piece, count -= piece) {
        const int64_t page = first / PAGE;
        const size_t skipped = (size_t)(first % PAGE);
        piece = count < PAGE - skipped ? count : PAGE - skipped;
        if (self->spool && !channel->places[page]) keep_page(recording, self, channel->count, page);
        if (self->spool && channel->places[page])
            vk_spool_read(self->spool, 0, (channel->places[page] - 1) * (int64_t)PAGE + first % PAGE, piece, samples);
        else
            read_slowly(recording, source, first, piece, samples);
    }
}

static void close_cache(void *state) {
    cache *self = state;
    self->slow.close(self->slow.state);
    vk_spool_free(self->spool);
    for (size_t i = 0; i < self->channel_count; i++) free(self->channels[i].places);
    free(self->channels);
    free(self);
}

void vk_recording_cache(vk_recording *recording, size_t most_mib) {
    int64_t pages = 0;
    for (size_t i = 0; i < recording->channel_count; i++) pages += recording->channels[i].count / PAGE + 1;
    if (pages > MOST_INDEXED_PAGES) return;
    cache *self = vk_allocate(1, sizeof *self);
    self->slow = recording->reader;
    self->spool = vk_spool_new(1);
    self->most_pages = most_mib * PAGES_IN_A_MIB;
    self->channel_count = recording->channel_count;
    self->channels = vk_allocate(self->channel_count, sizeof *self->channels);
    for (size_t i = 0; i < self->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        self->channels[i] = (cached_channel){channel->source, channel->count,
                                             vk_allocate((size_t)(channel->count / PAGE + 1), sizeof(uint16_t))};
    }
    recording->reader = (vk_reader){read_cached, close_cache, self};
}
