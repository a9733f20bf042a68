/* Writing, one page or one erase at a time: first the state, then erasing, then the log, then a draft.
 * A step is only counted when the memory has confirmed it, so after an error the same step comes again. */
#include <string.h>

#include "core/store/layout.h"

enum {
    MOST_ERASED_PAGES = 1 << 19, /* 256 MiB of a card at once. */
    MOST_SKIPPED_PAGES = 8       /* Blank ones that one poll reads past while it wipes. */
};

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

static vk_status start_write(vk_store *store, vk_store_job job, uint32_t place) {
    const vk_medium *medium = &store->config.medium;
    store->job = (uint8_t)job;
    store->cached_page = VK_NO_PAGE;
    return medium->write(medium->user, (uint64_t)place * medium->page_size, store->config.page);
}

static vk_status start_erase(vk_store *store, vk_store_job job, uint32_t place, uint32_t pages) {
    const vk_medium *medium = &store->config.medium;
    store->job = (uint8_t)job;
    store->cached_page = VK_NO_PAGE;
    return medium->erase(medium->user, (uint64_t)place * medium->page_size, (uint64_t)pages * medium->page_size);
}

/* The banks take turns, so one always holds a whole state while the other is written or erased. */
static vk_status start_save(vk_store *store) {
    unsigned bank = store->save_bank;
    if (store->next_slot[bank] >= vk_store_slots(store)) {
        if (vk_store_is_flash(store))
            return start_erase(store, VK_JOB_ERASE_BANK, vk_store_slot_place(store, bank, 0), store->bank_pages);
        store->next_slot[bank] = 0;
    }
    size_t page_size = store->config.medium.page_size, at = store->save_page * page_size,
           left = sizeof store->state - at;
    memset(store->config.page, 0xFF, page_size);
    memcpy(store->config.page, store->state + at, left < page_size ? left : page_size);
    uint32_t place = vk_store_slot_place(store, bank, store->next_slot[bank]) + store->save_page++;
    if (left <= page_size) { /* The state is free to change again, which must count as a new save. */
        store->save_page = 0;
        store->saves_left--;
    }
    return start_write(store, VK_JOB_SAVE, place);
}

static void end_save(vk_store *store, vk_status status) {
    if (status == VK_OK) {
        if (store->save_page > 0) return;
        store->next_slot[store->save_bank]++;
        store->save_bank ^= 1;
    } else if (status == VK_BUSY) { /* It never began. */
        if (store->save_page == 0) store->saves_left++;
        store->save_page = (uint8_t)((store->save_page ? store->save_page : vk_store_state_pages(store)) - 1);
    } else {
        store->next_slot[store->save_bank] += vk_store_is_flash(store);
        store->save_page = 0;
        store->saves_left = 2;
    }
}

static vk_status start_wipe(vk_store *store, uint32_t pages) {
    for (unsigned i = 0; i < MOST_SKIPPED_PAGES && store->wiped_pages < pages; i++, store->wiped_pages++) {
        uint32_t left = pages - store->wiped_pages, place = vk_store_place(store, store->log_pages - left);
        store->job_size = 1;
        if (store->config.medium.erase) {
            uint32_t most = vk_store_is_flash(store) ? vk_store_unit_pages(store) : MOST_ERASED_PAGES;
            store->job_size = smaller(smaller(left, most), 2 * store->bank_pages + store->log_pages - place);
            return start_erase(store, VK_JOB_WIPE, place, (uint32_t)store->job_size);
        }
        bool blank;
        VK_TRY(vk_store_is_blank(store, place, &blank));
        if (blank) continue;
        memset(store->config.page, 0xFF, store->config.medium.page_size);
        return start_write(store, VK_JOB_WIPE, place);
    }
    if (store->wiped_pages < pages) return VK_OK;
    vk_state_set(store->state, VK_STATE_WIPE_PAGES, 0);
    vk_state_changed(store);
    return VK_OK;
}

static size_t page_capacity(const vk_store *store) {
    size_t page_size = store->config.medium.page_size;
    return page_size - vk_page_overhead(store->last_id, store->stored_size, page_size);
}

static vk_status write_queued(vk_store *store, vk_page_kind kind, size_t size, uint32_t index) {
    vk_page page = {.kind = kind,
                    .serial = kind == VK_PAGE_DRAFT ? store->draft_serial : 0,
                    .volume = (uint16_t)vk_state_get(store->state, VK_STATE_VOLUME),
                    .id = store->last_id,
                    .offset = store->stored_size,
                    .size = size};
    vk_store_copy_queued(store, 0, vk_page_begin(store->config.page, store->config.medium.page_size, &page), size);
    vk_page_seal(store->config.page, &page);
    store->job_size = size;
    vk_store_job job = kind == VK_PAGE_DRAFT ? VK_JOB_DRAFT : kind == VK_PAGE_LAST ? VK_JOB_LAST_PAGE : VK_JOB_PAGE;
    return start_write(store, job, vk_store_place(store, index));
}

static vk_status start_page(vk_store *store) {
    VK_TRY(vk_store_pass_torn_pages(store));
    if (store->used_pages == store->log_pages) { /* Torn pages have eaten the spare ones. */
        store->queued = store->sync_size = store->draft_size = 0;
        store->open = store->pageless = store->syncing = store->finishing = false;
        return VK_ERR_FULL;
    }
    size_t capacity = page_capacity(store);
    bool empties = store->queued <= capacity;
    return write_queued(store, empties && store->finishing ? VK_PAGE_LAST : VK_PAGE_DATA,
                        empties ? store->queued : capacity, store->used_pages);
}

static void end_page(vk_store *store) {
    store->queue_at = (store->queue_at + store->job_size) % store->config.queue_size;
    store->queued -= store->job_size;
    store->sync_size -= store->job_size < store->sync_size ? store->job_size : store->sync_size;
    store->stored_size += store->job_size;
    store->used_pages++;
    store->pageless = false;
    store->syncing = store->sync_size > 0;
}

static vk_status start_draft(vk_store *store) {
    size_t size = store->draft_size;
    uint32_t index = store->used_pages + 1 + store->draft_serial % VK_DRAFT_PAGES;
    store->draft_size = 0;
    if (index >= store->log_pages || size > page_capacity(store)) return VK_ERR_FULL;
    return write_queued(store, VK_PAGE_DRAFT, size, index);
}

static void end_draft(vk_store *store, vk_status status) {
    if (status == VK_OK)
        store->draft_serial = (uint8_t)((store->draft_serial + 1) % VK_PAGE_SERIALS);
    else if (store->draft_size == 0 && store->queued == 0 && store->open)
        store->draft_size = store->job_size; /* Nothing has taken its place in the queue. */
}

static void end_job(vk_store *store, vk_status status) {
    vk_store_job job = (vk_store_job)store->job;
    store->job = VK_JOB_NONE;
    if (job == VK_JOB_SAVE) end_save(store, status);
    if (job == VK_JOB_DRAFT) end_draft(store, status);
    if (status != VK_OK) return;
    if (job == VK_JOB_ERASE_BANK) store->next_slot[store->save_bank] = 0;
    if (job == VK_JOB_WIPE) store->wiped_pages += (uint32_t)store->job_size;
    if (job == VK_JOB_PAGE || job == VK_JOB_LAST_PAGE) end_page(store);
    if (job == VK_JOB_LAST_PAGE) store->finishing = false;
}

static bool page_waits(const vk_store *store) {
    return store->syncing || store->finishing || store->queued >= page_capacity(store);
}

vk_status vk_store_poll(vk_store *store) {
    const vk_medium *medium = &store->config.medium;
    if (!store->mounted) return VK_OK;
    if (store->job != VK_JOB_NONE) {
        vk_status status = medium->poll(medium->user);
        if (status != VK_BUSY) end_job(store, status);
        VK_TRY(status);
    }
    uint32_t wipe_pages = vk_state_get(store->state, VK_STATE_WIPE_PAGES);
    vk_status status;
    if (store->saves_left > 0)
        status = start_save(store);
    else if (wipe_pages > 0)
        status = start_wipe(store, wipe_pages);
    else if (page_waits(store))
        status = start_page(store);
    else if (store->draft_size > 0)
        status = start_draft(store);
    else
        return VK_OK;
    if (status != VK_OK || !medium->poll) end_job(store, status);
    return status == VK_OK ? VK_BUSY : status;
}
