#include "core/record/summary.h"

#include "core/record/block.h"
#include "core/record/crc.h"
#include "core/try.h"

enum {
    PIECE_BYTES = 64,
    MOST_SEARCHED_BYTES = 1 << 20 /* Descriptions recur far sooner; this only bounds the time that damage can cost. */
};

static size_t piece_size(uint64_t left) { return left < PIECE_BYTES ? (size_t)left : PIECE_BYTES; }

/* Takes what a whole block at this offset tells of the recording: its start if `of_start`, else how far it got. */
static vk_status try_block(const vk_byte_source *source, uint64_t offset, bool of_start, vk_record_progress *progress,
                           bool *taken) {
    uint8_t piece[PIECE_BYTES] = {0}, version;
    size_t count;
    VK_TRY(source->read(source->user, offset, piece, sizeof piece, &count));
    size_t size = vk_block_size(piece);
    vk_unpacker unpacker = {.bytes = piece, .size = count};
    vk_block_head head = vk_unpack_head(&unpacker);
    vk_record_progress told = {progress->start, head.number + 1, head.part + 1, head.uncertain, head.time_us};
    if (of_start) {
        told = *progress;
        told.start = vk_unpack_start(&unpacker, &version);
    }
    if (size == 0 || offset + size > source->size || unpacker.failed || (of_start && head.type != VK_BLOCK_RECORDING))
        return VK_OK;
    uint32_t crc = 0;
    for (size_t done = 0; done < size && count > 0; done += count) {
        VK_TRY(source->read(source->user, offset + done, piece, piece_size(size - done), &count));
        crc = vk_crc32(crc, piece, count);
    }
    *taken = crc == VK_CRC_RESIDUE;
    if (*taken) *progress = told;
    return VK_OK;
}

/* Goes forwards to the first block that describes the recording, or backwards to the last of all. */
static vk_status search(const vk_byte_source *source, bool of_start, vk_record_progress *progress) {
    bool taken = false;
    for (uint64_t done = 0; done < source->size && done < MOST_SEARCHED_BYTES && !taken; done += PIECE_BYTES) {
        uint8_t piece[PIECE_BYTES];
        size_t count = piece_size(source->size - done);
        uint64_t from = of_start ? done : source->size - done - count;
        VK_TRY(source->read(source->user, from, piece, count, &count));
        for (size_t i = 0; i < count && !taken; i++) {
            size_t at = of_start ? i : count - 1 - i;
            if (piece[at] == VK_BLOCK_FIRST_BYTE) VK_TRY(try_block(source, from + at, of_start, progress, &taken));
        }
    }
    return VK_OK;
}

vk_status vk_summarise(const vk_byte_source *source, vk_record_progress *progress) {
    *progress = (vk_record_progress){0};
    VK_TRY(search(source, false, progress));
    return search(source, true, progress);
}
