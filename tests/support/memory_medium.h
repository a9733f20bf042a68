/* A card, flash or EEPROM in memory, with a store on it. It fails the test if the store breaks the medium's contract,
 * and when its power is cut it tears what it was doing as that kind of memory does. */
#ifndef VK_MEMORY_MEDIUM_H
#define VK_MEMORY_MEDIUM_H

#include <vitalkit/store.h>

#include "sim/random.h"

typedef enum { MEMORY_CARD, MEMORY_FLASH, MEMORY_EEPROM, MEMORY_KINDS } memory_kind;

typedef struct {
    /* For the test to set. */
    uint32_t cut_in;                     /* Power fails during the write or erase of this number from now; 0 never. */
    unsigned busy_polls;                 /* That each of them takes. */
    unsigned fail_in_100, refuse_in_100; /* So many of them are torn and reported, or not begun for being busy. */
    vk_random random;

    vk_store store;
    vk_store_config config;
    memory_kind kind;
    uint8_t *bytes;
    uint32_t *wear; /* Writes of each page; on flash, erases. */
    uint32_t reads, changes;
    bool is_off;

    const uint8_t *source; /* NULL for an erase. */
    uint64_t offset, size;
    unsigned polls_left;
    uint8_t page[512], queue[8192];
} memory_medium;

/* Blank, and not yet mounted. */
memory_medium *memory_new(memory_kind kind, size_t size, uint64_t seed);
void memory_free(memory_medium *memory);

/* Powers it up and mounts it, with nothing left in RAM. */
vk_status memory_boot(memory_medium *memory);

/* Polls until all is written; false if power failed first. */
bool memory_settle(memory_medium *memory);

/* New, formatted and settled. */
memory_medium *memory_formatted(memory_kind kind, size_t size, uint64_t seed);

/* A whole recording as the store gives it, on the heap. */
uint8_t *memory_recording(memory_medium *memory, uint32_t id, size_t *size);

#endif
