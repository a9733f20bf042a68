/* A file as the device's memory. Each page is on the disk before the next is begun, as the store needs to outlast a
 * power cut; that happens in the background, so a slow disk never holds up the sensors. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "firmware/ports/linux/board.h"

enum { PAGE_BYTES = 512 };

static vk_status read_page(void *user, uint64_t offset, uint8_t *page) {
    vk_linux_board *board = user;
    pthread_mutex_unlock(&board->lock);
    const ssize_t count = pread(board->file, page, PAGE_BYTES, (off_t)offset);
    pthread_mutex_lock(&board->lock);
    return count == PAGE_BYTES ? VK_OK : VK_ERR_IO;
}

static struct aiocb *new_job(vk_linux_board *board) {
    board->job = (struct aiocb){.aio_fildes = board->file, .aio_sigevent = {.sigev_notify = SIGEV_NONE}};
    return &board->job;
}

static vk_status write_page(void *board, uint64_t offset, const uint8_t *page) {
    struct aiocb *job = new_job(board);
    job->aio_buf = (void *)page;
    job->aio_nbytes = PAGE_BYTES;
    job->aio_offset = (off_t)offset;
    return aio_write(job) == 0 ? VK_OK : VK_ERR_IO;
}

static vk_status erase(void *user, uint64_t offset, uint64_t size) {
    vk_linux_board *board = user;
    const bool done = fallocate(board->file, FALLOC_FL_ZERO_RANGE, (off_t)offset, (off_t)size) == 0;
    return done && aio_fsync(O_DSYNC, new_job(board)) == 0 ? VK_OK : VK_ERR_IO;
}

static vk_status poll_job(void *user) {
    vk_linux_board *board = user;
    if (aio_error(&board->job) == EINPROGRESS) return VK_BUSY;
    return aio_return(&board->job) == (ssize_t)board->job.aio_nbytes ? VK_OK : VK_ERR_IO;
}

/* All of its room is taken at once, so that a disk that fills later costs no recording. Sets *erases to whether the
 * file system can zero a range; where it cannot, the store writes blank pages. */
static bool make_room(const vk_linux_board *board, off_t *size, bool *erases, vk_error *error) {
    const char *path = board->wiring.storage;
    const int failure = *size > 0 ? 0 : posix_fallocate(board->file, 0, *size = (off_t)board->wiring.storage_mib << 20);
    if (failure != 0) {
        unlink(path);
        return vk_fail(error, "%s: cannot be made (%s); make room, or lower storage_mib", path, strerror(failure));
    }
    *erases = fallocate(board->file, FALLOC_FL_ZERO_RANGE | FALLOC_FL_KEEP_SIZE, *size, PAGE_BYTES) == 0;
    return true;
}

bool vk_linux_open_memory(vk_linux_board *board, vk_error *error) {
    const char *path = board->wiring.storage;
    struct stat status;
    bool erases = false;
    if (!*path) return true;
    board->file = open(path, O_RDWR | O_CREAT | O_DSYNC | O_CLOEXEC | O_NOCTTY, 0600);
    if (board->file < 0 || fstat(board->file, &status) != 0)
        return vk_fail(error, "%s: cannot be opened (%s); choose another place for storage", path, strerror(errno));
    if (!S_ISREG(status.st_mode)) return vk_fail(error, "%s: is no plain file; choose another for storage", path);
    if (flock(board->file, LOCK_EX | LOCK_NB) != 0)
        return vk_fail(error, "%s: another device is storing to it; stop that first", path);
    if (!make_room(board, &status.st_size, &erases, error)) return false;
    board->port.memory = (vk_medium){.size = (uint64_t)(status.st_size - status.st_size % PAGE_BYTES),
                                     .page_size = PAGE_BYTES,
                                     .read = read_page,
                                     .write = write_page,
                                     .erase = erases ? erase : NULL,
                                     .poll = poll_job,
                                     .user = board};
    return true;
}
