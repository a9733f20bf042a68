#include "host/base/input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/memory.h"

enum { SMALL_READ_BYTES = 2048 };

/* Asking the system costs as much as copying several kilobytes. */
struct vk_read_ahead {
    int64_t offset;
    size_t size;
    uint8_t bytes[32 * SMALL_READ_BYTES];
};

bool vk_input_open(vk_input *input, const char *path, vk_error *error) {
    *input = (vk_input){0};
    int descriptor = open(path, O_RDONLY | O_NONBLOCK); /* A pipe with no writer must not hold us up. */
    if (descriptor < 0 && errno == ENOENT) return vk_fail(error, "%s: there is no such file; check the name", path);
    if (descriptor < 0)
        return vk_fail(error, "%s: cannot be opened (%s); check its name and permissions", path, strerror(errno));
    struct stat status = {0};
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(descriptor);
        return S_ISDIR(status.st_mode) ? vk_fail(error, "%s: is a folder; name a file in it", path)
                                       : vk_fail(error, "%s: is not a plain file; save it as one first", path);
    }
    *input = (vk_input){vk_copy_text(path), descriptor, status.st_size, vk_resize(NULL, 1, sizeof *input->ahead)};
    input->ahead->offset = 0, input->ahead->size = 0;
    return true;
}

static size_t read_at(const vk_input *input, int64_t offset, void *bytes, size_t count) {
    size_t done = 0;
    while (done < count) {
        ssize_t got = pread(input->descriptor, (char *)bytes + done, count - done, offset + (int64_t)done);
        if (got < 0 && errno == EINTR) continue;
        if (got <= 0) break;
        done += (size_t)got;
    }
    return done;
}

size_t vk_input_read(const vk_input *input, int64_t offset, void *bytes, size_t count) {
    if (offset < 0 || offset >= input->size) return 0;
    if (count > SMALL_READ_BYTES || !input->ahead) return read_at(input, offset, bytes, count);
    struct vk_read_ahead *ahead = input->ahead;
    if (offset < ahead->offset || offset + (int64_t)count > ahead->offset + (int64_t)ahead->size) {
        ahead->offset = offset;
        ahead->size = read_at(input, offset, ahead->bytes, sizeof ahead->bytes);
        if (count > ahead->size) count = ahead->size;
    }
    if (count > 0) memcpy(bytes, ahead->bytes + (offset - ahead->offset), count);
    return count;
}

void vk_input_close(vk_input *input) {
    free(input->ahead);
    if (input->path) close(input->descriptor);
    free(input->path);
    *input = (vk_input){0};
}

char *vk_read_file(const char *path, size_t most, size_t *size, vk_error *error) {
    vk_input input;
    if (!vk_input_open(&input, path, error)) return NULL;
    char *bytes = NULL;
    if (input.size <= (int64_t)most) {
        bytes = vk_allocate((size_t)input.size + 1, 1);
        *size = vk_input_read(&input, 0, bytes, (size_t)input.size);
    } else {
        vk_error_set(error, "%s: is over the %zu MB that such a file may have; check that it is the right file", path,
                     most >> 20);
    }
    vk_input_close(&input);
    return bytes;
}
