/* Where things lie in the memory, and reading them: two banks of states, then the log.
 * A page's `place` counts from the memory's first, and its `index` from where the log's ring now starts. */
#ifndef VK_STORE_LAYOUT_H
#define VK_STORE_LAYOUT_H

#include "core/store/page.h"
#include "core/store/state.h"
#include "core/try.h"

#define VK_NO_PAGE UINT32_MAX

/* What the memory is doing for us. */
typedef enum {
    VK_JOB_NONE,
    VK_JOB_ERASE_BANK,
    VK_JOB_SAVE,
    VK_JOB_WIPE,
    VK_JOB_PAGE,
    VK_JOB_LAST_PAGE,
    VK_JOB_DRAFT
} vk_store_job;

/* States in a bank where each takes one page, as on a card. */
enum { VK_CARD_SLOTS = 8 };

/* Drafts take turns in the two pages after the log's next. */
enum { VK_DRAFT_PAGES = 2 };

static inline bool vk_store_is_flash(const vk_store *store) { return store->config.medium.erase_size != 0; }

/* Pages that one state takes, and that one erase takes. */
uint32_t vk_store_state_pages(const vk_store *store);
uint32_t vk_store_unit_pages(const vk_store *store);

uint32_t vk_store_slots(const vk_store *store); /* In a bank. */
uint32_t vk_store_slot_place(const vk_store *store, unsigned bank, uint32_t slot);
uint32_t vk_store_place(const vk_store *store, uint32_t index);

/* These two leave the page in config.page. */
vk_status vk_store_is_blank(vk_store *store, uint32_t place, bool *blank);

/* page->id is 0 unless it is whole, of a recording that is not erased, and a draft exactly if `draft`. */
vk_status vk_store_fetch_page(vk_store *store, uint32_t index, bool draft, vk_page *page);

/* On flash, where a torn page cannot be written again, moves the log's end past any that are not blank. */
vk_status vk_store_pass_torn_pages(vk_store *store);

/* Bytes of the queue, from its oldest. */
void vk_store_copy_queued(const vk_store *store, size_t from, uint8_t *bytes, size_t size);

#endif
