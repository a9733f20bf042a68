/* The parts of the .vkr reader. Opening goes once through the file (scan.c), to learn its streams and their clocks
 * (streams.c) and its events (events.c). Samples are decoded when they are asked for (samples.c). */
#ifndef VK_HOST_VKR_READER_H
#define VK_HOST_VKR_READER_H

#include "core/record/block.h"
#include "host/formats/vkr/window.h"
#include "host/recording/recording.h"

/* A whole block, inside the window. */
typedef struct {
    int64_t offset;
    size_t size;
    vk_block_head head;
    vk_unpacker body;
} vk_vkr_block;

/* A piece of the file that holds only whole blocks, with some of one stream among them. */
typedef struct {
    int64_t offset, end;
    int64_t first_frame, end_frame;
    int64_t base; /* Each part counts its frames from 0; this makes them count through the recording. */
} vk_vkr_stretch;

typedef struct {
    vk_stream_head head;
    uint8_t *description; /* Its channels, still packed; NULL while no block has described it. */
    size_t description_size;
    bool superseded; /* A later part gave its number to other channels. */
    int first_source;

    vk_channel clock;        /* Only the rate, the count and the anchors. */
    double slowest, fastest; /* Seconds a frame that would keep the stamps since the last but one anchor in line. */
    uint32_t part;
    int64_t base;
    vk_vkr_stretch *stretches;
    size_t stretch_count;

    int32_t *frames; /* Those last decoded, */
    int64_t first_held, end_held;
    size_t capacity;
    size_t next_stretch; /* and where the following ones are. */
    int64_t next_offset;
} vk_vkr_stream;

typedef struct {
    vk_window window;
    vk_vkr_stream *streams;
    size_t stream_count, channel_count;

    /* While opening. */
    int64_t whole_from; /* No damage lies between here and the block at hand. */
    double shift_s;     /* Added to the part's times. */
    double latest_s;
    size_t *open_marks; /* Leads that are off. */
    size_t open_mark_count;
    bool ended, drops_marks;
} vk_vkr_reader;

/* The size that the block at this offset claims, or 0 if none starts there or it is cut short. */
size_t vk_vkr_claim(vk_window *window, int64_t offset);

/* False unless its CRC holds. */
bool vk_vkr_load(vk_window *window, int64_t offset, size_t size, vk_vkr_block *block);

bool vk_vkr_scan(vk_vkr_reader *reader, vk_recording *recording, vk_error *error);

/* These three are false where the block makes no sense. */
bool vk_vkr_take_stream(vk_vkr_reader *reader, vk_vkr_block *block);
bool vk_vkr_take_samples(vk_vkr_reader *reader, vk_vkr_block *block);
bool vk_vkr_take_events(vk_vkr_reader *reader, vk_vkr_block *block, vk_recording *recording);

/* After the scan, in this order. */
void vk_vkr_add_channels(vk_vkr_reader *reader, vk_recording *recording);
void vk_vkr_place_marks(const vk_vkr_reader *reader, vk_recording *recording);

/* Ends the marks that are still open, at the latest time so far. */
void vk_vkr_close_marks(vk_vkr_reader *reader, vk_recording *recording);

/* Leaves a fact that is there already, unless `replace`. */
void vk_vkr_set_fact(vk_recording *recording, const char *key, const char *value, bool replace);

/* As in vk_reader. */
void vk_vkr_read(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples);

#endif
