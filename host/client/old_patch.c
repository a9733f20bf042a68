#include "host/client/old_patch.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/record/crc.h"
#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/base/tty.h"
#include "host/formats/formats.h"

enum {
    SILENCE_MS = 2000,
    LONGEST_MS = 180000, /* At 4800 bit/s its values take 35 s. */
    MOST_BYTES = 1 << 16,
    MOST_VALUES = 1440,
    FEWEST_VALUES = 960 + 72 + 72 - 1,
    VALUE_END_BYTES = sizeof ".000000\r\n" - 1
};

typedef struct {
    char text[MOST_BYTES];
    size_t size, value_count;
    uint32_t check; /* Of the values alone: the messages between them may differ from one reading to the next. */
} answer;

static void take_line_end(answer *read) {
    const char *end = read->text + read->size;
    if (read->size <= VALUE_END_BYTES || end[-VALUE_END_BYTES] != '.') return;
    read->value_count++;
    read->check = vk_crc32(read->check, (const uint8_t *)end - VALUE_END_BYTES - 1, VALUE_END_BYTES + 1);
}

static bool has_room(const answer *read) { return read->size < MOST_BYTES && read->value_count < MOST_VALUES; }

static void take_byte(answer *read, char byte) {
    read->text[read->size++] = byte;
    if (byte == '\n') take_line_end(read);
}

static void ask(int descriptor, answer *read) {
    const int64_t start_ms = vk_steady_ms();
    if (write(descriptor, "READ\n", strlen("READ\n")) < 0) return;
    for (char byte; has_room(read) &&
                    vk_steady_ms() < start_ms + (read->value_count > 0 ? LONGEST_MS : 2 * SILENCE_MS) &&
                    vk_tty_read(descriptor, &byte, 1, SILENCE_MS) > 0;)
        take_byte(read, byte);
}

static bool save_text(const answer *read, const char *path, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    fwrite(read->text, 1, read->size, output.file);
    return vk_output_commit(&output, error);
}

static bool convert(const vk_old_patch *patch, const char *text_path, vk_error *error) {
    vk_recording recording;
    bool done =
        patch->value_count >= FEWEST_VALUES && vk_recording_open(&recording, text_path, &(vk_open_options){0}, error);
    if (!done)
        return vk_fail(error, "%s: the patch's answer is not whole, with %zu values; %s keeps them. Run this again",
                       patch->port, patch->value_count, text_path);
    done = vk_recording_write(&recording, patch->path, error);
    vk_recording_close(&recording);
    if (done) unlink(text_path);
    return done;
}

static bool save(vk_old_patch *patch, const answer *read, vk_error *error) {
    patch->value_count = read->value_count;
    if (read->value_count == 0) return false;
    patch->path = vk_format_text("%s/patch-%08x.vkr", patch->folder, (unsigned)read->check);
    patch->was_there = vk_path_exists(patch->path);
    char *text_path = vk_path_with_extension(patch->path, ".txt");
    const bool done = patch->was_there || (vk_make_folder(patch->folder, error) && save_text(read, text_path, error) &&
                                           convert(patch, text_path, error));
    free(text_path);
    return done;
}

bool vk_old_patch_keep(vk_old_patch *patch, const char *text, size_t size, vk_error *error) {
    answer *read = vk_allocate(1, sizeof *read);
    while (read->size < size && has_room(read)) take_byte(read, text[read->size]);
    const bool done = save(patch, read, error);
    free(read);
    return done;
}

bool vk_old_patch_download(vk_old_patch *patch, vk_error *error) {
    const int descriptor = vk_tty_open(patch->port, B4800, error);
    if (descriptor < 0) return false;
    answer *read = vk_allocate(1, sizeof *read);
    ask(descriptor, read);
    close(descriptor);
    const bool done = save(patch, read, error);
    free(read);
    return done;
}
