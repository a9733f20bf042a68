#include "host/client/card.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

#include "core/store/card.h"
#include "host/base/memory.h"
#include "host/base/path.h"

enum { USUAL_IMAGE_BYTES = 1 << 30 };

static vk_status read_sector(void *file, uint64_t offset, uint8_t *page) {
    return pread(*(int *)file, page, VK_FAT_SECTOR, (off_t)offset) == VK_FAT_SECTOR ? VK_OK : VK_ERR_IO;
}

static vk_status write_sector(void *file, uint64_t offset, const uint8_t *page) {
    errno = ENOSPC; /* A short write sets none. */
    return pwrite(*(int *)file, page, VK_FAT_SECTOR, (off_t)offset) == VK_FAT_SECTOR ? VK_OK : VK_ERR_IO;
}

/* A store that is there, bare or in a volume, is erased first, so that nothing of its recordings is left. */
static vk_status format(vk_medium whole) {
    vk_card card = {0};
    vk_store store;
    uint8_t page[VK_FAT_SECTOR], queue[VK_FAT_SECTOR];
    vk_store_config config = {.page = page, .queue = queue, .queue_size = sizeof queue};
    vk_status status = vk_card_open(&card, &whole, &config.medium);
    if (status == VK_OK && vk_store_mount(&store, &config) == VK_OK && vk_store_erase(&store) == VK_OK)
        while ((status = vk_store_poll(&store)) == VK_BUSY) continue;
    if (status != VK_OK) return status;
    const uint32_t seed = (uint32_t)time(NULL) * 65599U + (uint32_t)getpid();
    config.medium = vk_card_renew(&card, seed);
    vk_store_mount(&store, &config);
    status = vk_store_format(&store, seed);
    while (status == VK_OK && (status = vk_store_poll(&store)) == VK_BUSY) status = VK_OK;
    return status;
}

bool vk_is_card(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && !S_ISCHR(status.st_mode);
}

static bool is_partition(const struct stat *disk) {
    char *sign = vk_format_text("/sys/dev/block/%u:%u/partition", major(disk->st_rdev), minor(disk->st_rdev));
    bool exists = vk_path_exists(sign);
    free(sign);
    return exists;
}

bool vk_format_card(const char *path, vk_error *error) {
    struct stat status = {0};
    bool is_disk = stat(path, &status) == 0 && S_ISBLK(status.st_mode);
    if (is_disk ? is_partition(&status) : !S_ISREG(status.st_mode))
        return vk_fail(error,
                       "%s: is not a whole card; unmount it, and name its disk as lsblk shows it, such as /dev/mmcblk0",
                       path);
    int file = open(path, O_RDWR | (is_disk ? O_EXCL : 0)); /* A disk that is mounted is then refused. */
    if (file < 0)
        return vk_fail(error, "%s: cannot be written (%s); unmount it, and use sudo for a disk", path, strerror(errno));
    off_t size = lseek(file, 0, SEEK_END);
    if (!is_disk) { /* Emptying an image erases it at no cost. */
        if (!vk_fat_plan(&(vk_fat){0}, (uint64_t)size / VK_FAT_SECTOR)) size = USUAL_IMAGE_BYTES;
        if (ftruncate(file, 0) != 0 || ftruncate(file, size) != 0) size = -1;
    }
    bool done =
        size > 0 &&
        format((vk_medium){(uint64_t)size, VK_FAT_SECTOR, 0, read_sector, write_sector, .user = &file}) == VK_OK &&
        fsync(file) == 0;
    if (!done) vk_error_set(error, "%s: could not be formatted (%s); try another card or place", path, strerror(errno));
    close(file);
    return done;
}
