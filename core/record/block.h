/* The bytes of a block, packed and unpacked side by side. docs/file-format.md describes them. */
#ifndef VK_RECORD_BLOCK_H
#define VK_RECORD_BLOCK_H

#include <vitalkit/record.h>

#include "core/record/bytes.h"

typedef enum { VK_BLOCK_RECORDING, VK_BLOCK_STREAM, VK_BLOCK_SAMPLES, VK_BLOCK_EVENTS } vk_block_type;

enum {
    VK_FORMAT_VERSION = 1,
    VK_BLOCK_FIRST_BYTE = 0xB6,
    VK_BLOCK_LEAD_BYTES = 4,  /* Enough to tell a block's size. */
    VK_BLOCK_HEAD_BYTES = 24, /* The most that a head takes. */
    VK_BLOCK_MOST_FRAMES = 16383
};

/* Times and counts stay below this, so that sums of them cannot overflow; it is 4000 years. */
#define VK_BLOCK_LIMIT ((INT64_C(1) << 57) - 1)

typedef struct {
    vk_block_type type; /* Or up to 15, from a later release. */
    uint64_t number;
    uint32_t part; /* From 0. */
    bool uncertain;
    int64_t time_us;
} vk_block_head;

/* The size that a block starting with these bytes claims, or 0 if none starts so. */
size_t vk_block_size(const uint8_t lead[VK_BLOCK_LEAD_BYTES]);

void vk_pack_head(vk_packer *packer, const vk_block_head *head);
vk_block_head vk_unpack_head(vk_unpacker *unpacker);

/* Adds the size and the CRC to a packed head and body, and returns the size. */
size_t vk_block_seal(uint8_t *block, size_t size);

/* A recording block is this, then keys and values as texts. */
void vk_pack_start(vk_packer *packer, const vk_record_start *start);
vk_record_start vk_unpack_start(vk_unpacker *unpacker, uint8_t *version);

/* A stream block is this, then its channels. */
typedef struct {
    uint16_t stream, channels_before;
    uint32_t frames, seconds;
    uint8_t channel_count;
} vk_stream_head;

void vk_pack_stream(vk_packer *packer, const vk_stream_head *stream);
vk_stream_head vk_unpack_stream(vk_unpacker *unpacker);
void vk_pack_channel(vk_packer *packer, const vk_channel_info *channel);
vk_channel_info vk_unpack_channel(vk_unpacker *unpacker);

/* A samples block is this, then the codec's bits. The latest stamp's time is the block's own. */
typedef struct {
    uint16_t stream, frame_count;
    uint8_t channel_count;
    bool has_opening;
    uint64_t first_frame;
    vk_stamp opening, latest;
} vk_samples_head;

void vk_pack_samples(vk_packer *packer, const vk_samples_head *samples);
vk_samples_head vk_unpack_samples(vk_unpacker *unpacker, int64_t time_us);

/* In an events block, each is a time and then, unless it repeats the one before, a body. */
void vk_pack_event_time(vk_packer *packer, int64_t since_last_us, bool repeats);
void vk_pack_event_body(vk_packer *packer, const vk_event *event);

/* *event holds the one before, or is zeroed. */
void vk_unpack_event(vk_unpacker *unpacker, vk_event *event);

#endif
