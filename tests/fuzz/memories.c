/* Blocks, and memories as the PC and the device read them. */
#include <stdlib.h>
#include <string.h>

#include "core/record/block.h"
#include "core/record/codec.h"
#include "core/record/crc.h"
#include "core/record/summary.h"
#include "core/store/fat.h"
#include "core/store/page.h"
#include "core/store/state.h"
#include "host/base/memory.h"
#include "host/formats/vkr_image.h"
#include "tests/fuzz/targets.h"
#include "tests/support/memory_medium.h"

enum { MEMORY_BYTES = 20 << 10, PAGE_FIXED_BYTES = 4, PIECE = 700, MOST_RECORDINGS = 4, MOST_POLLS = 100000 };

static void reseal(uint8_t *bytes, size_t size) {
    if (bytes[size - VK_CRC_BYTES] != 0) vk_crc_seal(bytes, size);
}

void reseal_blocks(uint8_t *bytes, size_t size) {
    for (size_t at = 0; at + VK_BLOCK_LEAD_BYTES <= size; at++) {
        const size_t claimed = vk_block_size(bytes + at);
        if (claimed == 0 || claimed > size - at) continue;
        reseal(bytes + at, claimed);
        at += claimed - 1;
    }
}

static size_t reseal_page(uint8_t *page, size_t room) {
    vk_unpacker head = {.bytes = page + PAGE_FIXED_BYTES, .size = room - PAGE_FIXED_BYTES};
    vk_unpack_number(&head, UINT64_MAX);
    vk_unpack_number(&head, UINT64_MAX);
    const size_t held = (size_t)vk_unpack_number(&head, VK_PAGE_MOST_BYTES), start = room - head.size;
    if (head.failed || held + VK_CRC_BYTES > head.size) return 1;
    reseal_blocks(page + start, held);
    reseal(page, start + held + VK_CRC_BYTES);
    return start + held + VK_CRC_BYTES;
}

void reseal_pages(uint8_t *bytes, size_t size) {
    for (size_t at = 0; at + PAGE_FIXED_BYTES < size;) {
        const bool is_state = size - at >= VK_STORE_STATE_BYTES && memcmp(bytes + at, "vks", 3) == 0;
        if (is_state) reseal(bytes + at, VK_STORE_STATE_BYTES);
        at += is_state                          ? VK_STORE_STATE_BYTES
              : bytes[at] == VK_PAGE_FIRST_BYTE ? reseal_page(bytes + at, size - at)
                                                : 1;
    }
}

static void decode(vk_unpacker block) {
    const vk_block_head head = vk_unpack_head(&block);
    if (head.type != VK_BLOCK_SAMPLES) return;
    const vk_samples_head samples = vk_unpack_samples(&block, head.time_us);
    const size_t channels = samples.channel_count, count = samples.frame_count;
    if (block.failed || count == 0) return;
    int32_t *frames = vk_allocate(channels * count, sizeof *frames), last[VK_STREAM_MOST_CHANNELS];
    vk_channel_state states[VK_STREAM_MOST_CHANNELS];
    if (vk_codec_decode(block.bytes, block.size, channels, frames, count)) {
        require(vk_codec_decode_frame(states, block.bytes, block.size, channels, count - 1, last));
        require(memcmp(last, frames + (count - 1) * channels, channels * sizeof *last) == 0);
    }
    free(frames);
}

static vk_status read_bytes(void *user, uint64_t offset, uint8_t *bytes, size_t size, size_t *count) {
    const vk_unpacker *whole = user;
    *count = offset >= whole->size ? 0 : size < whole->size - offset ? size : (size_t)(whole->size - offset);
    if (*count > 0) memcpy(bytes, whole->bytes + offset, *count);
    return VK_OK;
}

void fuzz_blocks(uint8_t *bytes, size_t size) {
    vk_unpacker whole = {.bytes = bytes, .size = size};
    vk_record_progress progress;
    reseal_blocks(bytes, size);
    decode(whole);
    require(vk_summarise(&(vk_byte_source){read_bytes, &whole, size}, &progress) == VK_OK);
}

void fuzz_image(uint8_t *bytes, size_t size) {
    vk_image image;
    vk_error error;
    reseal_pages(bytes, size);
    if (!vk_image_open(&image, put_file("memory.img", bytes, size), &error)) return;
    for (size_t i = 0; i < image.count; i++) {
        const vk_image_recording *recording = &image.recordings[i];
        uint8_t piece[PIECE];
        size_t count;
        require(recording->lost_size <= recording->size);
        for (uint64_t part = 0; part < 3; part++)
            vk_image_read(&image, recording, recording->size * part / 3, piece, sizeof piece, &count);
    }
    vk_image_close(&image);
}

static void read_store(vk_store *store) {
    const vk_store_info info = vk_store_describe(store);
    vk_store_error error;
    size_t count;
    require(info.room <= info.size);
    for (uint32_t i = 0; i < info.count && i < MOST_RECORDINGS; i++) {
        const uint32_t id = info.first_id + (i % 2 ? info.count - 1 - i / 2 : i / 2);
        vk_store_entry entry;
        vk_record_progress progress;
        uint8_t piece[PIECE];
        if (vk_store_find(store, id, &entry) != VK_OK) continue;
        vk_store_read(store, id, entry.size / 2, piece, sizeof piece, &count);
        vk_store_summarise(store, id, &progress);
    }
    for (size_t age = 0; vk_store_logged_error(store, age, &error); age++) require(age < VK_STORE_ERRORS);
    require(vk_store_load(store, VK_STORE_IDENTITY, &count) && count <= VK_STORE_IDENTITY_BYTES);
    require(vk_store_load(store, VK_STORE_SETTINGS, &count) && count <= VK_STORE_SETTINGS_BYTES);
}

/* The one error that a healthy medium allows: what seemed free flash was not blank, and none is left. */
static void settle(vk_store *store) {
    vk_status status = VK_BUSY;
    for (int polls = 0; status == VK_BUSY && polls < MOST_POLLS; polls++) status = vk_store_poll(store);
    require(status == VK_OK || (status == VK_ERR_FULL && vk_store_describe(store).room == 0));
}

/* Whatever mounts can be read and recorded on, within the medium's contract. */
void fuzz_mount(uint8_t *bytes, size_t size) {
    reseal_pages(bytes, size);
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = memory_new(kind, MEMORY_BYTES, 1);
        uint32_t id;
        memcpy(memory->bytes, bytes, size < MEMORY_BYTES ? size : MEMORY_BYTES);
        if (memory_boot(memory) == VK_OK) {
            read_store(&memory->store);
            vk_store_finish(&memory->store);
            settle(&memory->store);
            if (vk_store_begin(&memory->store, &id) == VK_OK)
                vk_store_append(&memory->store, (uint8_t[PIECE]){0}, PIECE);
            vk_store_finish(&memory->store);
            settle(&memory->store);
        }
        memory_free(memory);
    }
}

/* A card's first sector, and that of its root directory. */
void fuzz_fat(uint8_t *bytes, size_t size) {
    static const uint64_t card_sectors[] = {1, 1 << 17, UINT64_C(1) << 33};
    uint8_t sectors[2][VK_FAT_SECTOR] = {{0}};
    memcpy(sectors, bytes, size < sizeof sectors ? size : sizeof sectors);
    for (size_t i = 0; i < VK_COUNT(card_sectors); i++) {
        vk_fat fat;
        if (!vk_fat_recognise(&fat, sectors[0], card_sectors[i])) continue;
        require(vk_fat_root(&fat) < fat.log_start && (uint64_t)fat.log_start + fat.log_size <= card_sectors[i]);
        vk_fat_lists_log(&fat, sectors[1]);
    }
}
