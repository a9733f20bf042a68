#include "host/recording/spool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/memory.h"
#include "host/base/output.h"

enum { PAGE_SAMPLES = 8192, PAGE_BYTES = PAGE_SAMPLES * sizeof(int32_t), PAGES_IN_MEMORY = 256 };

typedef struct {
    int32_t *samples; /* NULL once it is in the file. */
    int64_t offset;
} page;

typedef struct {
    page *pages;
    size_t page_count;
    int64_t count;
} column_pages;

struct vk_spool {
    column_pages *columns;
    size_t column_count, full_pages;
    int descriptor, failure;
    int64_t file_size;
};

vk_spool *vk_spool_new(size_t column_count) {
    vk_spool *spool = vk_allocate(1, sizeof *spool);
    *spool = (vk_spool){vk_allocate(column_count, sizeof *spool->columns), column_count, .descriptor = -1};
    return spool;
}

void vk_spool_free(vk_spool *spool) {
    if (!spool) return;
    for (size_t c = 0; c < spool->column_count; c++) {
        for (size_t i = 0; i < spool->columns[c].page_count; i++) free(spool->columns[c].pages[i].samples);
        free(spool->columns[c].pages);
    }
    if (spool->descriptor >= 0) close(spool->descriptor);
    free(spool->columns);
    free(spool);
}

static void retire(vk_spool *spool, page *full) {
    if (++spool->full_pages <= PAGES_IN_MEMORY) return;
    if (spool->descriptor < 0 && !spool->failure) spool->descriptor = vk_temporary_file();
    if (!spool->failure && spool->descriptor < 0) spool->failure = errno;
    if (!spool->failure && pwrite(spool->descriptor, full->samples, PAGE_BYTES, spool->file_size) != PAGE_BYTES)
        spool->failure = ENOSPC;
    free(full->samples);
    *full = (page){NULL, spool->file_size};
    spool->file_size += PAGE_BYTES;
}

void vk_spool_append(vk_spool *spool, size_t column, const int32_t *samples, size_t count) {
    column_pages *to = &spool->columns[column];
    while (count > 0) {
        size_t used = (size_t)(to->count % PAGE_SAMPLES),
               piece = count < PAGE_SAMPLES - used ? count : PAGE_SAMPLES - used;
        if (used == 0) VK_APPEND(to->pages, to->page_count)->samples = vk_resize(NULL, 1, PAGE_BYTES);
        page *last = &to->pages[to->page_count - 1];
        memcpy(last->samples + used, samples, piece * sizeof *samples);
        if (used + piece == PAGE_SAMPLES) retire(spool, last);
        to->count += (int64_t)piece;
        samples += piece;
        count -= piece;
    }
}

int64_t vk_spool_count(const vk_spool *spool, size_t column) { return spool->columns[column].count; }

bool vk_spool_check(const vk_spool *spool, const char *path, vk_error *error) {
    return !spool->failure ||
           vk_fail(error, "%s: reading it needs a temporary file (%s); make room, or set TMPDIR to another folder",
                   path, strerror(spool->failure));
}

void vk_spool_read(const vk_spool *spool, size_t column, int64_t first, size_t count, int32_t *samples) {
    const column_pages *from = &spool->columns[column];
    while (count > 0 && first < from->count) {
        const page *held = &from->pages[first / PAGE_SAMPLES];
        size_t skipped = (size_t)(first % PAGE_SAMPLES), piece = PAGE_SAMPLES - skipped;
        if (piece > count) piece = count;
        if ((int64_t)piece > from->count - first) piece = (size_t)(from->count - first);
        size_t size = piece * sizeof *samples;
        if (held->samples)
            memcpy(samples, held->samples + skipped, size);
        else if (pread(spool->descriptor, samples, size, held->offset + (int64_t)(skipped * sizeof *samples)) !=
                 (ssize_t)size)
            vk_fill_missing(samples, piece);
        first += (int64_t)piece;
        samples += piece;
        count -= piece;
    }
    vk_fill_missing(samples, count);
}

static void read_column(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    vk_spool_read(recording->reader.state, (size_t)source, first, count, samples);
}

static void close_spool(void *spool) { vk_spool_free(spool); }

vk_reader vk_spool_reader(vk_spool *spool) { return (vk_reader){read_column, close_spool, spool}; }
