#include "tests/support/testing.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "host/base/memory.h"

void check_near(double value, double expected, double tolerance, const char *what, const char *file, int line) {
    if (fabs(value - expected) <= tolerance) return;
    print_error("%s is %.9g, not %.9g within %.3g\n", what, value, expected, tolerance);
    _fail(file, line);
}

long soak_count(long otherwise) {
    const char *soak = getenv("VITALKIT_SOAK");
    return soak ? strtol(soak, NULL, 10) : otherwise;
}

static char *folder, **paths;
static size_t path_count;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void remove_folder(void) { nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }

const char *scratch_path(const char *name) {
    if (path_count == 0) {
        folder = vk_format_text("%s/vitalkit-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
        assert_non_null(mkdtemp(folder));
        atexit(remove_folder);
    }
    return *VK_APPEND(paths, path_count) = vk_format_text("%s/%s", folder, name);
}
