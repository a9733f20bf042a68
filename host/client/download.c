#include "host/client/download.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/calendar.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/client/copy.h"

enum { PIECE_BYTES = 32768 };

typedef struct {
    vk_download *download;
    vk_source *source;
    const vk_listed_recording *recording;
    vk_copy old, growing; /* The first has the recording's name, if it is open; its size is what is right of it. */
} job;

void vk_start_text(char text[VK_START_TEXT_BYTES], const vk_record_start *start, const char *before_time,
                   const char *in_time) {
    const vk_date date = vk_date_at(floor((double)start->time_us / 1e6) + 60.0 * start->zone_minutes);
    *text = '\0';
    if (start->known)
        snprintf(text, VK_START_TEXT_BYTES, "%04d-%02d-%02d%s%02d%s%02d%s%02d", date.year, date.month, date.day,
                 before_time, date.hour, in_time, date.minute, in_time, (int)date.second);
}

static char *path_for(const job *work, unsigned attempt) {
    const char *folder = work->download->folder;
    char start[VK_START_TEXT_BYTES], suffix[16] = "";
    vk_start_text(start, &work->recording->start, "_", "");
    if (attempt > 1) snprintf(suffix, sizeof suffix, "_%u", attempt);
    return vk_format_text("%s%s%s%s%04x-%04" PRIu32 "%s.vkr", folder, *vk_path_name(folder) ? "/" : "", start,
                          *start ? "_" : "", work->recording->volume, work->recording->id, suffix);
}

/* The first name that is free, or that this recording has already. */
static bool choose_name(job *work, vk_error *error) {
    vk_download *download = work->download;
    for (unsigned attempt = 1;; attempt++) {
        free(download->path);
        download->path = path_for(work, attempt);
        if (!vk_path_exists(download->path)) return true;
        if (!vk_copy_open(&work->old, download->path, false, error)) return false;
        uint64_t right = 0;
        const vk_status status = vk_copy_match(&work->old, work->source, work->recording, &right, error);
        download->was_there = status == VK_OK && right == work->old.size && right >= work->recording->size;
        work->old.size = status == VK_OK ? right : 0;
        if (status != VK_ERR_IDENTITY) return status == VK_OK;
        vk_copy_close(&work->old);
    }
}

/* Begins with what an interrupted run left, and whatever more the old file has. */
static bool gather(job *work, vk_error *error) {
    uint64_t right = 0;
    const vk_status status =
        work->growing.size > 0 ? vk_copy_match(&work->growing, work->source, work->recording, &right, error) : VK_OK;
    if (status != VK_OK && status != VK_ERR_IDENTITY) return false;
    if (!vk_copy_cut(&work->growing, status == VK_OK ? right : 0, error)) return false;
    while (work->growing.size < work->old.size) {
        uint8_t bytes[PIECE_BYTES];
        const uint64_t left = work->old.size - work->growing.size;
        const ssize_t count = pread(work->old.descriptor, bytes, left < sizeof bytes ? (size_t)left : sizeof bytes,
                                    (off_t)work->growing.size);
        if (count <= 0) break;
        if (!vk_copy_append(&work->growing, bytes, (size_t)count, error)) return false;
    }
    work->download->held_size = work->growing.size;
    return true;
}

static bool take(void *user, const uint8_t *bytes, size_t size, vk_error *error) {
    job *work = user;
    if (!vk_copy_append(&work->growing, bytes, size, error)) return false;
    if (work->download->progress) work->download->progress(work->download->user, work->growing.size);
    return true;
}

static bool fetch_rest(job *work, vk_error *error) {
    const vk_fetch fetch = vk_copy_resume_at(&work->growing, work->growing.size, work->recording->size);
    const vk_status status = vk_source_fetch(work->source, work->recording, fetch, take, work, error);
    if (status == VK_OK && work->growing.size >= work->recording->size) return true;
    if (status != VK_OK && status != VK_ERR_IDENTITY) return false;
    return vk_fail(error, "%s: recording %" PRIu32 " changed while it was copied; run this again", work->source->name,
                   work->recording->id);
}

static bool copy_whole(job *work, vk_error *error) {
    const char *path = work->download->path;
    char *hidden = vk_partial_path(path);
    bool done = vk_copy_open(&work->growing, hidden, true, error) && gather(work, error) && fetch_rest(work, error) &&
                vk_copy_make_safe(&work->growing, error);
    if (done && rename(hidden, path) != 0) done = vk_cannot_write(path, errno, error);
    vk_copy_close(&work->growing);
    free(hidden);
    return done;
}

bool vk_download_recording(vk_download *download, vk_source *source, const vk_listed_recording *recording,
                           vk_error *error) {
    job work = {download, source, recording, {.descriptor = -1}, {.descriptor = -1}};
    download->path = NULL;
    download->held_size = 0;
    download->was_there = false;
    const bool done = choose_name(&work, error) && (download->was_there || copy_whole(&work, error));
    vk_copy_close(&work.old);
    return done;
}
