#include <stdlib.h>

#include "core/record/crc.h"
#include "host/base/memory.h"
#include "host/formats/vkr.h"
#include "host/formats/vkr/reader.h"
#include "host/formats/vkr/write.h"

/* Only at the very start: a memory image has whole blocks further in. With a damaged start, the name tells. */
static bool recognise(const vk_file_head *head) {
    size_t size = head->size >= VK_BLOCK_LEAD_BYTES ? vk_block_size(head->bytes) : 0;
    return size > 0 && size <= head->size && vk_crc_holds(head->bytes, size);
}

static void close_reader(void *state) {
    vk_vkr_reader *reader = state;
    for (size_t i = 0; i < reader->stream_count; i++) {
        free(reader->streams[i].description);
        free(reader->streams[i].clock.anchors);
        free(reader->streams[i].stretches);
        free(reader->streams[i].frames);
    }
    free(reader->streams);
    free(reader->open_marks);
    vk_window_close(&reader->window);
    free(reader);
}

static bool open_file(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    (void)options;
    vk_vkr_reader *reader = vk_allocate(1, sizeof *reader);
    recording->reader = (vk_reader){vk_vkr_read, close_reader, reader};
    if (!vk_input_open(&reader->window.input, path, error) || !vk_vkr_scan(reader, recording, error)) return false;
    vk_vkr_add_channels(reader, recording);
    vk_vkr_place_marks(reader, recording);
    return true;
}

const vk_format vk_vkr_format = {
    .name = "vkr", .extension = ".vkr", .recognise = recognise, .open = open_file, .write = vk_vkr_write};
