#include <stdlib.h>
#include <string.h>

#include "core/record/block.h"
#include "core/record/crc.h"
#include "core/store/page.h"
#include "host/base/memory.h"
#include "tests/support/memory_medium.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"

static const size_t sizes[MEMORY_KINDS] = {256 << 10, 32 << 10, 16 << 10};

/* Adds a finished recording of noise, or as much of one as fits. */
static tape record(memory_medium *memory, size_t size) {
    tape bytes = {0};
    uint32_t id;
    assert_int_equal(vk_store_begin(&memory->store, &id), VK_OK);
    tape_append_noise(&bytes, &memory->random, size);
    for (bytes.size = 0; bytes.size < size; bytes.size += 50) {
        if (vk_store_append(&memory->store, bytes.bytes + bytes.size, 50) == VK_ERR_FULL) break;
        assert_true(memory_settle(memory));
    }
    vk_store_finish(&memory->store);
    assert_true(memory_settle(memory));
    return bytes;
}

static void assert_holds(memory_medium *memory, uint32_t id, const tape *expected) {
    size_t size;
    uint8_t *bytes = memory_recording(memory, id, &size);
    assert_int_equal(size, expected->size);
    assert_memory_equal(bytes, expected->bytes, size);
    free(bytes);
}

static void any_range_reads_back_while_it_is_recorded(void **state) {
    (void)state;
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = memory_formatted(kind, sizes[kind], 1);
        tape known[2] = {record(memory, 3000), {0}};
        uint32_t id;
        assert_int_equal(vk_store_begin(&memory->store, &id), VK_OK);
        for (int round = 0; round < 200; round++) {
            tape_append_noise(&known[1], &memory->random, 23);
            assert_int_equal(vk_store_append(&memory->store, known[1].bytes + known[1].size - 23, 23), VK_OK);
            if (round % 7 == 0) assert_true(memory_settle(memory));
            const tape *from = &known[round % 2];
            uint8_t bytes[700];
            size_t offset = vk_random_below(&memory->random, (uint32_t)from->size + 1), count;
            assert_int_equal(vk_store_read(&memory->store, 1 + round % 2, offset, bytes, sizeof bytes, &count), VK_OK);
            assert_int_equal(count, from->size - offset < sizeof bytes ? from->size - offset : sizeof bytes);
            assert_memory_equal(bytes, from->bytes + offset, count);
        }
        free(known[0].bytes), free(known[1].bytes);
        memory_free(memory);
    }
}

static void a_busy_card_holds_nothing_up(void **state) {
    (void)state;
    memory_medium *memory = memory_formatted(MEMORY_CARD, sizes[MEMORY_CARD], 2);
    memory->busy_polls = 500;
    tape bytes = {0};
    uint32_t id;
    assert_int_equal(vk_store_begin(&memory->store, &id), VK_OK);
    for (tape_append_noise(&bytes, &memory->random, 16);
         vk_store_append(&memory->store, bytes.bytes + bytes.size - 16, 16) == VK_OK;) {
        vk_store_poll(&memory->store);
        tape_append_noise(&bytes, &memory->random, 16);
    }
    bytes.size -= 16;
    assert_int_equal(bytes.size, sizeof memory->queue);
    uint8_t byte;
    size_t count;
    assert_int_equal(vk_store_read(&memory->store, id, 0, &byte, 1, &count), VK_OK); /* It is still in the queue. */
    vk_store_finish(&memory->store);
    assert_int_equal(vk_store_begin(&memory->store, &id), VK_BUSY);
    assert_true(memory_settle(memory));
    assert_int_equal(memory_boot(memory), VK_OK);
    assert_holds(memory, 1, &bytes);
    free(bytes.bytes);
    memory_free(memory);
}

static void failed_and_refused_writes_are_tried_again(void **state) {
    (void)state;
    for (unsigned seed = 0; seed < 30; seed++) {
        memory_medium *memory = memory_formatted(seed % MEMORY_KINDS, sizes[seed % MEMORY_KINDS], seed);
        memory->fail_in_100 = memory->refuse_in_100 = 15;
        free(record(memory, 2000).bytes);
        assert_int_equal(vk_store_erase(&memory->store), VK_OK);
        for (uint32_t i = 1; i <= 40; i++) { /* Changes keep coming while earlier ones are being written. */
            while (vk_store_log_error(&memory->store, &(vk_store_error){.detail = i}) == VK_BUSY)
                vk_store_poll(&memory->store);
            for (uint32_t polls = vk_random_below(&memory->random, 9); polls > 0; polls--)
                vk_store_poll(&memory->store);
        }
        assert_true(memory_settle(memory));
        tape bytes = record(memory, 6000);
        assert_int_equal(memory_boot(memory), VK_OK);
        assert_holds(memory, 2, &bytes);
        vk_store_error error;
        assert_true(vk_store_logged_error(&memory->store, 0, &error) && error.detail == 40);
        free(bytes.bytes);
        memory_free(memory);
    }
}

static void a_full_memory_stops_and_overwrites_nothing(void **state) {
    (void)state;
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = memory_formatted(kind, sizes[kind], 3);
        tape first = record(memory, 1000);
        uint64_t room = vk_store_describe(&memory->store).room;
        tape second = record(memory, sizes[kind] / 50 * 50);
        assert_true(second.size + 50 > room && second.size > sizes[kind] / 2);
        assert_int_equal(memory_boot(memory), VK_OK);
        uint32_t id;
        assert_int_equal(vk_store_begin(&memory->store, &id), VK_ERR_FULL);
        assert_holds(memory, 1, &first);
        assert_holds(memory, 2, &second);
        free(first.bytes), free(second.bytes);
        memory_free(memory);
    }
}

static void there_is_no_limit_on_recordings(void **state) {
    (void)state;
    memory_medium *memory = memory_formatted(MEMORY_CARD, 2 << 20, 4);
    tape kept = {0};
    for (uint32_t id = 1; id <= 3000; id++) {
        tape bytes = record(memory, 50);
        if (id == 1234)
            kept = bytes;
        else
            free(bytes.bytes);
    }
    assert_int_equal(memory_boot(memory), VK_OK);
    assert_int_equal(vk_store_describe(&memory->store).count, 3000);
    assert_holds(memory, 1234, &kept);
    free(kept.bytes);
    memory_free(memory);
}

static void identity_settings_and_errors_outlast_erasing_and_formatting(void **state) {
    (void)state;
    const int64_t year_2200_s = 7258118400;
    memory_medium *memory = memory_formatted(MEMORY_CARD, sizes[MEMORY_CARD], 5);
    vk_store *store = &memory->store;
    uint8_t large[VK_STORE_SETTINGS_BYTES + 1] = {9};
    assert_int_equal(vk_store_save(store, VK_STORE_IDENTITY, (const uint8_t *)"no. 17", 7), VK_OK);
    assert_int_equal(vk_store_save(store, VK_STORE_SETTINGS, large, sizeof large), VK_ERR_ARGUMENT);
    assert_int_equal(vk_store_save(store, VK_STORE_SETTINGS, large, sizeof large - 1), VK_OK);
    for (uint8_t i = 0; i < 20; i++)
        assert_int_equal(vk_store_log_error(store, &(vk_store_error){year_2200_s + i, i, ~0U - i}), VK_OK);
    assert_int_equal(vk_store_erase(store), VK_OK);
    assert_true(memory_settle(memory));
    assert_int_equal(vk_store_format(store, 6), VK_OK);
    assert_true(memory_settle(memory));
    assert_int_equal(memory_boot(memory), VK_OK);
    size_t size;
    assert_string_equal(vk_store_load(store, VK_STORE_IDENTITY, &size), "no. 17");
    assert_memory_equal(vk_store_load(store, VK_STORE_SETTINGS, &size), large, VK_STORE_SETTINGS_BYTES);
    vk_store_error error;
    assert_true(vk_store_logged_error(store, 15, &error));
    assert_true(error.time_s == year_2200_s + 4 && error.code == 4 && error.detail == ~0U - 4);
    assert_false(vk_store_logged_error(store, 16, &error));
    memory_free(memory);
}

static void a_foreign_card_is_left_alone_until_asked(void **state) {
    (void)state;
    const size_t places[] = {510, 1024, 5120, 8192, 64 << 10};
    for (size_t i = 0; i < VK_COUNT(places); i++) {
        memory_medium *memory = memory_new(MEMORY_CARD, sizes[MEMORY_CARD], 6);
        memset(memory->bytes + places[i], 0x55, i < 4 ? 2 : 32 << 10);
        uint32_t id;
        assert_int_equal(memory_boot(memory), VK_ERR_FOREIGN);
        assert_int_equal(vk_store_begin(&memory->store, &id), VK_ERR_STATE);
        assert_int_equal(vk_store_erase(&memory->store), VK_ERR_STATE);
        assert_int_equal(vk_store_log_error(&memory->store, &(vk_store_error){0}), VK_ERR_STATE);
        assert_true(memory_settle(memory));
        assert_int_equal(memory->changes, 0);
        assert_int_equal(vk_store_format(&memory->store, 1), VK_OK);
        assert_true(memory_settle(memory));
        assert_int_equal(memory_boot(memory), VK_OK);
        assert_null(memchr(memory->bytes + 8192, 0x55, sizes[MEMORY_CARD] - 8192));
        memory_free(memory);
    }
}

static void wear_is_spread(void **state) {
    (void)state;
    for (memory_kind kind = 0; kind < MEMORY_KINDS; kind++) {
        memory_medium *memory = memory_formatted(kind, sizes[kind], 7);
        for (int round = 0; round < 120; round++) {
            free(record(memory, sizes[kind] / 800 * 50).bytes);
            assert_int_equal(vk_store_erase(&memory->store), VK_OK);
            assert_true(memory_settle(memory));
        }
        uint32_t least = UINT32_MAX, most = 0, most_in_banks = 0;
        for (size_t page = 0; page < sizes[kind] / memory->config.medium.page_size; page++) {
            uint32_t wear = memory->wear[page], *highest = page < 2 * memory->store.bank_pages ? &most_in_banks : &most;
            if (wear > *highest) *highest = wear;
            if (highest == &most && wear < least) least = wear;
        }
        assert_true(most <= 30 && least > 0);
        assert_true(most_in_banks <= (kind == MEMORY_EEPROM ? 121 : 31));
        memory_free(memory);
    }
}

/* Zeros in the middle must not pass for the log's end, nor a lost bank for a blank memory. */
static void damage_costs_only_the_pages_that_it_touched(void **state) {
    (void)state;
    for (unsigned seed = 0; seed < 150; seed++) {
        memory_kind kind = seed % MEMORY_KINDS;
        memory_medium *memory = memory_formatted(kind, sizes[kind], seed);
        size_t page_size = memory->config.medium.page_size, bank = memory->store.bank_pages * page_size;
        tape first = record(memory, page_size * 50), second = record(memory, page_size / 2 * 50);
        size_t size = 1 + vk_random_below(&memory->random, (uint32_t)bank / 2);
        size_t at = vk_random_below(&memory->random, (uint32_t)(2 * bank + 45 * page_size - size));
        memset(memory->bytes + at, seed % 2 ? 0 : 0xFF, size);
        assert_int_equal(memory_boot(memory), VK_OK);
        assert_true(memory_settle(memory));
        assert_holds(memory, 2, &second);
        size_t count, wrong = 0;
        uint8_t *bytes = memory_recording(memory, 1, &count);
        assert_int_equal(count, first.size);
        for (size_t i = 0; i < count; i++) {
            assert_true(bytes[i] == first.bytes[i] || bytes[i] == 0);
            wrong += bytes[i] != first.bytes[i];
        }
        assert_true(wrong <= size + 2 * page_size);
        memset(memory->bytes, 0, 2 * bank);
        assert_int_equal(memory_boot(memory), VK_ERR_DAMAGED);
        free(bytes), free(first.bytes), free(second.bytes);
        memory_free(memory);
    }
}

/* A card of 32 GB whose log is made up as it is read, a block to a page: recordings of 5 GB, so offsets pass 32
 * bits. */
enum { HUGE_PAGES = 62500000, PAGES_EACH = 10500000, BYTES_EACH = 490, BANK_BYTES = 8192 };
static struct {
    vk_medium banks;
    uint32_t used_pages, reads;
    uint16_t volume;
} huge;

static vk_status read_huge(void *user, uint64_t offset, uint8_t *page) {
    huge.reads++;
    if (offset < BANK_BYTES) return huge.banks.read(user, offset, page);
    uint32_t index = (uint32_t)((offset - BANK_BYTES) / 512);
    memset(page, 0, 512);
    if (index >= huge.used_pages) return VK_OK;
    vk_page made = {.volume = huge.volume,
                    .id = 1 + index / PAGES_EACH,
                    .offset = (uint64_t)(index % PAGES_EACH) * BYTES_EACH,
                    .size = BYTES_EACH};
    vk_packer block = {vk_page_begin(page, 512, &made), BYTES_EACH, 0};
    vk_pack_head(&block, &(vk_block_head){VK_BLOCK_RECORDING, .number = index % PAGES_EACH});
    vk_pack_start(&block, &(vk_record_start){.known = true});
    memset(block.bytes + block.size, (uint8_t)index, BYTES_EACH - block.size);
    vk_block_seal(block.bytes, BYTES_EACH - VK_CRC_BYTES);
    vk_page_seal(page, &made);
    return VK_OK;
}

static void a_32_gb_card_mounts_in_few_reads(void **state) {
    (void)state;
    memory_medium *memory = memory_new(MEMORY_CARD, BANK_BYTES, 8);
    vk_store_config config = memory->config;
    huge.banks = config.medium;
    config.medium.read = read_huge;
    config.medium.size = (uint64_t)HUGE_PAGES * 512;
    assert_int_equal(vk_store_mount(&memory->store, &config), VK_ERR_NOT_FOUND);
    assert_int_equal(vk_store_format(&memory->store, 1), VK_OK);
    assert_true(memory_settle(memory));
    huge.volume = vk_store_describe(&memory->store).volume;
    const uint32_t fills[] = {1, HUGE_PAGES / 2, HUGE_PAGES - 16};
    for (size_t i = 0; i < VK_COUNT(fills); i++) {
        huge.used_pages = fills[i], huge.reads = 0;
        assert_int_equal(vk_store_mount(&memory->store, &config), VK_OK);
        const uint32_t mounting_reads = huge.reads, last_id = 1 + (fills[i] - 1) / PAGES_EACH;
        vk_record_progress progress;
        assert_int_equal(vk_store_describe(&memory->store).count, last_id);
        assert_int_equal(vk_store_summarise(&memory->store, last_id, &progress), VK_OK);
        assert_true(progress.start.known && progress.blocks == 1 + (fills[i] - 1) % PAGES_EACH);
        print_message("%u reads to mount, %u to resume too\n", mounting_reads, huge.reads);
        assert_true(mounting_reads < 150 && huge.reads < 250);
    }
    assert_int_equal(vk_store_describe(&memory->store).room, 0);
    uint8_t bytes[100 * BYTES_EACH];
    size_t count;
    huge.reads = 0;
    assert_int_equal(vk_store_read(&memory->store, 2, 10000001ULL * BYTES_EACH, bytes, sizeof bytes, &count), VK_OK);
    assert_true(count == sizeof bytes && bytes[99] == (uint8_t)(PAGES_EACH + 10000001) && huge.reads < 100 + 32);
    memory_free(memory);
}

static void the_newest_draft_counts_also_where_their_serial_wraps(void **state) {
    (void)state;
    for (int more = -1; more <= 2; more++) {
        uint8_t drafts = (uint8_t)(VK_PAGE_SERIALS + more);
        memory_medium *memory = memory_formatted(MEMORY_EEPROM, sizes[MEMORY_EEPROM], drafts);
        uint32_t id;
        assert_int_equal(vk_store_begin(&memory->store, &id), VK_OK);
        for (uint8_t i = 1; i <= drafts; i++) {
            assert_int_equal(vk_store_draft(&memory->store, &i, 1), VK_OK);
            assert_true(memory_settle(memory));
        }
        assert_int_equal(memory_boot(memory), VK_OK);
        assert_holds(memory, id, &(tape){&drafts, 1, 0});
        memory_free(memory);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_range_reads_back_while_it_is_recorded),
                                       cmocka_unit_test(a_busy_card_holds_nothing_up),
                                       cmocka_unit_test(failed_and_refused_writes_are_tried_again),
                                       cmocka_unit_test(a_full_memory_stops_and_overwrites_nothing),
                                       cmocka_unit_test(there_is_no_limit_on_recordings),
                                       cmocka_unit_test(identity_settings_and_errors_outlast_erasing_and_formatting),
                                       cmocka_unit_test(a_foreign_card_is_left_alone_until_asked),
                                       cmocka_unit_test(wear_is_spread),
                                       cmocka_unit_test(damage_costs_only_the_pages_that_it_touched),
                                       cmocka_unit_test(a_32_gb_card_mounts_in_few_reads),
                                       cmocka_unit_test(the_newest_draft_counts_also_where_their_serial_wraps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
