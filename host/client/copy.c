#include "host/client/copy.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/record/block.h"
#include "core/record/crc.h"
#include "host/base/output.h"

bool vk_copy_open(vk_copy *copy, const char *path, bool writing, vk_error *error) {
    struct stat status;
    *copy = (vk_copy){path,
                      open(path, (writing ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0600), 0};
    if (copy->descriptor < 0 && writing) return vk_cannot_write(copy->path, errno, error);
    if (copy->descriptor < 0 || fstat(copy->descriptor, &status) != 0) {
        vk_error_set(error, "%s: cannot be read (%s); move it away", path, strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        vk_error_set(error, "%s: is no plain file; choose another place", path);
    } else if (writing && flock(copy->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        vk_error_set(error, "%s: another program is writing it; wait for that to end", path);
    } else {
        copy->size = (uint64_t)status.st_size;
        return true;
    }
    vk_copy_close(copy);
    return false;
}

void vk_copy_close(vk_copy *copy) {
    if (copy->descriptor >= 0) close(copy->descriptor);
    copy->descriptor = -1;
}

bool vk_copy_append(vk_copy *copy, const uint8_t *bytes, size_t size, vk_error *error) {
    while (size > 0) {
        const ssize_t count = pwrite(copy->descriptor, bytes, size, (off_t)copy->size);
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return vk_cannot_write(copy->path, errno, error);
        copy->size += (uint64_t)count;
        bytes += count;
        size -= (size_t)count;
    }
    return true;
}

bool vk_copy_cut(vk_copy *copy, uint64_t size, vk_error *error) {
    copy->size = size;
    return ftruncate(copy->descriptor, (off_t)size) == 0 || vk_cannot_write(copy->path, errno, error);
}

bool vk_copy_make_safe(vk_copy *copy, vk_error *error) {
    return fdatasync(copy->descriptor) == 0 || errno == EINVAL || vk_cannot_write(copy->path, errno, error);
}

static bool read_at(const vk_copy *copy, uint64_t offset, uint8_t *bytes, size_t size) {
    return pread(copy->descriptor, bytes, size, (off_t)offset) == (ssize_t)size;
}

vk_fetch vk_copy_resume_at(const vk_copy *copy, uint64_t offset, uint64_t until) {
    vk_fetch fetch = {.offset = offset, .until = until};
    fetch.tail_size = offset < VK_CHECK_BYTES ? (size_t)offset : VK_CHECK_BYTES;
    if (!read_at(copy, offset - fetch.tail_size, fetch.tail, fetch.tail_size)) memset(fetch.tail, 0, sizeof fetch.tail);
    return fetch;
}

/* ---- Is it that recording? ---- */

typedef struct {
    const vk_copy *copy;
    uint64_t offset; /* As far as they are the same. */
    bool differs;
} comparison;

static bool compare(void *user, const uint8_t *bytes, size_t size, vk_error *error) {
    comparison *job = user;
    uint8_t held[VK_PACKET_MOST_BYTES];
    (void)error;
    for (size_t at = 0, count; at < size && !job->differs; at += count, job->offset += count) {
        count = size - at < sizeof held ? size - at : sizeof held;
        job->differs = !read_at(job->copy, job->offset, held, count) || memcmp(held, bytes + at, count) != 0;
    }
    return !job->differs;
}

static vk_status is_same(const vk_copy *copy, vk_fetch fetch, vk_source *source, const vk_listed_recording *recording,
                         vk_error *error) {
    comparison job = {copy, fetch.offset, false};
    const vk_status status = vk_source_fetch(source, recording, fetch, compare, &job, error);
    return job.differs || (status == VK_OK && job.offset < fetch.until) ? VK_ERR_IDENTITY : status;
}

vk_status vk_copy_agrees(const vk_copy *copy, uint64_t offset, vk_source *source, const vk_listed_recording *recording,
                         vk_error *error) {
    return is_same(copy, vk_copy_resume_at(copy, offset, offset), source, recording, error);
}

/* The size of the sound block at this offset, or 0. */
static size_t read_block(const vk_copy *copy, uint64_t offset, uint8_t block[VK_BLOCK_MOST_BYTES]) {
    const size_t size = read_at(copy, offset, block, VK_BLOCK_LEAD_BYTES) ? vk_block_size(block) : 0;
    return size > 0 && size <= VK_BLOCK_MOST_BYTES && read_at(copy, offset, block, size) && vk_crc_holds(block, size)
               ? size
               : 0;
}

/* Returns where the next sound block begins, or the file's end. */
static uint64_t pass_damage(const vk_copy *copy, uint64_t offset, uint8_t block[VK_BLOCK_MOST_BYTES]) {
    uint8_t piece[4096];
    for (ssize_t count; (count = pread(copy->descriptor, piece, sizeof piece, (off_t)offset)) > 0;
         offset += (uint64_t)count)
        for (size_t i = 0; i < (size_t)count; i++)
            if (piece[i] == VK_BLOCK_FIRST_BYTE && read_block(copy, offset + i, block) > 0) return offset + i;
    return copy->size;
}

/* Sound blocks vouch for themselves, once the last is known to be the recording's. What lies between them may be damage
 * to the file, or what a power cut left in the recording itself: so that is compared. */
vk_status vk_copy_match(const vk_copy *copy, vk_source *source, const vk_listed_recording *recording, uint64_t *right,
                        vk_error *error) {
    uint8_t block[VK_BLOCK_MOST_BYTES];
    uint64_t sound_end = 0;
    *right = copy->size;
    for (uint64_t offset = 0, next; offset < copy->size; offset = next) {
        const size_t size = read_block(copy, offset, block);
        next = size > 0 ? offset + size : pass_damage(copy, offset + 1, block);
        if (size > 0) sound_end = next;
        if (size > 0 || *right < copy->size) continue;
        const vk_status status = is_same(copy, (vk_fetch){.offset = offset, .until = next}, source, recording, error);
        if (status == VK_ERR_IDENTITY) *right = offset;
        if (status != VK_OK && status != VK_ERR_IDENTITY) return status;
    }
    if (sound_end == 0) return *right == copy->size ? VK_OK : VK_ERR_IDENTITY;
    return vk_copy_agrees(copy, sound_end, source, recording, error);
}

vk_record_start vk_copy_start(const vk_copy *copy) {
    uint8_t block[VK_BLOCK_MOST_BYTES], version = 0;
    vk_unpacker from = {.bytes = block, .size = read_block(copy, 0, block)};
    if (from.size == 0 || vk_unpack_head(&from).type != VK_BLOCK_RECORDING) return (vk_record_start){0};
    return vk_unpack_start(&from, &version);
}
