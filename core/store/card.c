#include "core/store/card.h"

#include <string.h>

#include "core/store/layout.h"

enum { FOREIGN_BYTE = 0xA5 }; /* What a new volume reads as, so that formatting erases all of its log. */

static uint64_t place_of(const vk_card *card, uint64_t offset) {
    return (uint64_t)card->fat.log_start * VK_FAT_SECTOR + offset;
}

static vk_status read_page(void *user, uint64_t offset, uint8_t *page) {
    const vk_card *card = user;
    if (card->laying_out) return memset(page, FOREIGN_BYTE, VK_FAT_SECTOR), VK_OK;
    return card->whole.read(card->whole.user, place_of(card, offset), page);
}

static vk_status start_deferred(const vk_card *card) {
    const uint64_t place = place_of(card, card->deferred.offset);
    return card->deferred.page ? card->whole.write(card->whole.user, place, card->deferred.page)
                               : card->whole.erase(card->whole.user, place, card->deferred.size);
}

/* The first sector is cleared first and written last, so that a volume which was cut short is taken for none. The
 * store's banks are cleared too: it erases only its log, and an old state would outrank its new one. */
static vk_status lay_out_next(vk_card *card) {
    const vk_fat *fat = &card->fat;
    const uint32_t step = card->next, sector = step == fat->total ? 0 : step;
    if (step > fat->total) {
        card->laying_out = false;
        return start_deferred(card);
    }
    vk_fat_sector(fat, sector, card->serial, card->sector);
    if (step == 0) memset(card->sector, 0, sizeof card->sector);
    card->next = step + 1 == fat->log_start + 2 * VK_CARD_SLOTS ? fat->log_start + fat->log_size : step + 1;
    return card->whole.write(card->whole.user, (uint64_t)sector * VK_FAT_SECTOR, card->sector);
}

static vk_status start_job(vk_card *card, uint64_t offset, uint64_t size, const uint8_t *page) {
    card->deferred.page = page;
    card->deferred.offset = offset;
    card->deferred.size = size;
    card->next = 0; /* After an error, the store tries again, and the volume is begun anew. */
    return card->laying_out ? lay_out_next(card) : start_deferred(card);
}

static vk_status write_page(void *card, uint64_t offset, const uint8_t *page) {
    return start_job(card, offset, 0, page);
}

static vk_status erase_pages(void *card, uint64_t offset, uint64_t size) { return start_job(card, offset, size, NULL); }

static vk_status poll_job(void *user) {
    vk_card *card = user;
    if (card->whole.poll) VK_TRY(card->whole.poll(card->whole.user));
    if (!card->laying_out) return VK_OK;
    VK_TRY(lay_out_next(card));
    return VK_BUSY;
}

static vk_medium log_medium(vk_card *card) {
    return (vk_medium){(uint64_t)card->fat.log_size * VK_FAT_SECTOR, VK_FAT_SECTOR, 0,   read_page, write_page,
                       card->whole.erase ? erase_pages : NULL,       poll_job,      card};
}

vk_status vk_card_open(vk_card *card, const vk_medium *whole, vk_medium *medium) {
    *medium = card->whole = *whole;
    card->laying_out = false;
    vk_fat found;
    VK_TRY(card->whole.read(card->whole.user, 0, card->sector));
    if (!vk_fat_recognise(&found, card->sector, card->whole.size / VK_FAT_SECTOR)) return VK_OK;
    VK_TRY(card->whole.read(card->whole.user, (uint64_t)vk_fat_root(&found) * VK_FAT_SECTOR, card->sector));
    if (!vk_fat_lists_log(&found, card->sector)) return VK_OK;
    card->fat = found;
    *medium = log_medium(card);
    return VK_OK;
}

vk_medium vk_card_renew(vk_card *card, uint32_t serial) {
    card->laying_out = vk_fat_plan(&card->fat, card->whole.size / VK_FAT_SECTOR);
    card->serial = serial;
    return card->laying_out ? log_medium(card) : card->whole;
}
