/* Finds every whole block of a file, and says what is wrong between them. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/record/crc.h"
#include "host/formats/vkr/reader.h"

/* In noise, false starts cost the CRC of about two bytes for each byte. A file made of them is given up on. */
enum { MOST_WASTE_PER_BYTE = 16, WASTE_ALLOWED = 64 << 20 };

/* The gap that is left where nobody knows how long it was, so that nothing is joined across it. */
#define RESTART_S 1.0

typedef struct {
    vk_vkr_reader *reader;
    vk_recording *recording;
    const char *path;
    int64_t end; /* Of the last block that was taken. */
    uint64_t next_number;
    uint32_t part;
    bool uncertain;
} scan;

size_t vk_vkr_claim(vk_window *window, int64_t offset) {
    size_t there;
    const uint8_t *lead = vk_window_at(window, offset, VK_BLOCK_LEAD_BYTES, &there);
    size_t size = there >= VK_BLOCK_LEAD_BYTES ? vk_block_size(lead) : 0;
    return offset + (int64_t)size <= window->input.size ? size : 0;
}

bool vk_vkr_load(vk_window *window, int64_t offset, size_t size, vk_vkr_block *block) {
    size_t there;
    const uint8_t *bytes = vk_window_at(window, offset, size, &there);
    if (size == 0 || there < size || !vk_crc_holds(bytes, size)) return false;
    *block = (vk_vkr_block){.offset = offset, .size = size, .body = {.bytes = bytes, .size = size - VK_CRC_BYTES}};
    block->head = vk_unpack_head(&block->body);
    return !block->body.failed;
}

static void report_loss(scan *at, const vk_vkr_block *block, double before_s) {
    uint64_t lost = block->head.number - at->next_number;
    vk_warnings *warnings = &at->recording->warnings;
    const char *blocks = lost == 1 ? "block is" : "blocks are";
    /* A power cut leaves the beginning of a block that was never whole. */
    if (block->offset > at->end && (lost > 0 || block->head.part == at->part))
        vk_warn(warnings, "%s: bytes %" PRId64 " to %" PRId64 " are damaged; %" PRIu64 " %s lost after %.0f s",
                at->path, at->end, block->offset - 1, lost, blocks, before_s);
    else if (lost > 0)
        vk_warn(warnings, "%s: %" PRIu64 " %s missing after %.0f s", at->path, lost, blocks, before_s);
}

/* Where the clock stopped, the device counted on from its last stamp, which may lie before its last sample. */
static void begin_part(scan *at, const vk_block_head *head) {
    vk_vkr_reader *reader = at->reader;
    double cut_s = reader->latest_s, time_s = (double)head->time_us / 1e6;
    vk_vkr_close_marks(reader, at->recording);
    if (head->uncertain) reader->shift_s = fmax(reader->shift_s, cut_s + RESTART_S - time_s);
    vk_recording_add_mark(at->recording, VK_MARK_NOTE, VK_EVERY_CHANNEL, cut_s, cut_s, "power lost");
    vk_warn(&at->recording->warnings, "%s: the device lost power at %.0f s, and recorded on after a gap", at->path,
            cut_s);
    at->part = head->part;
    reader->ended = false;
    if (!head->uncertain || at->uncertain) return;
    char text[32];
    snprintf(text, sizeof text, "%.3f", cut_s);
    vk_vkr_set_fact(at->recording, "times_uncertain_from_s", text, false);
    vk_warn(&at->recording->warnings,
            "%s: its clock stopped too, so times after %.0f s are uncertain: they may be later", at->path, cut_s);
    at->uncertain = true;
}

static bool take_recording(vk_recording *recording, vk_unpacker *body) {
    uint8_t version;
    vk_record_start start = vk_unpack_start(body, &version);
    if (body->failed) return false;
    if (start.known) {
        recording->has_start = true;
        recording->start_s = (double)start.time_us / 1e6;
        recording->has_zone = start.has_zone;
        recording->zone_minutes = start.zone_minutes;
    }
    while (body->size > 0) {
        const char *key = vk_unpack_text(body), *value = vk_unpack_text(body);
        if (!body->failed) vk_vkr_set_fact(recording, key, value, false);
    }
    return true;
}

static bool take(scan *at, vk_vkr_block *block) {
    if (block->head.number < at->next_number || block->head.part < at->part) return false;
    if (block->offset > at->end) at->reader->whole_from = block->offset;
    if (block->offset > at->end || block->head.number > at->next_number) report_loss(at, block, at->reader->latest_s);
    if (block->head.part > at->part) begin_part(at, &block->head);
    switch (block->head.type) {
    case VK_BLOCK_RECORDING: return take_recording(at->recording, &block->body);
    case VK_BLOCK_STREAM: return vk_vkr_take_stream(at->reader, block);
    case VK_BLOCK_SAMPLES: return vk_vkr_take_samples(at->reader, block);
    case VK_BLOCK_EVENTS: return vk_vkr_take_events(at->reader, block, at->recording);
    default: return true; /* From a later release, and safe to pass over. */
    }
}

static bool is_of_later_version(const vk_vkr_block *block) {
    return block->head.type == VK_BLOCK_RECORDING && block->body.size > 0 && block->body.bytes[0] > VK_FORMAT_VERSION;
}

static int64_t next_candidate(vk_window *window, int64_t offset) {
    size_t there;
    const uint8_t *bytes = vk_window_at(window, offset, 1, &there), *found = memchr(bytes, VK_BLOCK_FIRST_BYTE, there);
    return found ? offset + (found - bytes) : offset + (there > 0 ? (int64_t)there : VK_WINDOW_BYTES);
}

bool vk_vkr_scan(vk_vkr_reader *reader, vk_recording *recording, vk_error *error) {
    scan at = {.reader = reader, .recording = recording, .path = recording->paths[0]};
    int64_t size = reader->window.input.size, waste = 0;
    for (int64_t offset = 0; offset < size && waste <= WASTE_ALLOWED + MOST_WASTE_PER_BYTE * offset;) {
        vk_vkr_block block;
        size_t claimed = vk_vkr_claim(&reader->window, offset);
        if (!vk_vkr_load(&reader->window, offset, claimed, &block)) {
            waste += (int64_t)claimed;
            offset = next_candidate(&reader->window, offset + 1);
            continue;
        }
        if (is_of_later_version(&block))
            return vk_fail(error, "%s: was written by a later release of vitalkit; update this one", at.path);
        offset += (int64_t)claimed;
        if (!take(&at, &block)) continue;
        at.end = offset;
        at.next_number = block.head.number + 1;
    }
    if (at.end == 0)
        return vk_fail(error, "%s: holds no whole block of a recording; download or copy it again", at.path);
    if (at.end < size)
        vk_warn(&recording->warnings,
                "%s: is cut short or damaged from byte %" PRId64 " on; what lies before %.0f s is read", at.path,
                at.end, reader->latest_s);
    else if (!reader->ended)
        vk_warn(&recording->warnings, "%s: has no ending: it is cut short at %.0f s, or still being recorded", at.path,
                reader->latest_s);
    vk_vkr_close_marks(reader, recording);
    return true;
}
