#define _GNU_SOURCE /* For making holes. */
#include "host/cli/simulate_image.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/output.h"

static bool failed(vk_image_file *image) {
    if (!image->failure) image->failure = errno;
    return false;
}

static bool read_cells(void *user, uint64_t offset, uint8_t *bytes, size_t size) {
    vk_image_file *image = user;
    memset(bytes, 0, size);
    return pread(image->file, bytes, size, (off_t)offset) >= 0 || failed(image);
}

static bool write_cells(void *user, uint64_t offset, const uint8_t *bytes, size_t size) {
    vk_image_file *image = user;
    errno = ENOSPC; /* A short write sets none. */
    return pwrite(image->file, bytes, size, (off_t)offset) == (ssize_t)size || failed(image);
}

static bool zero_cells(void *user, uint64_t offset, uint64_t size) {
    static const uint8_t zeros[4096];
    vk_image_file *image = user;
    const off_t length = lseek(image->file, 0, SEEK_END);
    if (length < 0) return failed(image);
    if (offset >= (uint64_t)length) return true;
    if (size > (uint64_t)length - offset) size = (uint64_t)length - offset;
#ifdef FALLOC_FL_PUNCH_HOLE
    if (fallocate(image->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size) == 0)
        return true;
#endif
    for (uint64_t done = 0; done < size; done += sizeof zeros)
        if (!write_cells(image, offset + done, zeros, size - done < sizeof zeros ? size - done : sizeof zeros))
            return false;
    return true;
}

vk_cells vk_image_file_cells(vk_image_file *image) { return (vk_cells){read_cells, write_cells, zero_cells, image}; }

static bool make_blank(const char *path, uint32_t size, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    for (uint32_t i = 0; i < size; i++) putc(0xFF, output.file);
    return vk_output_commit(&output, error);
}

static bool check(const vk_image_file *image, uint32_t size, vk_error *error) {
    struct stat status;
    if (flock(image->file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return vk_fail(error, "%s: another simulated device is using it; end that one, or name another file",
                       image->path);
    if (size && (fstat(image->file, &status) != 0 || status.st_size != size))
        return vk_fail(error, "%s: it is not an image of this device's %u KB of memory; name another file", image->path,
                       size / 1024);
    return true;
}

bool vk_image_file_open(vk_image_file *image, const char *path, uint32_t size, vk_error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) return vk_fail(error, "%s: it is not a plain file; name another", path);
    if ((!exists || (size && status.st_size == 0)) && !make_blank(path, size, error)) return false;
    *image = (vk_image_file){.path = path, .file = open(path, O_RDWR | O_CLOEXEC)};
    if (image->file < 0) return vk_fail(error, "%s: %s; name a file that you may write", path, strerror(errno));
    if (check(image, size, error)) return true;
    close(image->file);
    return false;
}

bool vk_image_file_close(vk_image_file *image, vk_error *error) {
    if (close(image->file) != 0) failed(image);
    if (!image->failure) return true;
    return vk_fail(error, "%s: %s; what it held before that is whole. Make room, or name another file", image->path,
                   strerror(image->failure));
}
