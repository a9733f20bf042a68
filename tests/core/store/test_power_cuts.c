/* Cuts the power at every write and erase of a scripted life, and again while the store recovers. The life then goes
 * on to its end. VITALKIT_SOAK=N repeats that, with other tears, until each medium has had N cuts. */
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "tests/support/memory_medium.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"

enum { MOST_RECORDINGS = 32 };

/* What the store was given, and how much of it the store has called safe. */
typedef struct {
    tape bytes;
    size_t safe_size;
    bool is_finished;
} known_recording;

typedef struct {
    uint8_t bytes[VK_STORE_SETTINGS_BYTES];
    size_t size;
} blob;

typedef struct {
    memory_medium *memory;
    vk_store *store;
    vk_random random;
    known_recording recordings[MOST_RECORDINGS];
    uint32_t first_id, last_id, safe_last_id, erasing_to, safe_errors, errors;
    blob safe_settings, settings, safe_draft, draft;
    size_t draft_offset;
    bool is_formatted;
} life;

static blob some_bytes(life *now, size_t most) {
    blob made = {.size = 1 + vk_random_below(&now->random, (uint32_t)most)};
    for (size_t i = 0; i < made.size; i++) made.bytes[i] = (uint8_t)vk_random_bits(&now->random);
    return made;
}

static bool is_blob(const blob *known, const uint8_t *bytes, size_t size) {
    return size == known->size && memcmp(bytes, known->bytes, size) == 0;
}

static void format(life *now) {
    assert_int_equal(vk_store_format(now->store, 7), VK_OK);
    now->is_formatted |= memory_settle(now->memory);
}

static void begin(life *now) {
    uint32_t id;
    vk_status status = vk_store_begin(now->store, &id);
    if (status == VK_BUSY && memory_settle(now->memory)) status = vk_store_begin(now->store, &id);
    if (status != VK_OK) return;
    assert_int_equal(id, ++now->last_id);
    now->recordings[id].bytes.size = now->recordings[id].safe_size = 0;
    now->safe_draft.size = now->draft.size = 0;
}

/* False when nothing more can be added. */
static bool add(life *now, size_t size, bool syncs) {
    if (!vk_store_describe(now->store).open) return false;
    known_recording *recording = &now->recordings[now->last_id];
    tape_append_noise(&recording->bytes, &now->random, size);
    vk_status status = vk_store_append(now->store, recording->bytes.bytes + recording->bytes.size - size, size);
    if (status != VK_OK) {
        assert_int_equal(status, VK_ERR_FULL);
        recording->bytes.size -= size;
        return false;
    }
    if (syncs) vk_store_sync(now->store);
    if (!memory_settle(now->memory)) return false;
    if (!syncs) return true;
    recording->safe_size = recording->bytes.size;
    now->safe_last_id = now->last_id;
    now->safe_draft.size = now->draft.size = 0;
    return true;
}

static size_t some_size(life *now) {
    return 1 + vk_random_below(&now->random, 3U * now->memory->config.medium.page_size);
}

static void record(life *now) {
    for (int i = 1; i <= 4 && add(now, some_size(now), i % 2 == 0); i++) continue;
}

static void fill(life *now) {
    while (add(now, some_size(now), vk_random_below(&now->random, 4) == 0)) continue;
}

/* A few drafts, then the block that replaces them. */
static void journal(life *now) {
    if (now->memory->kind == MEMORY_FLASH || !add(now, 1, true)) return;
    now->draft_offset = now->recordings[now->last_id].bytes.size;
    for (int i = 0; i < 4; i++) {
        now->draft = some_bytes(now, 48);
        if (vk_store_draft(now->store, now->draft.bytes, now->draft.size) != VK_OK || !memory_settle(now->memory))
            return;
        now->safe_draft = now->draft;
    }
    add(now, 48, true);
}

static void stop(life *now) {
    if (!vk_store_describe(now->store).open) return;
    vk_store_finish(now->store);
    if (!memory_settle(now->memory)) return;
    known_recording *recording = &now->recordings[now->last_id];
    recording->safe_size = recording->bytes.size;
    recording->is_finished = true;
    now->safe_last_id = now->last_id;
}

static void change_settings(life *now) {
    now->settings = some_bytes(now, VK_STORE_SETTINGS_BYTES);
    assert_int_equal(vk_store_save(now->store, VK_STORE_SETTINGS, now->settings.bytes, now->settings.size), VK_OK);
    if (memory_settle(now->memory)) now->safe_settings = now->settings;
}

static void log_error(life *now) {
    assert_int_equal(vk_store_log_error(now->store, &(vk_store_error){.detail = ++now->errors}), VK_OK);
    if (memory_settle(now->memory)) now->safe_errors = now->errors;
}

static void assert_log_is_blank(const life *now) {
    const memory_medium *memory = now->memory;
    size_t page_size = memory->config.medium.page_size;
    for (size_t at = 2 * now->store->bank_pages * page_size; at < memory->config.medium.size; at += page_size)
        assert_true(memcmp(memory->bytes + at, memory->bytes + at + 1, page_size - 1) == 0);
}

static void erase(life *now) {
    now->erasing_to = now->last_id + 1;
    assert_int_equal(vk_store_erase(now->store), VK_OK);
    if (!memory_settle(now->memory)) return;
    now->first_id = now->erasing_to;
    assert_log_is_blank(now);
}

static void check_recording(life *now, uint32_t id) {
    known_recording *known = &now->recordings[id];
    size_t size, at = now->draft_offset;
    uint8_t *bytes = memory_recording(now->memory, id, &size);
    assert_true(size >= known->safe_size);
    bool is_last = id == now->last_id;
    bool has_draft = is_last && size > at &&
                     (is_blob(&now->safe_draft, bytes + at, size - at) || is_blob(&now->draft, bytes + at, size - at));
    if (is_last && now->safe_draft.size > 0) assert_true(has_draft || size == at + 48);
    size_t given = has_draft ? at : size;
    assert_true(given <= known->bytes.size && (given == 0 || memcmp(bytes, known->bytes.bytes, given) == 0));
    vk_store_entry entry;
    assert_int_equal(vk_store_find(now->store, id, &entry), VK_OK);
    assert_true(entry.finished || !known->is_finished);
    known->bytes.size = 0;
    tape_append(&known->bytes, bytes, size);
    known->safe_size = size;
    free(bytes);
}

/* Whatever a start has shown must stay: the store may choose between old and new only once. */
static void check(life *now) {
    vk_store_info info = vk_store_describe(now->store);
    assert_true(info.first_id == now->first_id || info.first_id == now->erasing_to);
    now->first_id = now->erasing_to = info.first_id;
    assert_in_range(info.first_id + info.count - 1, now->safe_last_id, now->last_id);
    now->last_id = now->safe_last_id = info.first_id + info.count - 1;
    for (uint32_t id = info.first_id; id <= now->last_id; id++) check_recording(now, id);
    now->safe_draft.size = now->draft.size = 0;
    vk_store_entry entry;
    assert_int_equal(vk_store_find(now->store, info.first_id - 1, &entry), VK_ERR_NOT_FOUND);

    size_t size;
    const uint8_t *settings = vk_store_load(now->store, VK_STORE_SETTINGS, &size);
    if (is_blob(&now->settings, settings, size)) now->safe_settings = now->settings;
    assert_true(is_blob(&now->safe_settings, settings, size));
    now->settings = now->safe_settings;
    vk_store_error error = {0};
    vk_store_logged_error(now->store, 0, &error);
    assert_in_range(error.detail, now->safe_errors, now->errors);
    now->errors = now->safe_errors = error.detail;
}

static void boot(life *now) {
    vk_status status = memory_boot(now->memory);
    if (status == VK_ERR_NOT_FOUND && !now->is_formatted) {
        format(now);
        return;
    }
    assert_int_equal(status, VK_OK);
    check(now);
    bool was_erasing = vk_store_describe(now->store).erasing;
    if (memory_settle(now->memory) && was_erasing) assert_log_is_blank(now);
}

static void (*const script[])(life *now) = {boot,
                                            change_settings,
                                            begin,
                                            record,
                                            journal,
                                            log_error,
                                            stop,
                                            begin,
                                            journal,
                                            record,
                                            begin,
                                            record,
                                            stop,
                                            boot,
                                            erase,
                                            change_settings,
                                            begin,
                                            record,
                                            log_error,
                                            fill,
                                            stop,
                                            begin,
                                            record,
                                            change_settings,
                                            erase,
                                            begin,
                                            journal,
                                            log_error,
                                            change_settings,
                                            record,
                                            stop,
                                            erase,
                                            begin,
                                            record,
                                            boot};

/* Returns how many cuts it had, and adds up its writes and erases. */
static uint32_t live(memory_kind kind, uint64_t seed, uint32_t first_cut, uint32_t *changes) {
    static const size_t sizes[MEMORY_KINDS] = {32 << 10, 20 << 10, 6 << 10};
    life now = {.memory = memory_new(kind, sizes[kind], seed * 1000 + first_cut), .random = {seed}, .first_id = 1};
    now.store = &now.memory->store;
    now.memory->cut_in = first_cut;
    uint32_t cuts = 0;
    for (size_t step = 0; step < VK_COUNT(script); step++) {
        for (script[step](&now); now.memory->is_off; boot(&now))
            now.memory->cut_in = ++cuts < 3 ? 1 + vk_random_below(&now.memory->random, 4 * cuts) : 0;
    }
    *changes = now.memory->changes;
    for (size_t i = 0; i < MOST_RECORDINGS; i++) free(now.recordings[i].bytes.bytes);
    memory_free(now.memory);
    return cuts;
}

static void survive(memory_kind kind) {
    unsigned long wanted = (unsigned long)soak_count(1000), cuts = 0;
    for (uint64_t seed = 1; cuts < wanted; seed++) {
        uint32_t changes, unused;
        assert_int_equal(live(kind, seed, 0, &changes), 0);
        for (uint32_t cut = 1; cut <= changes; cut++) cuts += live(kind, seed, cut, &unused);
    }
    print_message("%lu cuts\n", cuts);
}

static void a_card_survives_every_cut(void **state) { (void)state, survive(MEMORY_CARD); }
static void flash_survives_every_cut(void **state) { (void)state, survive(MEMORY_FLASH); }
static void an_eeprom_survives_every_cut(void **state) { (void)state, survive(MEMORY_EEPROM); }

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_card_survives_every_cut),
                                       cmocka_unit_test(flash_survives_every_cut),
                                       cmocka_unit_test(an_eeprom_survives_every_cut)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
