/* Reading recordings. The log's pages are in the order of their recording and offset, so it can be bisected. */
#include <string.h>

#include "core/record/summary.h"
#include "core/store/layout.h"

enum { NEIGHBOURS = 3 }; /* Pages that are tried, one by one, before bisecting. */

/* Moves *index to the first whole page from there on, or to `end`. */
static vk_status next_whole(vk_store *store, uint32_t *index, uint32_t end, vk_page *page) {
    *page = (vk_page){0};
    for (; *index < end; ++*index) {
        VK_TRY(vk_store_fetch_page(store, *index, false, page));
        if (page->id != 0) break;
    }
    return VK_OK;
}

static bool ends_by(const vk_page *page, uint32_t id, uint64_t offset) {
    return page->id < id || (page->id == id && page->offset + page->size <= offset);
}

/* Sets found_page to where whole pages stop ending by this offset: the next whole one holds it, or lies after it. */
static vk_status locate(vk_store *store, uint32_t id, uint64_t offset) {
    uint32_t low = 0, high = store->used_pages, guess = store->found_page;
    for (unsigned tries = 0; low < high; tries++) {
        uint32_t from = tries < NEIGHBOURS && guess >= low && guess < high ? guess : low + (high - low) / 2;
        uint32_t index = from;
        vk_page page;
        VK_TRY(next_whole(store, &index, high, &page));
        if (index < high && ends_by(&page, id, offset)) {
            guess = low = index + 1;
        } else if (index < high && page.id == id && page.offset <= offset) {
            low = high = index;
        } else {
            high = from;
            guess = from - 1;
        }
    }
    store->found_page = low;
    return VK_OK;
}

static bool is_known(const vk_store *store, uint32_t id) {
    return store->mounted && id >= vk_state_get(store->state, VK_STATE_FIRST_ID) && id <= store->last_id;
}

vk_status vk_store_find(vk_store *store, uint32_t id, vk_store_entry *entry) {
    if (!is_known(store, id)) return VK_ERR_NOT_FOUND;
    if (id == store->last_id) {
        *entry = (vk_store_entry){store->stored_size + store->queued, store->stored_size, !store->open};
        return VK_OK;
    }
    VK_TRY(locate(store, id, UINT64_MAX));
    vk_page last = {0};
    for (uint32_t index = store->found_page; index > 0 && last.id == 0;)
        VK_TRY(vk_store_fetch_page(store, --index, false, &last));
    uint64_t size = last.id == id ? last.offset + last.size : 0;
    *entry = (vk_store_entry){size, size, true};
    return VK_OK;
}

static size_t at_most(size_t size, uint64_t most) { return size < most ? size : (size_t)most; }

/* From the queue, from one page, or from a hole; *size becomes how much that was, and 0 at the recording's end. */
static vk_status read_piece(vk_store *store, uint32_t id, uint64_t offset, uint8_t *bytes, size_t *size) {
    bool is_last = id == store->last_id;
    if (is_last && offset >= store->stored_size) {
        size_t from = at_most(store->queued, offset - store->stored_size);
        *size = at_most(*size, store->queued - from);
        vk_store_copy_queued(store, from, bytes, *size);
        return VK_OK;
    }
    vk_page page;
    VK_TRY(locate(store, id, offset));
    VK_TRY(next_whole(store, &store->found_page, store->used_pages, &page));
    if (page.id == id && page.offset <= offset && !ends_by(&page, id, offset)) {
        *size = at_most(*size, page.offset + page.size - offset);
        memcpy(bytes, page.bytes + (offset - page.offset), *size);
        return VK_OK;
    }
    uint64_t hole_end = page.id == id ? page.offset : is_last ? store->stored_size : 0;
    *size = at_most(*size, hole_end > offset ? hole_end - offset : 0);
    memset(bytes, 0, *size);
    return VK_OK;
}

vk_status vk_store_read(vk_store *store, uint32_t id, uint64_t offset, uint8_t *bytes, size_t size, size_t *count) {
    *count = 0;
    if (!is_known(store, id)) return VK_ERR_NOT_FOUND;
    for (size_t piece = size; piece > 0 && *count < size; *count += piece) {
        piece = size - *count;
        VK_TRY(read_piece(store, id, offset + *count, bytes + *count, &piece));
    }
    return VK_OK;
}

typedef struct {
    vk_store *store;
    uint32_t id;
} stored_recording;

static vk_status read_stored(void *user, uint64_t offset, uint8_t *bytes, size_t size, size_t *count) {
    const stored_recording *recording = user;
    return vk_store_read(recording->store, recording->id, offset, bytes, size, count);
}

vk_status vk_store_summarise(vk_store *store, uint32_t id, vk_record_progress *progress) {
    vk_store_entry entry;
    *progress = (vk_record_progress){0};
    VK_TRY(vk_store_find(store, id, &entry));
    return vk_summarise(&(vk_byte_source){read_stored, &(stored_recording){store, id}, entry.size}, progress);
}
