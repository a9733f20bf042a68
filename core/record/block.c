#include "core/record/block.h"

#include "core/record/crc.h"

enum { TYPE_MARK = 0xA0, TYPE_BITS = 0x0F, SMALLEST_BLOCK = 11 };
enum { START_KNOWN = 1, START_HAS_ZONE = 2, MOST_ZONE_MINUTES = 24 * 60 };
enum { CHANNEL_BITS = 0x0F, HAS_OPENING = 0x10 };
enum { VALUE_BITS = 3, HAS_CHANNEL = 4, HAS_DURATION = 8, HAS_TEXT = 16 };

size_t vk_block_size(const uint8_t lead[VK_BLOCK_LEAD_BYTES]) {
    size_t size = (size_t)vk_le(lead + 2, 2);
    bool marked = lead[0] == VK_BLOCK_FIRST_BYTE && (lead[1] & ~TYPE_BITS) == TYPE_MARK;
    return marked && size >= SMALLEST_BLOCK && size <= VK_BLOCK_MOST_BYTES ? size : 0;
}

void vk_pack_head(vk_packer *packer, const vk_block_head *head) {
    vk_pack_byte(packer, VK_BLOCK_FIRST_BYTE);
    vk_pack_byte(packer, (uint8_t)(TYPE_MARK | head->type));
    packer->size += 2;
    vk_pack_number(packer, head->number);
    vk_pack_number(packer, head->part << 1 | head->uncertain);
    vk_pack_signed(packer, head->time_us);
}

vk_block_head vk_unpack_head(vk_unpacker *unpacker) {
    uint8_t lead[VK_BLOCK_LEAD_BYTES];
    for (size_t i = 0; i < sizeof lead; i++) lead[i] = vk_unpack_byte(unpacker);
    vk_block_head head = {.type = (vk_block_type)(lead[1] & TYPE_BITS)};
    head.number = vk_unpack_number(unpacker, (UINT64_C(1) << 42) - 1);
    uint32_t part = (uint32_t)vk_unpack_number(unpacker, UINT32_MAX);
    head.part = part >> 1;
    head.uncertain = part & 1;
    head.time_us = vk_unpack_signed(unpacker, VK_BLOCK_LIMIT);
    return head;
}

size_t vk_block_seal(uint8_t *block, size_t size) {
    size += VK_CRC_BYTES;
    vk_set_le(block + 2, 2, size);
    vk_crc_seal(block, size);
    return size;
}

void vk_pack_start(vk_packer *packer, const vk_record_start *start) {
    vk_pack_byte(packer, VK_FORMAT_VERSION);
    vk_pack_byte(packer, (uint8_t)(start->known * START_KNOWN | start->has_zone * START_HAS_ZONE));
    vk_pack_signed(packer, start->zone_minutes);
    vk_pack_signed(packer, start->time_us);
}

vk_record_start vk_unpack_start(vk_unpacker *unpacker, uint8_t *version) {
    *version = vk_unpack_byte(unpacker);
    uint8_t flags = vk_unpack_byte(unpacker);
    vk_record_start start = {.known = flags & START_KNOWN, .has_zone = flags & START_HAS_ZONE};
    start.zone_minutes = (int16_t)vk_unpack_signed(unpacker, MOST_ZONE_MINUTES);
    start.time_us = vk_unpack_signed(unpacker, VK_BLOCK_LIMIT);
    return start;
}

void vk_pack_stream(vk_packer *packer, const vk_stream_head *stream) {
    vk_pack_number(packer, stream->stream);
    vk_pack_number(packer, stream->channels_before);
    vk_pack_number(packer, stream->frames);
    vk_pack_number(packer, stream->seconds);
    vk_pack_number(packer, stream->channel_count);
}

vk_stream_head vk_unpack_stream(vk_unpacker *unpacker) {
    vk_stream_head stream;
    stream.stream = (uint16_t)vk_unpack_number(unpacker, UINT16_MAX);
    stream.channels_before = (uint16_t)vk_unpack_number(unpacker, UINT16_MAX);
    stream.frames = (uint32_t)vk_unpack_number(unpacker, UINT32_MAX);
    stream.seconds = (uint32_t)vk_unpack_number(unpacker, UINT32_MAX);
    stream.channel_count = (uint8_t)vk_unpack_number(unpacker, VK_STREAM_MOST_CHANNELS);
    return stream;
}

void vk_pack_channel(vk_packer *packer, const vk_channel_info *channel) {
    vk_pack_text(packer, channel->name);
    vk_pack_text(packer, channel->unit);
    vk_pack_byte(packer, (uint8_t)channel->kind);
    vk_pack_real(packer, channel->gain);
    vk_pack_real(packer, channel->zero);
    vk_pack_signed(packer, channel->lowest);
    vk_pack_signed(packer, channel->highest);
}

vk_channel_info vk_unpack_channel(vk_unpacker *unpacker) {
    vk_channel_info channel;
    channel.name = vk_unpack_text(unpacker);
    channel.unit = vk_unpack_text(unpacker);
    channel.kind = (vk_kind)vk_unpack_byte(unpacker);
    channel.gain = vk_unpack_real(unpacker);
    channel.zero = vk_unpack_real(unpacker);
    channel.lowest = (int32_t)vk_unpack_signed(unpacker, INT32_MAX);
    channel.highest = (int32_t)vk_unpack_signed(unpacker, INT32_MAX);
    return channel;
}

void vk_pack_samples(vk_packer *packer, const vk_samples_head *samples) {
    vk_pack_number(packer, samples->stream);
    vk_pack_byte(packer, (uint8_t)((samples->channel_count - 1) | samples->has_opening * HAS_OPENING));
    vk_pack_number(packer, samples->first_frame);
    vk_pack_number(packer, samples->frame_count);
    vk_pack_signed(packer, (int64_t)(samples->latest.frame - samples->first_frame));
    if (!samples->has_opening) return;
    vk_pack_number(packer, samples->latest.frame - samples->opening.frame);
    vk_pack_signed(packer, samples->latest.time_us - samples->opening.time_us);
}

vk_samples_head vk_unpack_samples(vk_unpacker *unpacker, int64_t time_us) {
    vk_samples_head samples = {.stream = (uint16_t)vk_unpack_number(unpacker, UINT16_MAX)};
    uint8_t shape = vk_unpack_byte(unpacker);
    samples.channel_count = (shape & CHANNEL_BITS) + 1;
    samples.has_opening = shape & HAS_OPENING;
    samples.first_frame = vk_unpack_number(unpacker, VK_BLOCK_LIMIT);
    samples.frame_count = (uint16_t)vk_unpack_number(unpacker, VK_BLOCK_MOST_FRAMES);
    int64_t stamped = (int64_t)samples.first_frame + vk_unpack_signed(unpacker, VK_BLOCK_LIMIT);
    unpacker->failed |= stamped < 0;
    samples.opening = samples.latest = (vk_stamp){(uint64_t)stamped, time_us};
    if (!samples.has_opening) return samples;
    samples.opening.frame -= vk_unpack_number(unpacker, samples.latest.frame);
    samples.opening.time_us -= vk_unpack_signed(unpacker, VK_BLOCK_LIMIT);
    return samples;
}

void vk_pack_event_time(vk_packer *packer, int64_t since_last_us, bool repeats) {
    vk_pack_number(packer, vk_fold(since_last_us) << 1 | repeats);
}

void vk_pack_event_body(vk_packer *packer, const vk_event *event) {
    bool has_text = event->text && *event->text;
    vk_pack_byte(packer, (uint8_t)event->type);
    vk_pack_byte(packer, (uint8_t)(event->value_count | (event->channel ? HAS_CHANNEL : 0) |
                                   (event->duration_us ? HAS_DURATION : 0) | has_text * HAS_TEXT));
    if (event->channel) vk_pack_number(packer, event->channel);
    if (event->duration_us) vk_pack_number(packer, (uint64_t)event->duration_us);
    for (size_t i = 0; i < event->value_count; i++) vk_pack_signed(packer, event->values[i]);
    if (has_text) vk_pack_text(packer, event->text);
}

void vk_unpack_event(vk_unpacker *unpacker, vk_event *event) {
    uint64_t step = vk_unpack_number(unpacker, (uint64_t)VK_BLOCK_LIMIT << 3);
    int64_t time_us = event->time_us + vk_unfold(step >> 1);
    unpacker->failed |= time_us > VK_BLOCK_LIMIT || time_us < -VK_BLOCK_LIMIT;
    event->time_us = time_us;
    if (step & 1) return;
    *event = (vk_event){.time_us = time_us, .type = (vk_event_type)vk_unpack_byte(unpacker)};
    uint8_t flags = vk_unpack_byte(unpacker);
    if (flags & HAS_CHANNEL) event->channel = (uint16_t)vk_unpack_number(unpacker, UINT16_MAX);
    if (flags & HAS_DURATION) event->duration_us = (int64_t)vk_unpack_number(unpacker, VK_BLOCK_LIMIT);
    event->value_count = flags & VALUE_BITS;
    for (size_t i = 0; i < event->value_count; i++) event->values[i] = (int32_t)vk_unpack_signed(unpacker, INT32_MAX);
    if (flags & HAS_TEXT) event->text = vk_unpack_text(unpacker);
}
