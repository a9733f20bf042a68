/* An append-only log of recordings on a card, NOR flash or an EEPROM, with the device's identity, settings and
 * error log. Power may fail in the middle of any write. docs/store.md gives the bytes and the reasons.
 *
 * No call waits for the memory: those that change something only queue it, and vk_store_poll does the work. */
#ifndef VK_STORE_H
#define VK_STORE_H

#include <vitalkit/record.h>

/* A memory, or a stretch of one: offsets count from wherever the store is to begin. */
typedef struct {
    uint64_t size;
    uint16_t page_size;  /* What is written at once: 512 on a card, 64 on an EEPROM, 128 or 256 on flash. */
    uint32_t erase_size; /* Flash, where a page is written once between erases to 0xFF: its unit. Else 0. */

    /* One whole page. Called only while nothing is under way. */
    vk_status (*read)(void *user, uint64_t offset, uint8_t *page);
    /* Starts to write one whole page, whose bytes stay in place until that is over. */
    vk_status (*write)(void *user, uint64_t offset, const uint8_t *page);
    /* Starts to erase: one unit of flash, or a run of a card's pages (to 0x00 or 0xFF). Where it is NULL, which
     * flash may not be, the store writes blank pages. */
    vk_status (*erase)(void *user, uint64_t offset, uint64_t size);
    /* VK_BUSY while a write or erase is under way, then how it ended. NULL if they are over when they return. */
    vk_status (*poll)(void *user);
    void *user;
} vk_medium;

typedef struct {
    vk_medium medium;
    uint8_t *page;  /* medium.page_size bytes. */
    uint8_t *queue; /* Holds blocks until they are written: a page, and all that can come while the memory is busy. */
    size_t queue_size;
} vk_store_config;

/* Bytes that the store keeps for the device, and does not look into. Erasing leaves them. */
typedef enum { VK_STORE_IDENTITY, VK_STORE_SETTINGS } vk_store_item;
enum { VK_STORE_IDENTITY_BYTES = 64, VK_STORE_SETTINGS_BYTES = 112, VK_STORE_ERRORS = 16, VK_STORE_STATE_BYTES = 384 };

typedef struct {
    int64_t time_s; /* Since 1970; 0 where unknown. */
    uint8_t code;   /* The device's own. */
    uint32_t detail;
} vk_store_error;

/* Recordings are numbered from 1 without holes, and erasing does not free a number. */
typedef struct {
    uint16_t volume; /* Chosen at formatting: with a recording's number, it tells one memory from another. */
    uint32_t first_id, count;
    bool open;           /* The last is not finished: it is being recorded or, just after mounting, was cut off. */
    bool erasing;        /* Nothing can be recorded until polling has finished that. */
    uint64_t size, room; /* Bytes of blocks that the empty store would take, and that it still takes. */
} vk_store_info;

typedef struct {
    uint64_t size;        /* All that vk_store_read gives. */
    uint64_t stored_size; /* The part that would survive a loss of power now. */
    bool finished;        /* It will not grow. */
} vk_store_entry;

/* Fields are private, visible only so that callers need no heap. */
typedef struct {
    bool surveyed, mounted, blank, open, pageless, syncing, finishing;
    uint8_t job, save_bank, save_page, saves_left, draft_serial;
    uint16_t next_slot[2];
    uint64_t stored_size;
    uint32_t log_pages, bank_pages, used_pages, last_id, wiped_pages, cached_page, found_page;
    size_t queue_at, queued, sync_size, draft_size, job_size;
    vk_store_config config;
    uint8_t state[VK_STORE_STATE_BYTES];
} vk_store;

/* Only reads: a few hundred pages at most. VK_ERR_NOT_FOUND: the memory is blank, so format it. Format only when the
 * user asks after VK_ERR_FOREIGN (it holds something else), VK_ERR_DAMAGED (recordings that only a PC can still
 * rescue) or VK_ERR_VERSION. */
vk_status vk_store_mount(vk_store *store, const vk_store_config *config);

/* After vk_store_mount, whatever it said about the content. Erases everything but a mounted store's identity,
 * settings and error log. The seed should differ from one time to the next: the clock will do. */
vk_status vk_store_format(vk_store *store, uint32_t seed);

/* Starts the next write, if the memory is free. VK_BUSY: call again soon. VK_OK: all that can be written is safe.
 * VK_ERR_FULL: spoilt pages of a flash memory took the room that was promised; the recording ends with what is written.
 * Anything else is the memory's error; nothing is lost, and the next call tries again. */
vk_status vk_store_poll(vk_store *store);

vk_store_info vk_store_describe(const vk_store *store);

/* Opens a new recording, first finishing one that is open. VK_BUSY until that, or erasing, is over; VK_ERR_FULL.
 * To resume a recording that was cut off, do not begin: summarise it, and append. */
vk_status vk_store_begin(vk_store *store, uint32_t *id);

/* Queues all of the bytes or none: VK_BUSY if the queue has no room, VK_ERR_FULL if the memory has none.
 * Only full pages are written, until a sync. To end cleanly, stop while `room` still holds the recorder's buffers. */
vk_status vk_store_append(vk_store *store, const uint8_t *bytes, size_t size);

/* Has all that is queued written, though the rest of its last page goes unused. */
void vk_store_sync(vk_store *store);

/* The journal; not on flash. Syncs, and keeps bytes that are to count as appended if power fails before the next
 * append, in place of the draft before. They take no room for good. At most vk_store_draft_size() of them,
 * which is therefore the buffer_size for the recorder's streams. */
vk_status vk_store_draft(vk_store *store, const uint8_t *bytes, size_t size);
size_t vk_store_draft_size(const vk_store *store);

/* Syncs, and marks the open recording as finished. */
void vk_store_finish(vk_store *store);

/* Overwrites every recording. Once the first write of it is safe, none can come back.
 * This and formatting answer VK_BUSY while the memory is writing. */
vk_status vk_store_erase(vk_store *store);

/* These three read the memory, so they answer VK_BUSY while it is writing; VK_ERR_NOT_FOUND for an unknown id. */
vk_status vk_store_find(vk_store *store, uint32_t id, vk_store_entry *entry);

/* The recording's .vkr file from any offset, queued bytes included; *count < size only at its end.
 * What damaged pages held reads as zeros, so all else keeps its offset. Reading in order costs one read a page. */
vk_status vk_store_read(vk_store *store, uint32_t id, uint64_t offset, uint8_t *bytes, size_t size, size_t *count);

/* The start and length of a recording, from its first and last blocks: for listing it, and for resuming it. */
vk_status vk_store_summarise(vk_store *store, uint32_t id, vk_record_progress *progress);

/* Points into the store; *size is 0 if nothing was ever saved. */
const uint8_t *vk_store_load(const vk_store *store, vk_store_item item, size_t *size);

/* After a loss of power an item is wholly the old or wholly the new. Saving and logging answer VK_BUSY for the few
 * polls in which an earlier change is half written, which on a card it never is. */
vk_status vk_store_save(vk_store *store, vk_store_item item, const uint8_t *bytes, size_t size);
vk_status vk_store_log_error(vk_store *store, const vk_store_error *error);

/* Age 0 is the newest; the last VK_STORE_ERRORS are kept. False past the oldest. */
bool vk_store_logged_error(const vk_store *store, size_t age, vk_store_error *error);

#endif
