#include "core/store/layout.h"

#include <string.h>

uint32_t vk_store_state_pages(const vk_store *store) {
    return (VK_STORE_STATE_BYTES - 1U) / store->config.medium.page_size + 1;
}

uint32_t vk_store_unit_pages(const vk_store *store) {
    return vk_store_is_flash(store) ? store->config.medium.erase_size / store->config.medium.page_size : 1;
}

uint32_t vk_store_slots(const vk_store *store) { return store->bank_pages / vk_store_state_pages(store); }

uint32_t vk_store_slot_place(const vk_store *store, unsigned bank, uint32_t slot) {
    return bank * store->bank_pages + slot * vk_store_state_pages(store);
}

uint32_t vk_store_place(const vk_store *store, uint32_t index) {
    return 2 * store->bank_pages + (vk_state_get(store->state, VK_STATE_START_PAGE) + index) % store->log_pages;
}

static vk_status fetch(vk_store *store, uint32_t place) {
    const vk_medium *medium = &store->config.medium;
    if (store->job != VK_JOB_NONE) return VK_BUSY;
    if (store->cached_page == place) return VK_OK;
    store->cached_page = VK_NO_PAGE;
    VK_TRY(medium->read(medium->user, (uint64_t)place * medium->page_size, store->config.page));
    store->cached_page = place;
    return VK_OK;
}

vk_status vk_store_is_blank(vk_store *store, uint32_t place, bool *blank) {
    VK_TRY(fetch(store, place));
    const uint8_t *page = store->config.page;
    *blank = (page[0] == 0xFF || (page[0] == 0 && !vk_store_is_flash(store))) &&
             memcmp(page, page + 1, store->config.medium.page_size - 1U) == 0;
    return VK_OK;
}

vk_status vk_store_fetch_page(vk_store *store, uint32_t index, bool draft, vk_page *page) {
    VK_TRY(fetch(store, vk_store_place(store, index)));
    if (!vk_page_parse(store->config.page, store->config.medium.page_size, page) ||
        page->volume != vk_state_get(store->state, VK_STATE_VOLUME) ||
        page->id < vk_state_get(store->state, VK_STATE_FIRST_ID) || (page->kind == VK_PAGE_DRAFT) != draft)
        *page = (vk_page){0};
    return VK_OK;
}

vk_status vk_store_pass_torn_pages(vk_store *store) {
    for (; vk_store_is_flash(store) && store->used_pages < store->log_pages; store->used_pages++) {
        bool blank;
        VK_TRY(vk_store_is_blank(store, vk_store_place(store, store->used_pages), &blank));
        if (blank) break;
    }
    return VK_OK;
}

void vk_store_copy_queued(const vk_store *store, size_t from, uint8_t *bytes, size_t size) {
    size_t at = (store->queue_at + from) % store->config.queue_size, to_end = store->config.queue_size - at;
    size_t first = size < to_end ? size : to_end;
    memcpy(bytes, store->config.queue + at, first);
    memcpy(bytes + first, store->config.queue, size - first);
}
