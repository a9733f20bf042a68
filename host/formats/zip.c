#include "host/formats/zip.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/record/bytes.h"
#include "core/record/crc.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/formats/inflate.h"
#include "host/formats/table/table.h"

enum {
    END_BYTES = 22,
    LOCATOR_BYTES = 20,
    LONG_END_BYTES = 56,
    ENTRY_BYTES = 46,
    LOCAL_BYTES = 30,
    LONGEST_COMMENT = 65535
};
enum { STORED = 0, DEFLATED = 8, ENCRYPTED = 1, MOST_MEMBER_BYTES = 64 << 20, LONGEST_NAME = 255 };

typedef struct {
    char name[LONGEST_NAME + 1];
    uint64_t size, packed_size, offset, crc;
    bool is_stored, is_readable;
} member;

/* The directory's offset, from the record that ends the archive; -1 where there is none. */
static int64_t find_directory(const vk_input *input) {
    size_t size = LOCATOR_BYTES + END_BYTES + LONGEST_COMMENT;
    uint8_t *tail = vk_allocate(size, 1), long_end[LONG_END_BYTES];
    size = vk_input_read(input, input->size > (int64_t)size ? input->size - (int64_t)size : 0, tail, size);
    uint64_t offset = UINT64_MAX;
    for (size_t end = size; end >= END_BYTES && offset == UINT64_MAX; end--) {
        const uint8_t *record = tail + end - END_BYTES;
        if (memcmp(record, "PK\5\6", 4) != 0) continue;
        offset = vk_le(record + 16, 4);
        if (end >= END_BYTES + LOCATOR_BYTES && memcmp(record - LOCATOR_BYTES, "PK\6\7", 4) == 0 &&
            vk_input_read(input, (int64_t)vk_le(record - 12, 7), long_end, sizeof long_end) == sizeof long_end)
            offset = vk_le(long_end + 48, 7);
    }
    free(tail);
    return offset < (uint64_t)input->size ? (int64_t)offset : -1;
}

/* Numbers that 32 bits do not hold follow in an extra field, in this order. */
static void widen(member *entry, const uint8_t *extra, size_t size) {
    uint64_t *numbers[] = {&entry->size, &entry->packed_size, &entry->offset};
    size_t at = 0;
    while (at + 4 <= size && vk_le(extra + at, 2) != 1) at += 4 + (size_t)vk_le(extra + at + 2, 2);
    at += 4;
    for (size_t i = 0; i < VK_COUNT(numbers) && at + 8 <= size; i++)
        if (*numbers[i] == UINT32_MAX) *numbers[i] = vk_le(extra + at, 7), at += 8;
}

static bool next_member(const vk_input *input, int64_t *offset, member *entry) {
    uint8_t head[ENTRY_BYTES], extra[256];
    if (vk_input_read(input, *offset, head, sizeof head) != sizeof head || memcmp(head, "PK\1\2", 4) != 0) return false;
    uint64_t method = vk_le(head + 10, 2);
    size_t name_size = (size_t)vk_le(head + 28, 2), extra_size = (size_t)vk_le(head + 30, 2);
    *entry = (member){"",
                      vk_le(head + 24, 4),
                      vk_le(head + 20, 4),
                      vk_le(head + 42, 4),
                      vk_le(head + 16, 4),
                      method == STORED,
                      (method == STORED || method == DEFLATED) && !(head[8] & ENCRYPTED)};
    *offset += ENTRY_BYTES;
    vk_input_read(input, *offset, entry->name, name_size < LONGEST_NAME ? name_size : LONGEST_NAME);
    widen(entry, extra,
          vk_input_read(input, *offset + (int64_t)name_size, extra,
                        extra_size < sizeof extra ? extra_size : sizeof extra));
    *offset += (int64_t)(name_size + extra_size + vk_le(head + 32, 2));
    return true;
}

/* The folders' names are translated; the files' are not. */
static bool is_ecg(const char *name) {
    const char *file = vk_path_name(name);
    return vk_path_has_extension(file, ".csv") && *file != '.' &&
           (vk_starts_with(file, "ecg") || vk_starts_with(file, "afib_ecg_reading") ||
            vk_same_text(file, "signal.csv") || vk_find_text(name, "electrocardiograms/"));
}

static int newest_first(const void *a, const void *b) {
    return strcmp(((const member *)b)->name, ((const member *)a)->name);
}

static bool unpack(const vk_input *input, const member *entry, uint8_t *bytes, vk_error *error) {
    uint8_t local[LOCAL_BYTES] = {0}, *packed = vk_allocate((size_t)entry->packed_size, 1);
    vk_input_read(input, (int64_t)entry->offset, local, sizeof local);
    uint64_t start = entry->offset + LOCAL_BYTES + vk_le(local + 26, 2) + vk_le(local + 28, 2);
    size_t got = vk_input_read(input, (int64_t)start, entry->is_stored ? bytes : packed,
                               (size_t)(entry->is_stored ? entry->size : entry->packed_size));
    bool unpacked = entry->is_stored || vk_inflate(packed, got, bytes, (size_t)entry->size, input->path, error);
    free(packed);
    return unpacked && (vk_crc32(0, bytes, (size_t)entry->size) == entry->crc ||
                        vk_fail(error, "%s: %s in it is damaged; export it again", input->path, entry->name));
}

static bool read_member(vk_recording *recording, const vk_input *input, const member *entry,
                        const vk_open_options *options, vk_error *error) {
    if (!entry->is_readable || entry->size > MOST_MEMBER_BYTES || entry->packed_size > MOST_MEMBER_BYTES)
        return vk_fail(error,
                       "%s: %s in it is encrypted, over %d MB, or packed in a rare way; unpack it, and name that file",
                       input->path, entry->name, MOST_MEMBER_BYTES >> 20);
    uint8_t *bytes = vk_allocate((size_t)entry->size, 1);
    vk_input inner = {vk_format_text("%s: %s", input->path, entry->name), vk_temporary_file(), (int64_t)entry->size,
                      NULL};
    bool read = unpack(input, entry, bytes, error) &&
                ((inner.descriptor >= 0 && write(inner.descriptor, bytes, (size_t)entry->size) == inner.size) ||
                 vk_fail(error, "%s: unpacking needs a temporary file; make room, or set TMPDIR to another folder",
                         input->path)) &&
                vk_table_read(recording, &inner, options, error);
    vk_recording_add_fact(recording, "file", vk_path_name(entry->name));
    vk_input_close(&inner);
    free(bytes);
    return read;
}

static bool read_archive(vk_recording *recording, const vk_input *input, vk_open_options options, vk_error *error) {
    int64_t offset = find_directory(input);
    if (offset < 0)
        return vk_fail(error, "%s: is a ZIP archive that is cut short; copy or export it again", input->path);
    member *found = NULL, entry;
    size_t count = 0, chosen = 0;
    bool is_workbook = false;
    while (next_member(input, &offset, &entry)) {
        if (is_ecg(entry.name)) *VK_APPEND(found, count) = entry;
        is_workbook = is_workbook || vk_is_one_of(entry.name, "xl/workbook.xml|content.xml");
    }
    if (count == 0)
        return vk_fail(error, "%s: %s", input->path,
                       is_workbook ? "is a spreadsheet's own file; save it as CSV"
                                   : "is a ZIP archive with no ECG export in it; unpack it, and name a recording");
    qsort(found, count, sizeof *found, newest_first);
    bool read = count == 1 || vk_choose_record(recording, &options, count, &chosen, error);
    if (count > 1) options.record = 0;
    read = read && read_member(recording, input, &found[chosen], &options, error);
    free(found);
    return read;
}

static bool open_file(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    vk_input input;
    bool read = vk_input_open(&input, path, error) && read_archive(recording, &input, *options, error);
    vk_input_close(&input);
    return read;
}

static bool is_zip(const vk_file_head *head) { return head->size >= 4 && memcmp(head->bytes, "PK\3\4", 4) == 0; }

const vk_format vk_zip_format = {"zip", .recognise = is_zip, .open = open_file};
