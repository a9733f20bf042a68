/* The store's state: one small record, always written whole, and twice. */
#ifndef VK_STORE_STATE_H
#define VK_STORE_STATE_H

#include <vitalkit/store.h>

enum { VK_STATE_VERSION = 1, VK_STATE_FIRST_BYTE = 'v' };

/* Where its 32-bit fields lie. Pages count from the first of the log. */
typedef enum {
    VK_STATE_SEQUENCE = 4, /* One more at each change. */
    VK_STATE_PAGE_SIZE = 8,
    VK_STATE_BANK_PAGES = 12,
    VK_STATE_LOG_PAGES = 16,
    VK_STATE_VOLUME = 20,
    VK_STATE_FIRST_ID = 24,
    VK_STATE_START_PAGE = 28, /* The log is a ring, which begins here, */
    VK_STATE_WIPE_PAGES = 32  /* and so many pages before that are still to be erased. */
} vk_state_field;

/* Zeroes all but the marks that make it a state. */
void vk_state_clear(uint8_t *state);

/* VK_OK, VK_ERR_VERSION or VK_ERR_DAMAGED. */
vk_status vk_state_check(const uint8_t *state);

uint32_t vk_state_get(const uint8_t *state, vk_state_field field);
void vk_state_set(uint8_t *state, vk_state_field field, uint32_t value);

/* Whether the state may change now, */
bool vk_state_is_free(const vk_store *store);

/* and what must follow a change. */
void vk_state_changed(vk_store *store);

#endif
