/* A page of the log. Each says whose bytes it holds and from which offset, so it can be read without any other. */
#ifndef VK_STORE_PAGE_H
#define VK_STORE_PAGE_H

#include "core/record/bytes.h"

typedef enum {
    VK_PAGE_DATA,
    VK_PAGE_LAST, /* Of a finished recording. */
    VK_PAGE_DRAFT
} vk_page_kind;

enum { VK_PAGE_FIRST_BYTE = 0xB7, VK_PAGE_SERIALS = 64, VK_PAGE_LEAST_BYTES = 64, VK_PAGE_MOST_BYTES = 4096 };

typedef struct {
    vk_page_kind kind;
    uint8_t serial; /* Of a draft. */
    uint16_t volume;
    uint32_t id;
    uint64_t offset;
    size_t size;
    const uint8_t *bytes; /* Set by parsing; the page's CRC follows them. */
} vk_page;

/* All but the recording's bytes. */
size_t vk_page_overhead(uint32_t id, uint64_t offset, size_t size);

/* Writes a page's head, and returns where its bytes go. Seal it once they are there. */
uint8_t *vk_page_begin(uint8_t *buffer, size_t buffer_size, const vk_page *page);
void vk_page_seal(uint8_t *buffer, const vk_page *page);

/* False unless a whole page starts here. */
bool vk_page_parse(const uint8_t *buffer, size_t buffer_size, vk_page *page);

/* Of two drafts at one offset, which were made one after the other. */
static inline bool vk_draft_is_newer(uint8_t serial, uint8_t other) { return serial == (other + 1) % VK_PAGE_SERIALS; }

#endif
