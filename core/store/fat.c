#include "core/store/fat.h"

#include <string.h>

#include "core/record/bytes.h"

enum {
    FEWEST_CLUSTERS = 65525, /* With fewer, every system takes it for FAT16. */
    LARGEST_CLUSTER = 64,
    ALIGNMENT = 2048, /* Of the clusters, for the card's own pages. */
    SPARE = 2048,     /* Left free for what systems write on a card that they meet. */
    FEWEST_RESERVED = 32,
    INFO = 1,
    BACKUP = 6,
    ROOT_CLUSTER = 2,
    LOG_CLUSTER = 3,
    LINKS_PER_SECTOR = VK_FAT_SECTOR / 4,
    END_OF_CHAIN = 0x0FFFFFFF,
    GEOMETRY_AT = 11, /* In the boot sector: what the layout follows from, and where that ends. */
    GEOMETRY_END = 52,
    ENTRY = 32,
    NAME = 11,
    READ_ONLY = 0x01,
    LABEL = 0x08,
    NEW_YEAR_2000 = 20 << 9 | 1 << 5 | 1
};

static const char maker[] = "VITALKIT   ";

static uint32_t cluster_count(const vk_fat *fat) { return (fat->total - vk_fat_root(fat)) / fat->cluster; }
static uint32_t log_clusters(const vk_fat *fat) { return fat->log_size / fat->cluster; }
uint32_t vk_fat_root(const vk_fat *fat) { return fat->reserved + 2 * fat->table; }

bool vk_fat_plan(vk_fat *fat, uint64_t card_sectors) {
    const uint32_t most = VK_FAT_MOST_FILES * VK_FAT_FILE_SECTORS;
    fat->total = (card_sectors < most ? (uint32_t)card_sectors : most) / LARGEST_CLUSTER * LARGEST_CLUSTER;
    if (fat->total < FEWEST_CLUSTERS) return false;
    for (fat->cluster = LARGEST_CLUSTER; fat->cluster > 0; fat->cluster /= 2) {
        fat->table = (fat->total / fat->cluster + ROOT_CLUSTER) / LINKS_PER_SECTOR + 1;
        fat->reserved = FEWEST_RESERVED + ALIGNMENT - 1 - (FEWEST_RESERVED + 2 * fat->table - 1) % ALIGNMENT;
        fat->log_start = vk_fat_root(fat) + fat->cluster;
        fat->log_size = fat->total - fat->log_start - SPARE;
        if (cluster_count(fat) >= FEWEST_CLUSTERS) return true;
    }
    return false;
}

static void write_geometry(const vk_fat *fat, uint8_t *bytes) {
    vk_set_le(bytes + 11, 2, VK_FAT_SECTOR);
    bytes[13] = (uint8_t)fat->cluster;
    vk_set_le(bytes + 14, 2, fat->reserved);
    bytes[16] = 2;    /* Tables. */
    bytes[21] = 0xF8; /* The kind of medium. */
    bytes[24] = 32;   /* Sectors in a track, and heads, which some tools still want to divide the total. */
    bytes[26] = 2;
    vk_set_le(bytes + 32, 4, fat->total);
    vk_set_le(bytes + 36, 4, fat->table);
    bytes[44] = ROOT_CLUSTER;
    bytes[48] = INFO;
    bytes[50] = BACKUP;
}

static void write_boot(const vk_fat *fat, uint32_t serial, uint8_t *bytes) {
    static const uint8_t jump[] = {0xEB, 0x58, 0x90}, no_system[] = {0xCD, 0x18, 0xEB, 0xFE};
    static const uint8_t type[] = {'F', 'A', 'T', '3', '2', ' ', ' ', ' '};
    memcpy(bytes, jump, sizeof jump);
    memcpy(bytes + 3, maker, 8);
    write_geometry(fat, bytes);
    bytes[64] = 0x80; /* The drive's number. */
    bytes[66] = 0x29; /* A serial number, a label and a type follow. */
    vk_set_le(bytes + 67, 4, serial);
    memcpy(bytes + 71, maker, NAME);
    memcpy(bytes + 82, type, sizeof type);
    memcpy(bytes + 90, no_system, sizeof no_system);
    vk_set_le(bytes + 510, 2, 0xAA55);
}

static void write_info(const vk_fat *fat, uint8_t *bytes) {
    vk_set_le(bytes, 4, 0x41615252);
    vk_set_le(bytes + 484, 4, 0x61417272);
    vk_set_le(bytes + 488, 4, cluster_count(fat) - 1 - log_clusters(fat));
    vk_set_le(bytes + 492, 4, LOG_CLUSTER + log_clusters(fat));
    vk_set_le(bytes + 510, 2, 0xAA55);
}

static uint32_t link_of(const vk_fat *fat, uint32_t cluster) {
    if (cluster < LOG_CLUSTER) return cluster == 0 ? 0x0FFFFFF8 : END_OF_CHAIN;
    const uint32_t done = cluster - LOG_CLUSTER + 1;
    if (done > log_clusters(fat)) return 0;
    return done == log_clusters(fat) || done % (VK_FAT_FILE_SECTORS / fat->cluster) == 0 ? END_OF_CHAIN : cluster + 1;
}

/* False past the last file. */
static bool write_entry(const vk_fat *fat, uint32_t file, uint8_t *entry) {
    static const char name[] = "LOG00   VKS";
    const uint32_t first = file * VK_FAT_FILE_SECTORS, cluster = LOG_CLUSTER + first / fat->cluster;
    if (first >= fat->log_size) return false;
    const uint32_t sectors = fat->log_size - first < VK_FAT_FILE_SECTORS ? fat->log_size - first : VK_FAT_FILE_SECTORS;
    memcpy(entry, name, NAME);
    entry[3] = (uint8_t)('0' + file / 10);
    entry[4] = (uint8_t)('0' + file % 10);
    entry[NAME] = READ_ONLY;
    vk_set_le(entry + 20, 2, cluster >> 16);
    vk_set_le(entry + 24, 2, NEW_YEAR_2000);
    vk_set_le(entry + 26, 2, cluster);
    vk_set_le(entry + 28, 4, (uint64_t)sectors * VK_FAT_SECTOR);
    return true;
}

void vk_fat_sector(const vk_fat *fat, uint32_t sector, uint32_t serial, uint8_t *bytes) {
    memset(bytes, 0, VK_FAT_SECTOR);
    if (sector == 0 || sector == BACKUP) write_boot(fat, serial, bytes);
    if (sector == INFO || sector == BACKUP + INFO) write_info(fat, bytes);
    for (uint32_t i = 0; sector >= fat->reserved && sector < vk_fat_root(fat) && i < LINKS_PER_SECTOR; i++)
        vk_set_le(bytes + 4 * i, 4, link_of(fat, (sector - fat->reserved) % fat->table * LINKS_PER_SECTOR + i));
    if (sector != vk_fat_root(fat)) return;
    memcpy(bytes, maker, NAME);
    bytes[NAME] = LABEL;
    for (uint32_t file = 0; write_entry(fat, file, bytes + ENTRY * (file + 1));) file++;
}

bool vk_fat_recognise(vk_fat *fat, const uint8_t *bytes, uint64_t card_sectors) {
    const uint64_t total = vk_le(bytes + 32, 4);
    uint8_t expected[GEOMETRY_END] = {0};
    if (total > card_sectors || !vk_fat_plan(fat, total)) return false;
    write_geometry(fat, expected);
    return memcmp(bytes + GEOMETRY_AT, expected + GEOMETRY_AT, GEOMETRY_END - GEOMETRY_AT) == 0;
}

/* A PC may change dates and attributes. */
bool vk_fat_lists_log(const vk_fat *fat, const uint8_t *bytes) {
    uint8_t expected[ENTRY];
    for (uint32_t file = 0; write_entry(fat, file, expected); file++) {
        const uint8_t *entry = bytes + ENTRY * (file + 1);
        if (memcmp(entry, expected, NAME) != 0 || memcmp(entry + 20, expected + 20, 2) != 0 ||
            memcmp(entry + 26, expected + 26, 6) != 0)
            return false;
    }
    return true;
}
