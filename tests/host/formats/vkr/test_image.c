#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/record/crc.h"
#include "core/store/state.h"
#include "host/base/memory.h"
#include "host/formats/vkr_image.h"
#include "tests/support/memory_medium.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"

enum { MEMORY_BYTES = 32 << 10, RECORDING_BYTES = 3000 };

static void add(memory_medium *memory, size_t size) {
    tape bytes = {0};
    uint32_t id;
    vk_store_finish(&memory->store);
    assert_true(memory_settle(memory));
    assert_int_equal(vk_store_begin(&memory->store, &id), VK_OK);
    tape_append_noise(&bytes, &memory->random, size);
    assert_int_equal(vk_store_append(&memory->store, bytes.bytes, size), VK_OK);
    for (size_t i = 1; i <= 3; i++) {
        vk_store_draft(&memory->store, bytes.bytes + i, 10);
        assert_true(memory_settle(memory));
    }
    free(bytes.bytes);
}

/* Recordings 4 to 6, around the ring's end; the last is open, with drafts. */
static memory_medium *used_memory(memory_kind kind) {
    memory_medium *memory = memory_formatted(kind, MEMORY_BYTES, 1);
    for (int i = 0; i < 3; i++) add(memory, 5000);
    assert_int_equal(vk_store_erase(&memory->store), VK_OK);
    for (int i = 0; i < 3; i++) add(memory, RECORDING_BYTES);
    assert_int_equal(memory_boot(memory), VK_OK);
    return memory;
}

static vk_image open_image(const char *path) {
    vk_image image;
    vk_error error;
    if (!vk_image_open(&image, path, &error)) fail_msg("%s", error.text);
    return image;
}

/* Returns how many of the three recordings' bytes are lost; none may be wrong. */
static size_t compare(const char *path, memory_medium *memory) {
    vk_image image = open_image(path);
    size_t lost = 0;
    for (uint32_t id = 4, i = 0; id <= 6; id++) {
        size_t size, count = 0, half = 0;
        uint8_t *expected = memory_recording(memory, id, &size), bytes[2 * RECORDING_BYTES];
        if (i < image.count && image.recordings[i].id == id) {
            assert_int_equal(
                vk_image_read(&image, &image.recordings[i], 1001, bytes + 1001, sizeof bytes - 1001, &half), VK_OK);
            assert_int_equal(vk_image_read(&image, &image.recordings[i], 0, bytes, 1001, &count), VK_OK);
            lost += image.recordings[i++].lost_size;
        }
        assert_true(count + half <= size);
        for (size_t at = 0; at < count + half; at++)
            assert_true(bytes[at] == expected[at] || (bytes[at] == 0 && lost > 0));
        lost += size - count - half;
        free(expected);
    }
    vk_image_close(&image);
    return lost;
}

static void an_image_reads_as_the_store_does_wherever_it_lies(void **state) {
    (void)state;
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = used_memory(kind);
        tape file = {0};
        tape_append_noise(&file, &memory->random, kind * 100001);
        tape_append(&file, memory->bytes, MEMORY_BYTES);
        const char *path = tape_save(&file, "memory.img");
        assert_int_equal(compare(path, memory), 0);
        vk_image image = open_image(path);
        vk_store_info info = vk_store_describe(&image.store), expected = vk_store_describe(&memory->store);
        assert_true(image.count == 3 && image.recordings[1].finished && !image.recordings[2].finished);
        assert_true(info.first_id == 4 && info.count == 3 && info.volume == expected.volume &&
                    info.size == expected.size);
        vk_image_close(&image);
        free(file.bytes);
        memory_free(memory);
    }
}

static void damage_costs_only_the_pages_that_it_touched(void **state) {
    (void)state;
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = used_memory(kind);
        for (int round = 0; round < 90; round++) {
            size_t size = 1 + vk_random_below(&memory->random, round % 2 ? 300 : 10000),
                   page_size = memory->config.medium.page_size;
            size_t from = round < 12 ? 0 : vk_random_below(&memory->random, (uint32_t)(MEMORY_BYTES - size));
            tape file = {0};
            tape_append(&file, memory->bytes, from);
            tape_append_noise(&file, &memory->random, round % 3 ? size : 0);
            if (round % 3 == 1) memset(file.bytes + from, 0, size);
            tape_append(&file, memory->bytes + from + size, MEMORY_BYTES - from - size);
            assert_true(compare(tape_save(&file, "damaged.img"), memory) <= size + 2 * page_size);
            free(file.bytes);
        }
        memory_free(memory);
    }
}

static void what_is_being_erased_does_not_come_back(void **state) {
    (void)state;
    memory_medium *memory = used_memory(MEMORY_EEPROM);
    assert_int_equal(vk_store_erase(&memory->store), VK_OK);
    memory->cut_in = 20;
    assert_false(memory_settle(memory));
    vk_image image = open_image(tape_save(&(tape){memory->bytes, MEMORY_BYTES, 0}, "erasing.img"));
    assert_int_equal(image.count, 0);
    vk_image_close(&image);
    memory_free(memory);
}

/* After years of erasing, the log of a large card starts far from its state. */
static void a_log_is_found_deep_in_a_large_card(void **state) {
    (void)state;
    enum { BANKS_BYTES = 8192, START_PAGE = 5000001 };
    memory_medium *memory = memory_formatted(MEMORY_CARD, MEMORY_BYTES, 2);
    add(memory, RECORDING_BYTES);
    uint8_t *state_bytes = memory->store.state;
    vk_state_set(state_bytes, VK_STATE_START_PAGE, START_PAGE);
    vk_crc_seal(state_bytes, VK_STORE_STATE_BYTES);
    const char *path = tape_save(&(tape){state_bytes, VK_STORE_STATE_BYTES, 0}, "large.img");
    FILE *file = fopen(path, "r+b");
    assert_int_equal(fseeko(file, BANKS_BYTES + (off_t)START_PAGE * 512, SEEK_SET), 0);
    fwrite(memory->bytes + BANKS_BYTES, 1, MEMORY_BYTES - BANKS_BYTES, file);
    assert_true(fclose(file) == 0 && truncate(path, (off_t)32 << 30) == 0);
    vk_image image = open_image(path);
    assert_true(image.count == 1 && image.recordings[0].size == RECORDING_BYTES + 10);
    vk_image_close(&image);
    memory_free(memory);
}

static void something_else_is_refused(void **state) {
    (void)state;
    tape file = {0};
    tape_append_noise(&file, &(vk_random){3}, 300000);
    vk_image image;
    vk_error error;
    assert_false(vk_image_open(&image, tape_save(&file, "photos.img"), &error));
    assert_non_null(strstr(error.text, "format"));
    free(file.bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_image_reads_as_the_store_does_wherever_it_lies),
                                       cmocka_unit_test(damage_costs_only_the_pages_that_it_touched),
                                       cmocka_unit_test(what_is_being_erased_does_not_come_back),
                                       cmocka_unit_test(a_log_is_found_deep_in_a_large_card),
                                       cmocka_unit_test(something_else_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
