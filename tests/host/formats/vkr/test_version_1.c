/* The files in version1/ are a promise: every release reads them as the first did. With VITALKIT_KEEP=FOLDER this also
 * writes what the present release makes of the same life, for keeping beside them when there is a new version. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/memory.h"
#include "tests/support/memory_medium.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"
#include "tests/support/toy_device.h"

static const char *const names[MEMORY_KINDS] = {"card.img", "flash.img", "eeprom.img"};
enum { MEMORY_BYTES = 20 << 10, FRAMES = 1100, TEMPERATURES = 5 };

static void record(tape *file) {
    toy_device toy;
    toy_prepare(&toy, tape_append, file);
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_OK);
    toy_push_ecg(&toy, 0, FRAMES, 25);
    for (int i = 0; i < TEMPERATURES; i++)
        vk_recorder_push(&toy.recorder, TOY_TEMPERATURE, (int32_t[]){toy_sample(2, i)}, 1);
    for (int64_t i = 1; i <= 2; i++)
        vk_recorder_event(&toy.recorder, &(vk_event){.type = VK_EVENT_BEAT, .time_us = i * 800000, .text = "N"});
    vk_recorder_event(&toy.recorder, &(vk_event){VK_EVENT_CUFF, 2, 2, {121, 79}, 1000000, 30000000, NULL});
    assert_int_equal(vk_recorder_finish(&toy.recorder, 900000000, "button"), VK_OK);
}

/* An erased recording, a whole one, and an open one that ends in drafts where there can be any. */
static memory_medium *fill(memory_kind kind, const tape *file) {
    memory_medium *memory = memory_formatted(kind, MEMORY_BYTES, 1);
    vk_store *store = &memory->store;
    vk_store_save(store, VK_STORE_IDENTITY, (const uint8_t *)"toy", 3);
    vk_store_save(store, VK_STORE_SETTINGS, (const uint8_t *)"loud", 4);
    vk_store_log_error(store, &(vk_store_error){TOY_START_US / 1000000, 7, 70000});
    for (uint32_t i = 1, id; i <= 3; i++) {
        assert_int_equal(vk_store_begin(store, &id), VK_OK);
        assert_int_equal(vk_store_append(store, file->bytes,
                                         i < 3                  ? file->size
                                         : kind == MEMORY_FLASH ? 130
                                                                : 100),
                         VK_OK);
        vk_store_sync(store);
        if (i < 3) vk_store_finish(store);
        assert_true(memory_settle(memory));
        if (i == 1) assert_true(vk_store_erase(store) == VK_OK && memory_settle(memory));
    }
    for (size_t size = 10; size <= 30; size += 10) {
        vk_store_draft(store, file->bytes + 100, size);
        assert_true(memory_settle(memory));
    }
    return memory;
}

static void keep(const char *name, const uint8_t *bytes, size_t size) {
    if (!getenv("VITALKIT_KEEP")) return;
    char *path = vk_format_text("%s/%s", getenv("VITALKIT_KEEP"), name);
    FILE *file = fopen(path, "wb");
    assert_true(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    free(path);
}

static tape load(const char *name) {
    char *path = vk_format_text("%s/host/formats/vkr/version1/%s", TESTS_DIR, name);
    vk_error error;
    tape file = {0};
    file.bytes = (uint8_t *)vk_read_file(path, MEMORY_BYTES, &file.size, &error);
    assert_non_null(file.bytes);
    free(path);
    return file;
}

static void assert_is_the_toy(const tape *file) {
    vk_recording recording = tape_open(file);
    assert_true(recording.warnings.count == 0 && recording.mark_count == 3 && recording.start_s == TOY_START_US / 1e6);
    for (int channel = 0; channel < 3; channel++) {
        int32_t samples[FRAMES];
        assert_int_equal(recording.channels[channel].count, channel < 2 ? FRAMES : TEMPERATURES);
        vk_recording_read(&recording, &recording.channels[channel], 0, FRAMES, samples);
        for (int i = 0; i < recording.channels[channel].count; i++)
            assert_int_equal(samples[i], toy_sample(channel, i));
    }
    assert_near(vk_channel_true_rate(&recording.channels[0]), TOY_TRUE_HZ, 1e-3);
    vk_recording_close(&recording);
}

static void assert_holds_the_toy(memory_medium *memory) {
    assert_int_equal(memory_boot(memory), VK_OK);
    vk_store_info info = vk_store_describe(&memory->store);
    assert_true(info.first_id == 2 && info.count == 2 && info.open);
    tape whole = {0}, open = {0};
    whole.bytes = memory_recording(memory, 2, &whole.size);
    open.bytes = memory_recording(memory, 3, &open.size);
    assert_is_the_toy(&whole);
    assert_true(open.size == 130 && memcmp(open.bytes, whole.bytes, open.size) == 0);
    size_t size;
    assert_memory_equal(vk_store_load(&memory->store, VK_STORE_SETTINGS, &size), "loud", 4);
    free(whole.bytes), free(open.bytes);
}

static void what_is_written_now_reads_back(void **state) {
    (void)state;
    tape file = {0};
    record(&file);
    keep("toy.vkr", file.bytes, file.size);
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = fill(kind, &file);
        keep(names[kind], memory->bytes, memory->config.medium.size);
        assert_holds_the_toy(memory);
        memory_free(memory);
    }
    free(file.bytes);
}

static void so_does_what_version_1_wrote(void **state) {
    (void)state;
    tape file = load("toy.vkr");
    assert_is_the_toy(&file);
    free(file.bytes);
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        tape image = load(names[kind]);
        memory_medium *memory = memory_new(kind, image.size, 1);
        memcpy(memory->bytes, image.bytes, image.size);
        assert_holds_the_toy(memory);
        free(image.bytes);
        memory_free(memory);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(what_is_written_now_reads_back),
                                       cmocka_unit_test(so_does_what_version_1_wrote)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
