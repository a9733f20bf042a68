/* Finding the newest state and the log's end, by reading alone. */
#include <string.h>

#include "core/store/layout.h"

enum {
    SMALLEST_LOG_PAGES = 8,
    EEPROM_SLOTS = 2, /* In a bank, where a state takes several of the few pages that there are. */
    NEAR_PAGES = 16,
    SMALL_LOG_PAGES = 256
};

static vk_status lay_out(vk_store *store) {
    const vk_medium *medium = &store->config.medium;
    if (!medium->read || !medium->write || !store->config.page || !store->config.queue ||
        medium->page_size < VK_PAGE_LEAST_BYTES || medium->page_size > VK_PAGE_MOST_BYTES ||
        store->config.queue_size < medium->page_size || medium->erase_size % medium->page_size != 0 ||
        (vk_store_is_flash(store) && (!medium->erase || medium->erase_size < VK_STORE_STATE_BYTES)))
        return VK_ERR_ARGUMENT;
    uint32_t state_pages = vk_store_state_pages(store), unit = vk_store_unit_pages(store);
    store->bank_pages = vk_store_is_flash(store) ? unit : state_pages == 1 ? VK_CARD_SLOTS : EEPROM_SLOTS * state_pages;
    uint64_t all = medium->size / medium->page_size;
    uint32_t pages = (all < INT32_MAX ? (uint32_t)all : INT32_MAX) / unit * unit;
    if (pages < 2 * store->bank_pages + SMALLEST_LOG_PAGES) return VK_ERR_ARGUMENT;
    store->log_pages = pages - 2 * store->bank_pages;
    return VK_OK;
}

/* How far to look next: at every page of a small log, and at ever fewer of a large one. */
static uint32_t further(const vk_store *store, uint32_t distance) {
    return distance + (distance < NEAR_PAGES || store->log_pages <= SMALL_LOG_PAGES ? 1 : distance / 4);
}

static vk_status read_slot(vk_store *store, unsigned bank, uint32_t slot, bool *blank) {
    uint32_t place = vk_store_slot_place(store, bank, slot);
    *blank = true;
    for (size_t at = 0, size = store->config.medium.page_size; at < sizeof store->state; at += size) {
        bool page_blank;
        VK_TRY(vk_store_is_blank(store, place++, &page_blank));
        memcpy(store->state + at, store->config.page,
               size < sizeof store->state - at ? size : sizeof store->state - at);
        *blank &= page_blank;
    }
    return VK_OK;
}

typedef struct {
    uint32_t sequence; /* Of its newest state; 0 with none. */
    uint32_t slot;
    uint32_t used_slots; /* All later ones are blank. */
} bank_survey;

static vk_status survey_bank(vk_store *store, unsigned bank, bank_survey *survey) {
    *survey = (bank_survey){0};
    for (uint32_t slot = 0; slot < vk_store_slots(store); slot++) {
        bool blank;
        VK_TRY(read_slot(store, bank, slot, &blank));
        if (!blank) survey->used_slots = slot + 1;
        uint32_t sequence = vk_state_get(store->state, VK_STATE_SEQUENCE);
        if (vk_state_check(store->state) == VK_ERR_DAMAGED || sequence < survey->sequence) continue;
        survey->sequence = sequence;
        survey->slot = slot;
    }
    store->next_slot[bank] = (uint16_t)(vk_store_is_flash(store) ? survey->used_slots
                                        : survey->sequence       ? survey->slot + 1
                                                                 : 0);
    return VK_OK;
}

/* A memory with no state. Formatting writes the second bank first, so what it tore there is not foreign. */
static vk_status judge_stateless(vk_store *store, const bank_survey banks[2]) {
    vk_state_clear(store->state);
    store->save_bank = 1;
    bool blank = banks[0].used_slots == 0 && (vk_store_is_flash(store) || banks[1].used_slots <= 1);
    for (uint32_t index = 0; index < store->log_pages; index = further(store, index)) {
        bool page_blank;
        vk_page page;
        VK_TRY(vk_store_is_blank(store, vk_store_place(store, index), &page_blank));
        if (vk_page_parse(store->config.page, store->config.medium.page_size, &page)) return VK_ERR_DAMAGED;
        blank &= page_blank;
    }
    store->blank = blank;
    return blank ? VK_ERR_NOT_FOUND : VK_ERR_FOREIGN;
}

/* A memory may be larger than the one that it was copied from. */
static bool state_fits(const vk_store *store) {
    const uint8_t *state = store->state;
    uint32_t pages = vk_state_get(state, VK_STATE_LOG_PAGES), unit = vk_store_unit_pages(store);
    uint32_t start = vk_state_get(state, VK_STATE_START_PAGE), wipe = vk_state_get(state, VK_STATE_WIPE_PAGES);
    uint32_t first_id = vk_state_get(state, VK_STATE_FIRST_ID);
    return vk_state_get(state, VK_STATE_PAGE_SIZE) == store->config.medium.page_size &&
           vk_state_get(state, VK_STATE_BANK_PAGES) == store->bank_pages && pages >= SMALLEST_LOG_PAGES &&
           pages <= store->log_pages && start < pages && wipe <= pages && pages % unit == 0 && start % unit == 0 &&
           wipe % unit == 0 && first_id > 0 && first_id <= INT32_MAX;
}

static vk_status load_state(vk_store *store) {
    bank_survey banks[2];
    for (unsigned bank = 0; bank < 2; bank++) VK_TRY(survey_bank(store, bank, &banks[bank]));
    unsigned newest = banks[1].sequence > banks[0].sequence;
    if (banks[newest].sequence == 0) return judge_stateless(store, banks);
    bool blank;
    VK_TRY(read_slot(store, newest, banks[newest].slot, &blank));
    store->save_bank = !newest;
    VK_TRY(vk_state_check(store->state));
    if (!state_fits(store)) return VK_ERR_DAMAGED;
    store->log_pages = vk_state_get(store->state, VK_STATE_LOG_PAGES);
    store->saves_left = banks[0].sequence != banks[1].sequence;
    return VK_OK;
}

/* Takes the page as the log's last, if it is one of the log. */
static vk_status try_as_last(vk_store *store, uint32_t index, bool *taken) {
    vk_page page;
    VK_TRY(vk_store_fetch_page(store, index, false, &page));
    *taken = page.id != 0;
    if (!*taken) return VK_OK;
    store->used_pages = index + 1;
    store->last_id = page.id;
    store->stored_size = page.offset + page.size;
    store->open = page.kind != VK_PAGE_LAST;
    return VK_OK;
}

/* Bisects; then looks further on, since what seems the end may be damage. */
static vk_status find_end(vk_store *store) {
    for (bool more = true; more;) {
        for (uint32_t high = store->log_pages; store->used_pages < high;) {
            uint32_t middle = store->used_pages + (high - store->used_pages) / 2;
            VK_TRY(try_as_last(store, middle, &more));
            if (!more) high = middle;
        }
        more = false;
        uint32_t end = store->used_pages;
        for (uint32_t distance = 1; !more && distance < store->log_pages - end; distance = further(store, distance))
            VK_TRY(try_as_last(store, end + distance, &more));
    }
    return vk_store_pass_torn_pages(store);
}

/* Queues the newer draft that continues the open recording, if there is one. */
static vk_status recover_draft(vk_store *store) {
    for (uint32_t i = 1; i <= VK_DRAFT_PAGES && store->used_pages + i < store->log_pages; i++) {
        vk_page page;
        VK_TRY(vk_store_fetch_page(store, store->used_pages + i, true, &page));
        if (page.id != store->last_id || page.offset != store->stored_size) continue;
        if (store->syncing && !vk_draft_is_newer(page.serial, store->draft_serial)) continue;
        memcpy(store->config.queue, page.bytes, page.size);
        store->queued = page.size;
        store->draft_serial = page.serial;
        store->syncing = true;
    }
    return VK_OK;
}

vk_status vk_store_mount(vk_store *store, const vk_store_config *config) {
    *store = (vk_store){.config = *config, .cached_page = VK_NO_PAGE};
    VK_TRY(lay_out(store));
    vk_status status = load_state(store);
    if (status == VK_OK) {
        store->last_id = vk_state_get(store->state, VK_STATE_FIRST_ID) - 1;
        status = find_end(store);
    }
    if (status == VK_OK && store->open) status = recover_draft(store);
    store->mounted = status == VK_OK;
    store->open &= store->mounted && store->used_pages < store->log_pages;
    store->surveyed = store->mounted || status == VK_ERR_NOT_FOUND || status == VK_ERR_FOREIGN ||
                      status == VK_ERR_DAMAGED || status == VK_ERR_VERSION;
    return status;
}
