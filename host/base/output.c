#include "host/base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/memory.h"
#include "host/base/path.h"

static void release(vk_output *output) {
    free(output->path);
    free(output->partial_path);
    *output = (vk_output){0};
}

bool vk_cannot_write(const char *path, int cause, vk_error *error) {
    const bool is_full = cause == ENOSPC || cause == EFBIG || cause == EDQUOT;
    return vk_fail(error, "%s: cannot be written (%s); %s", path, strerror(cause),
                   is_full ? "make room and run this again" : "choose another place");
}

char *vk_partial_path(const char *path) {
    const char *name = vk_path_name(path);
    return vk_format_text("%.*s.%s.partial", (int)(name - path), path, name);
}

bool vk_output_open(vk_output *output, const char *path, vk_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) /* Renaming would replace a pipe or a device. */
        return vk_fail(error, "%s: is no plain file; choose another name", path);
    *output = (vk_output){.path = vk_copy_text(path), .partial_path = vk_partial_path(path)};
    unlink(output->partial_path);
    int descriptor = open(output->partial_path, O_RDWR | O_CREAT | O_EXCL, 0600);
    if (descriptor >= 0) output->file = fdopen(descriptor, "w+b");
    if (output->file) return true;
    int cause = errno;
    release(output);
    return vk_cannot_write(path, cause, error);
}

bool vk_output_commit(vk_output *output, vk_error *error) {
    bool written = !ferror(output->file);
    written = fclose(output->file) == 0 && written && rename(output->partial_path, output->path) == 0;
    if (!written) {
        vk_cannot_write(output->path, errno, error);
        unlink(output->partial_path);
    }
    release(output);
    return written;
}

void vk_output_abandon(vk_output *output) {
    fclose(output->file);
    unlink(output->partial_path);
    release(output);
}

bool vk_make_folder(const char *path, vk_error *error) {
    char *parent = vk_copy_text(path);
    for (char *slash = strchr(parent, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parent, 0700);
        *slash = '/';
    }
    free(parent);
    if (mkdir(path, 0700) == 0) return true;
    int cause = errno == EEXIST ? ENOTDIR : errno;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) return true;
    return vk_fail(error, "%s: cannot make this folder (%s); choose another place", path, strerror(cause));
}

int vk_temporary_file(void) {
    const char *folder = getenv("TMPDIR");
    char *path = vk_format_text("%s/vitalkit-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkstemp(path), cause = errno;
    if (descriptor >= 0) unlink(path);
    free(path);
    errno = cause;
    return descriptor;
}
