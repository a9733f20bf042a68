/* The calls that change the log. They only note what is wanted; work.c does it. */
#include <string.h>

#include "core/record/crc.h"
#include "core/store/layout.h"

enum {
    SPARE_PAGES = 1 + VK_DRAFT_PAGES, /* A recording's last page, and drafts or pages that get torn. */
    TYPICAL_ID = 1 << 20,             /* With a higher one, a page may hold a byte less than was promised. */
    /* A large memory that cannot erase would take hours to overwrite, so formatting only clears its beginning. */
    MOST_WRITTEN_WIPE_PAGES = 4096
};

size_t vk_store_draft_size(const vk_store *store) {
    const vk_medium *medium = &store->config.medium;
    return medium->page_size - vk_page_overhead(TYPICAL_ID, medium->size - 1, medium->page_size);
}

static uint64_t room_in(const vk_store *store, uint32_t pages) {
    return pages > SPARE_PAGES ? (uint64_t)(pages - SPARE_PAGES) * vk_store_draft_size(store) : 0;
}

static uint64_t room(const vk_store *store) {
    uint64_t bytes = room_in(store, store->log_pages - store->used_pages);
    return bytes > store->queued ? bytes - store->queued : 0;
}

static bool is_erasing(const vk_store *store) { return vk_state_get(store->state, VK_STATE_WIPE_PAGES) > 0; }

vk_store_info vk_store_describe(const vk_store *store) {
    if (!store->mounted) return (vk_store_info){0};
    uint32_t first_id = vk_state_get(store->state, VK_STATE_FIRST_ID);
    return (vk_store_info){.volume = (uint16_t)vk_state_get(store->state, VK_STATE_VOLUME),
                           .first_id = first_id,
                           .count = store->last_id + 1 - first_id,
                           .open = store->open,
                           .erasing = is_erasing(store),
                           .size = room_in(store, store->log_pages),
                           .room = room(store)};
}

vk_status vk_store_begin(vk_store *store, uint32_t *id) {
    if (!store->mounted) return VK_ERR_STATE;
    vk_store_finish(store);
    if (store->finishing || is_erasing(store)) return VK_BUSY;
    if (room(store) == 0) return VK_ERR_FULL;
    *id = ++store->last_id;
    store->stored_size = 0;
    store->open = store->pageless = true;
    return VK_OK;
}

/* Copies bytes to behind the queued ones. */
static vk_status stage(vk_store *store, const uint8_t *bytes, size_t size) {
    if (!store->open) return VK_ERR_STATE;
    if (size > room(store)) return VK_ERR_FULL;
    if (size > store->config.queue_size - store->queued) return VK_BUSY;
    size_t at = (store->queue_at + store->queued) % store->config.queue_size, to_end = store->config.queue_size - at;
    size_t first = size < to_end ? size : to_end;
    memcpy(store->config.queue + at, bytes, first);
    memcpy(store->config.queue, bytes + first, size - first);
    store->draft_size = 0;
    return VK_OK;
}

vk_status vk_store_append(vk_store *store, const uint8_t *bytes, size_t size) {
    VK_TRY(stage(store, bytes, size));
    store->queued += size;
    return VK_OK;
}

void vk_store_sync(vk_store *store) {
    store->sync_size = store->queued;
    store->syncing = store->queued > 0 || store->pageless;
}

vk_status vk_store_draft(vk_store *store, const uint8_t *bytes, size_t size) {
    if (vk_store_is_flash(store)) return VK_ERR_UNSUPPORTED;
    if (size > vk_store_draft_size(store)) return VK_ERR_ARGUMENT;
    vk_store_sync(store);
    if (size == 0) return VK_OK;
    VK_TRY(stage(store, bytes, size));
    store->draft_size = size;
    return VK_OK;
}

void vk_store_finish(vk_store *store) {
    store->finishing |= store->open;
    store->open = false;
    store->draft_size = 0;
}

/* Empties the log, and has `pages` wiped from its start. The next log starts after them, which spreads the wear. */
static void start_afresh(vk_store *store, uint32_t pages) {
    uint32_t start = vk_state_get(store->state, VK_STATE_START_PAGE);
    vk_state_set(store->state, VK_STATE_START_PAGE, (start + pages) % store->log_pages);
    vk_state_set(store->state, VK_STATE_WIPE_PAGES, pages);
    vk_state_set(store->state, VK_STATE_FIRST_ID, store->last_id + 1);
    vk_state_changed(store);
    store->used_pages = store->wiped_pages = store->found_page = 0;
    store->queued = store->sync_size = store->draft_size = 0;
    store->stored_size = 0;
    store->open = store->pageless = store->syncing = store->finishing = false;
}

/* All that the log may have written to, in whole units. */
static uint32_t touched_pages(const vk_store *store) {
    uint32_t unit = vk_store_unit_pages(store);
    uint32_t pages = (store->used_pages + (vk_store_is_flash(store) ? unit - 1 : SPARE_PAGES)) / unit * unit;
    return pages < store->log_pages ? pages : store->log_pages;
}

static bool is_idle(const vk_store *store) { return store->job == VK_JOB_NONE && vk_state_is_free(store); }

vk_status vk_store_erase(vk_store *store) {
    if (!store->mounted) return VK_ERR_STATE;
    if (is_erasing(store)) return VK_OK;
    if (!is_idle(store)) return VK_BUSY;
    VK_TRY(vk_store_pass_torn_pages(store));
    start_afresh(store, touched_pages(store));
    return VK_OK;
}

static void start_state(vk_store *store) {
    uint32_t sequence = vk_state_get(store->state, VK_STATE_SEQUENCE);
    vk_state_clear(store->state);
    vk_state_set(store->state, VK_STATE_SEQUENCE, sequence);
    vk_state_set(store->state, VK_STATE_PAGE_SIZE, store->config.medium.page_size);
    vk_state_set(store->state, VK_STATE_BANK_PAGES, store->bank_pages);
    vk_state_set(store->state, VK_STATE_LOG_PAGES, store->log_pages);
}

static uint32_t pages_to_format(const vk_store *store) {
    if (store->blank) return 0;
    if (store->config.medium.erase || store->log_pages <= MOST_WRITTEN_WIPE_PAGES) return store->log_pages;
    return touched_pages(store) > MOST_WRITTEN_WIPE_PAGES ? touched_pages(store) : MOST_WRITTEN_WIPE_PAGES;
}

vk_status vk_store_format(vk_store *store, uint32_t seed) {
    if (!store->surveyed) return VK_ERR_STATE;
    if (!is_idle(store) || (store->mounted && is_erasing(store))) return VK_BUSY;
    if (!store->mounted) start_state(store);
    uint8_t mixed[8];
    vk_set_le(mixed, 4, seed);
    vk_set_le(mixed + 4, 4, vk_state_get(store->state, VK_STATE_SEQUENCE));
    vk_state_set(store->state, VK_STATE_VOLUME, vk_crc32(0, mixed, sizeof mixed) & UINT16_MAX);
    start_afresh(store, pages_to_format(store));
    store->mounted = true;
    store->blank = false;
    return VK_OK;
}
