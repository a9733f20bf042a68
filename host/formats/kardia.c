#include "host/formats/kardia.h"

#include <stdlib.h>
#include <string.h>

#include "core/record/bytes.h"
#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/formats/table/stamps.h"
#include "host/formats/wfdb/packing.h"
#include "host/recording/spool.h"

/* After the signature and a version come blocks: a name, a length, the data, and the sum of all those bytes. */
enum {
    FIRST_BLOCK = 12,
    BLOCK_HEAD = 8,
    BLOCK_TAIL = 4,
    DATE_BYTES = 32,
    FORMAT_BYTES = 5,
    MOST_FILE_BYTES = 32 << 20
};

static const char signature[] = "ALIVE\0\0";
static const char *const leads[][2] = {{"ecg ", "I"},   {"ecg2", "II"},  {"ecg3", "III"},
                                       {"ecg4", "aVR"}, {"ecg5", "aVL"}, {"ecg6", "aVF"}};

typedef struct {
    vk_recording *recording;
    double rate_hz, count_nv;
} reader;

static void add_lead(reader *in, const char *name, const uint8_t *data, size_t size) {
    vk_channel *channel = vk_recording_add_channel(in->recording, name, "mV", VK_KIND_ECG);
    int32_t *samples = vk_allocate(size / 2, sizeof *samples);
    vk_wfdb_packing(16)->unpack(data, size / 2, samples);
    vk_spool_append(in->recording->reader.state, (size_t)channel->source, samples, size / 2);
    free(samples);
    channel->count = (int64_t)size / 2;
    channel->lowest = INT16_MIN, channel->highest = INT16_MAX;
}

static void read_block(reader *in, const uint8_t *block, size_t size) {
    const uint8_t *data = block + BLOCK_HEAD;
    if (memcmp(block, "info", 4) == 0 && size >= DATE_BYTES) {
        char date[DATE_BYTES + 1] = "";
        vk_set_start(in->recording, memcpy(date, data, DATE_BYTES));
    }
    if (memcmp(block, "fmt ", 4) == 0 && size >= FORMAT_BYTES) {
        in->rate_hz = (double)vk_le(data + 1, 2);
        in->count_nv = (double)vk_le(data + 3, 2);
    }
    for (size_t i = 0; i < VK_COUNT(leads) && in->recording->channel_count < VK_COUNT(leads); i++)
        if (memcmp(block, leads[i][0], 4) == 0) add_lead(in, leads[i][1], data, size);
}

static void read_blocks(reader *in, const uint8_t *bytes, size_t size, const char *path) {
    for (size_t at = FIRST_BLOCK; at + BLOCK_HEAD <= size;) {
        uint64_t length = vk_le(bytes + at + 4, 4), left = size - at - BLOCK_HEAD;
        read_block(in, bytes + at, (size_t)(length < left ? length : left));
        if (length + BLOCK_TAIL > left) {
            vk_warn(&in->recording->warnings, "%s: is cut short in the block at byte %zu; what it holds is used", path,
                    at);
            return;
        }
        uint32_t sum = 0;
        for (size_t end = at + BLOCK_HEAD + (size_t)length; at < end; at++) sum += bytes[at];
        if (sum != vk_le(bytes + at, BLOCK_TAIL))
            vk_warn(&in->recording->warnings, "%s: a block does not match its checksum, so some samples may be damaged",
                    path);
        at += BLOCK_TAIL;
    }
}

static bool open_file(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    (void)options;
    size_t size;
    uint8_t *bytes = (uint8_t *)vk_read_file(path, MOST_FILE_BYTES, &size, error);
    if (!bytes) return false;
    reader in = {.recording = recording};
    recording->reader = vk_spool_reader(vk_spool_new(VK_COUNT(leads)));
    read_blocks(&in, bytes, size, path);
    free(bytes);
    if (in.rate_hz == 0 || in.count_nv == 0)
        return vk_fail(error, "%s: lacks its rate and scale; export it again", path);
    for (size_t i = 0; i < recording->channel_count; i++) {
        recording->channels[i].rate_hz = in.rate_hz;
        recording->channels[i].gain = 1e6 / in.count_nv;
    }
    return vk_spool_check(recording->reader.state, path, error);
}

static bool is_kardia(const vk_file_head *head) {
    return head->size >= sizeof signature && memcmp(head->bytes, signature, sizeof signature) == 0;
}

const vk_format vk_kardia_format = {"kardia", .recognise = is_kardia, .open = open_file};
