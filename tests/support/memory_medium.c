#include "tests/support/memory_medium.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "tests/support/testing.h"

static uint8_t blank_of(const memory_medium *memory) { return memory->kind == MEMORY_CARD ? 0x00 : 0xFF; }

static bool chance(memory_medium *memory, unsigned in_100) { return vk_random_below(&memory->random, 100) < in_100; }

static uint8_t intended(const memory_medium *memory, size_t at) {
    return memory->source ? memory->source[at] : blank_of(memory);
}

/* Flash moves each bit only towards its goal. The others leave anything at all in the page, also where the old and the
 * new bytes agree. Any of them may have done nothing yet, or everything. */
static void tear(memory_medium *memory) {
    uint8_t *bytes = memory->bytes + memory->offset;
    uint32_t size = (uint32_t)memory->size, way = vk_random_below(&memory->random, 6);
    uint32_t done = way == 0 ? size : way < 3 ? 0 : vk_random_below(&memory->random, size);
    uint32_t spoilt = way == 1 ? 0 : way == 2 ? size : done + vk_random_below(&memory->random, size - done + 1);
    for (uint32_t i = 0; i < done; i++) bytes[i] = intended(memory, i);
    for (uint32_t i = done; i < spoilt; i++) {
        uint8_t noise = (uint8_t)vk_random_bits(&memory->random);
        bytes[i] =
            memory->kind == MEMORY_FLASH ? (uint8_t)((bytes[i] & noise) | (intended(memory, i) & ~noise)) : noise;
    }
}

static vk_status start(memory_medium *memory, uint64_t offset, uint64_t size, const uint8_t *source) {
    if (memory->is_off) return VK_ERR_IO;
    size_t page_size = memory->config.medium.page_size;
    assert_true(memory->size == 0 && size > 0 && offset % page_size == 0 && size % page_size == 0);
    assert_true(offset + size <= memory->config.medium.size);
    if (chance(memory, memory->refuse_in_100)) return VK_BUSY;
    memory->offset = offset, memory->size = size, memory->source = source;
    memory->polls_left = memory->busy_polls;
    memory->changes++;
    if ((memory->kind == MEMORY_FLASH) != (source != NULL))
        for (uint64_t at = offset; at < offset + size; at += page_size) memory->wear[at / page_size]++;
    return VK_OK;
}

static vk_status write_page(void *user, uint64_t offset, const uint8_t *page) {
    memory_medium *memory = user;
    size_t size = memory->config.medium.page_size;
    for (size_t i = 0; i < size && memory->kind == MEMORY_FLASH && !memory->is_off; i++)
        if (memory->bytes[offset + i] != 0xFF) fail_msg("flash is written twice at %zu", (size_t)offset);
    return start(memory, offset, size, page);
}

static vk_status erase(void *user, uint64_t offset, uint64_t size) {
    memory_medium *memory = user;
    uint32_t unit = memory->config.medium.erase_size;
    assert_true(unit == 0 || (offset % unit == 0 && size == unit));
    return start(memory, offset, size, NULL);
}

/* The bytes are taken only now, so a store that touches them too soon is found out. */
static vk_status poll(void *user) {
    memory_medium *memory = user;
    assert_true(memory->size > 0);
    if (memory->polls_left > 0) {
        memory->polls_left--;
        return VK_BUSY;
    }
    memory->is_off = memory->cut_in > 0 && --memory->cut_in == 0;
    bool fails = memory->is_off || chance(memory, memory->fail_in_100);
    if (fails)
        tear(memory);
    else if (memory->source)
        memcpy(memory->bytes + memory->offset, memory->source, memory->size);
    else
        memset(memory->bytes + memory->offset, blank_of(memory), memory->size);
    memory->size = 0;
    return fails ? VK_ERR_IO : VK_OK;
}

static vk_status read_page(void *user, uint64_t offset, uint8_t *page) {
    memory_medium *memory = user;
    size_t size = memory->config.medium.page_size;
    assert_true(memory->size == 0 && offset % size == 0 && offset + size <= memory->config.medium.size);
    memcpy(page, memory->bytes + offset, size);
    memory->reads++;
    return memory->is_off ? VK_ERR_IO : VK_OK;
}

memory_medium *memory_new(memory_kind kind, size_t size, uint64_t seed) {
    static const uint16_t page_sizes[MEMORY_KINDS] = {512, 128, 64};
    memory_medium *memory = vk_allocate(1, sizeof *memory);
    memory->kind = kind;
    memory->random.state = seed;
    memory->bytes = memset(vk_allocate(size, 1), blank_of(memory), size);
    memory->wear = vk_allocate(size / page_sizes[kind], sizeof *memory->wear);
    vk_medium medium = {size,
                        page_sizes[kind],
                        kind == MEMORY_FLASH ? 4096 : 0,
                        read_page,
                        write_page,
                        kind == MEMORY_EEPROM ? NULL : erase,
                        poll,
                        memory};
    memory->config = (vk_store_config){medium, memory->page, memory->queue, sizeof memory->queue};
    return memory;
}

void memory_free(memory_medium *memory) {
    free(memory->bytes);
    free(memory->wear);
    free(memory);
}

vk_status memory_boot(memory_medium *memory) {
    memory->is_off = false;
    memory->size = 0;
    memset(memory->page, 0x5A, sizeof memory->page);
    memset(memory->queue, 0x5A, sizeof memory->queue);
    uint32_t changes = memory->changes;
    vk_status status = vk_store_mount(&memory->store, &memory->config);
    assert_int_equal(memory->changes, changes);
    return status;
}

bool memory_settle(memory_medium *memory) {
    for (int polls = 0; !memory->is_off; polls++) {
        vk_status status = vk_store_poll(&memory->store);
        if (status == VK_OK) return true;
        assert_true(status == VK_BUSY || memory->is_off || memory->fail_in_100 > 0);
        assert_true(polls < 1000000);
    }
    return false;
}

memory_medium *memory_formatted(memory_kind kind, size_t size, uint64_t seed) {
    memory_medium *memory = memory_new(kind, size, seed);
    assert_int_equal(memory_boot(memory), VK_ERR_NOT_FOUND);
    assert_int_equal(vk_store_format(&memory->store, (uint32_t)seed), VK_OK);
    assert_true(memory_settle(memory));
    return memory;
}

uint8_t *memory_recording(memory_medium *memory, uint32_t id, size_t *size) {
    vk_store_entry entry;
    assert_int_equal(vk_store_find(&memory->store, id, &entry), VK_OK);
    uint8_t *bytes = vk_allocate(entry.size + 1, 1);
    assert_int_equal(vk_store_read(&memory->store, id, 0, bytes, entry.size + 1, size), VK_OK);
    assert_int_equal(*size, entry.size);
    return bytes;
}
