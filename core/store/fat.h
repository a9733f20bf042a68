/* A FAT32 volume that is laid out once and never changed: the log lies in files that follow one another, so a device
 * needs no file system, and a PC sees an ordinary card. There is no partition table. */
#ifndef VK_STORE_FAT_H
#define VK_STORE_FAT_H

#include <stdbool.h>
#include <stdint.h>

enum { VK_FAT_SECTOR = 512, VK_FAT_MOST_FILES = 15, VK_FAT_FILE_SECTORS = 1 << 22 /* 2 GiB; the last may be less. */ };
#define VK_FAT_FILE_NAME "LOG%02d.VKS"

/* In sectors. */
typedef struct {
    uint32_t total, cluster, reserved, table, log_start, log_size;
} vk_fat;

/* False where a card is too small for FAT32, below about 34 MB. Of a large one it takes 30 GiB. */
bool vk_fat_plan(vk_fat *fat, uint64_t card_sectors);

/* The content of a sector that is not the log's; zeros for one that is. */
void vk_fat_sector(const vk_fat *fat, uint32_t sector, uint32_t serial, uint8_t *bytes);

/* Whether a card's first sector is that of such a volume. */
bool vk_fat_recognise(vk_fat *fat, const uint8_t *bytes, uint64_t card_sectors);

/* Whether the root directory's first sector still lists the log's files in their places. */
uint32_t vk_fat_root(const vk_fat *fat);
bool vk_fat_lists_log(const vk_fat *fat, const uint8_t *bytes);

#endif
