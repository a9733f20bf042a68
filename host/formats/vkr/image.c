#include "host/formats/vkr_image.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/record/summary.h"
#include "core/store/fat.h"
#include "core/store/page.h"
#include "core/store/state.h"
#include "core/try.h"
#include "host/base/memory.h"
#include "host/base/path.h"

enum {
    MOST_GAP_BYTES = VK_PAGE_MOST_BYTES, /* Between the pages of a run. */
    MOST_RUN_BYTES = 128 << 10,
    LOOK_AHEAD_BYTES = VK_PAGE_MOST_BYTES,
    /* A large card is mostly empty. After so much with nothing of ours, only a window in each stride is looked at. */
    LARGE_BYTES = 1 << 30,
    BARREN_BYTES = 32 << 20,
    STRIDE_BYTES = 16 << 20
};

/* Pages that follow each other, both in the image and in a recording. A draft is a run of its own. */
typedef struct vk_image_run {
    vk_page page; /* The first one's, but with the last one's kind and the size of all. */
    int64_t from, to;
    uint32_t page_count;
} run;

typedef struct {
    vk_image *image;
    uint8_t state[VK_STORE_STATE_BYTES]; /* The newest. */
    bool has_state, is_later_version;
    int64_t state_at, last_found_at;
} search;

static bool open_log_file(vk_input *input, const char *folder, int number, vk_error *error) {
    char *path = vk_format_text("%s/" VK_FAT_FILE_NAME, folder, number);
    if (!vk_path_exists(path)) /* Some systems show such names in small letters. */
        for (char *c = path + strlen(folder); *c; c++) *c = (char)tolower(*c);
    bool opened = vk_input_open(input, path, error);
    free(path);
    return opened;
}

static bool open_mounted_card(vk_window *window, const char *folder, vk_error *error) {
    if (!open_log_file(&window->input, folder, 0, error))
        return vk_fail(
            error,
            "%s: holds no log of vitalkit's that can be read; a new card needs `vitalkit device SOURCE format` first",
            folder);
    window->part_size = window->input.size;
    for (vk_input next; window->part_size > 0 && window->sequel_count + 1 < VK_FAT_MOST_FILES &&
                        open_log_file(&next, folder, (int)window->sequel_count + 1, error);) {
        *VK_APPEND(window->sequels, window->sequel_count) = next;
        window->input.size = (int64_t)window->sequel_count * window->part_size + next.size;
    }
    return true;
}

static bool open_input(vk_window *window, const char *path, vk_error *error) {
    vk_input *input = &window->input;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) return open_mounted_card(window, path, error);
    if (stat(path, &status) != 0 || !S_ISBLK(status.st_mode)) return vk_input_open(input, path, error);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return vk_fail(error, "%s: cannot be read (%s); mount the card, or use sudo", path, strerror(errno));
    *input = (vk_input){vk_copy_text(path), descriptor, lseek(descriptor, 0, SEEK_END), NULL};
    return true;
}

static void take_state(search *found, const uint8_t *bytes, int64_t at) {
    vk_status status = vk_state_check(bytes);
    if (status == VK_ERR_DAMAGED) return;
    found->last_found_at = at;
    if (found->has_state && vk_state_get(bytes, VK_STATE_SEQUENCE) <= vk_state_get(found->state, VK_STATE_SEQUENCE))
        return;
    memcpy(found->state, bytes, sizeof found->state);
    found->has_state = true;
    found->is_later_version = status == VK_ERR_VERSION;
    found->state_at = at;
}

static void take_page(vk_image *image, const vk_page *page, int64_t from, int64_t to) {
    run *last = image->run_count > 0 ? &image->runs[image->run_count - 1] : NULL;
    if (last && last->page.kind == VK_PAGE_DATA && page->kind != VK_PAGE_DRAFT && page->volume == last->page.volume &&
        page->id == last->page.id && page->offset == last->page.offset + last->page.size &&
        from - last->to <= MOST_GAP_BYTES && from - last->from < MOST_RUN_BYTES) {
        last->page.kind = page->kind;
        last->page.size += page->size;
        last->to = to;
        last->page_count++;
    } else {
        *VK_APPEND(image->runs, image->run_count) = (run){*page, from, to, page->kind != VK_PAGE_DRAFT};
    }
}

/* Moves *at past the first page that starts before `end`, noting any state on the way; else to `end`. */
static bool next_page(vk_window *window, int64_t *at, int64_t end, vk_page *page, int64_t *page_at, search *found) {
    while (*at < end) {
        size_t there;
        const uint8_t *bytes = vk_window_at(window, *at, 2 * LOOK_AHEAD_BYTES, &there);
        size_t count = there >= 2 * LOOK_AHEAD_BYTES ? there - LOOK_AHEAD_BYTES : there;
        if ((int64_t)count > end - *at) count = (size_t)(end - *at);
        bool is_blank = count > 0 && (bytes[0] == 0 || bytes[0] == 0xFF) && memcmp(bytes, bytes + 1, count - 1) == 0;
        for (size_t i = 0; i < count && !is_blank; i++) {
            if (found && bytes[i] == VK_STATE_FIRST_BYTE && there - i >= VK_STORE_STATE_BYTES)
                take_state(found, bytes + i, *at + (int64_t)i);
            if (bytes[i] != VK_PAGE_FIRST_BYTE || !vk_page_parse(bytes + i, there - i, page)) continue;
            *page_at = *at + (int64_t)i;
            *at += page->bytes - bytes + (int64_t)page->size;
            return true;
        }
        *at += count > 0 ? (int64_t)count : LOOK_AHEAD_BYTES;
    }
    return false;
}

/* A little before the page where the state says that the log starts. */
static int64_t near_log_start(const search *found) {
    if (!found->has_state) return 0;
    uint32_t page_size = vk_state_get(found->state, VK_STATE_PAGE_SIZE) % (2 * VK_PAGE_MOST_BYTES);
    return found->state_at + (int64_t)vk_state_get(found->state, VK_STATE_START_PAGE) * page_size;
}

/* Passes a stride at a time over what shows no page at the stride's end. */
static int64_t pass_barren(search *found, int64_t at) {
    vk_window *window = &found->image->window;
    while (window->input.size > LARGE_BYTES && at - found->last_found_at > BARREN_BYTES &&
           at + 2 * STRIDE_BYTES < window->input.size) {
        int64_t probe = at + STRIDE_BYTES, page_at, start = near_log_start(found);
        vk_page page;
        if (start >= at && start < probe) return found->last_found_at = start;
        if (next_page(window, &probe, probe + LOOK_AHEAD_BYTES, &page, &page_at, NULL))
            return found->last_found_at = at;
        at += STRIDE_BYTES;
    }
    return at;
}

static void search_image(search *found) {
    vk_window *window = &found->image->window;
    for (int64_t at = 0, page_at; (at = pass_barren(found, at)) < window->input.size;) {
        vk_page page;
        if (!next_page(window, &at, at + VK_WINDOW_BYTES, &page, &page_at, found)) continue;
        take_page(found->image, &page, page_at, at);
        found->last_found_at = at;
    }
}

static int compare(uint64_t a, uint64_t b) { return (a > b) - (a < b); }

/* At one offset the log's own pages come first, then the newer draft. */
static int in_order(const void *a, const void *b) {
    const vk_page *left = a, *right = b;
    int order = compare((uint64_t)left->volume << 32 | left->id, (uint64_t)right->volume << 32 | right->id);
    if (order == 0) order = compare(left->offset, right->offset);
    if (order == 0) order = compare(left->kind == VK_PAGE_DRAFT, right->kind == VK_PAGE_DRAFT);
    return order ? order
                 : vk_draft_is_newer(right->serial, left->serial) - vk_draft_is_newer(left->serial, right->serial);
}

static bool is_erased(const search *found, const vk_page *page) {
    return found->has_state && (page->volume != vk_state_get(found->state, VK_STATE_VOLUME) ||
                                page->id < vk_state_get(found->state, VK_STATE_FIRST_ID));
}

/* Keeps the runs that add to a recording, and lists the recordings. A hole can be no larger than a memory. */
static void gather(const search *found) {
    vk_image *image = found->image;
    if (image->run_count > 1) qsort(image->runs, image->run_count, sizeof *image->runs, in_order);
    uint64_t most_lost = (uint64_t)image->window.input.size + LARGE_BYTES;
    vk_image_recording *last = NULL;
    size_t kept = 0;
    for (size_t i = 0; i < image->run_count; i++) {
        const vk_page *page = &image->runs[i].page;
        bool continues = last && last->volume == page->volume && last->id == page->id;
        uint64_t size = continues ? last->size : 0, hole = page->offset > size ? page->offset - size : 0;
        if (is_erased(found, page) || hole > most_lost || page->offset + page->size < size) continue;
        if (page->kind == VK_PAGE_DRAFT && (!continues || last->finished || page->offset != size)) continue;
        if (!continues) {
            last = VK_APPEND(image->recordings, image->count);
            *last = (vk_image_recording){.volume = page->volume, .id = page->id, .first_run = kept};
        }
        most_lost -= hole;
        last->lost_size += hole;
        last->size = page->offset + page->size;
        last->finished |= page->kind == VK_PAGE_LAST;
        last->run_count++;
        image->runs[kept++] = image->runs[i];
    }
    image->run_count = kept;
    for (size_t i = 0; i + 1 < image->count; i++) image->recordings[i].finished = true;
}

/* As if it were mounted, where a state is left that makes sense. */
static void describe_store(const search *found) {
    vk_image *image = found->image;
    vk_store *store = &image->store;
    uint32_t page_size = vk_state_get(found->state, VK_STATE_PAGE_SIZE);
    if (page_size < VK_PAGE_LEAST_BYTES || page_size > VK_PAGE_MOST_BYTES) return;
    memcpy(store->state, found->state, sizeof store->state);
    store->mounted = true;
    store->log_pages = vk_state_get(store->state, VK_STATE_LOG_PAGES);
    uint64_t pages = store->log_pages + 2 * (uint64_t)vk_state_get(store->state, VK_STATE_BANK_PAGES);
    store->config.medium = (vk_medium){.size = pages * page_size, .page_size = (uint16_t)page_size};
    for (size_t i = 0; i < image->run_count; i++) store->used_pages += image->runs[i].page_count;
    if (store->used_pages > store->log_pages) store->used_pages = store->log_pages;
    const vk_image_recording *last = image->count > 0 ? &image->recordings[image->count - 1] : NULL;
    store->last_id = last ? last->id : vk_state_get(store->state, VK_STATE_FIRST_ID) - 1;
    store->open = last && !last->finished;
}

typedef struct {
    vk_image *image;
    const vk_image_recording *recording;
} source;

static vk_status read_source(void *user, uint64_t offset, uint8_t *bytes, size_t size, size_t *count) {
    const source *from = user;
    return vk_image_read(from->image, from->recording, offset, bytes, size, count);
}

bool vk_image_open(vk_image *image, const char *path, vk_error *error) {
    *image = (vk_image){0};
    if (!open_input(&image->window, path, error)) return false;
    search found = {.image = image};
    search_image(&found);
    gather(&found);
    describe_store(&found);
    for (size_t i = 0; i < image->count; i++) {
        vk_image_recording *recording = &image->recordings[i];
        vk_summarise(&(vk_byte_source){read_source, &(source){image, recording}, recording->size},
                     &recording->progress);
    }
    if (!found.is_later_version && (found.has_state || image->count > 0)) return true;
    vk_image_close(image);
    if (found.is_later_version)
        return vk_fail(error, "%s: was written by a later release of vitalkit; update this one", path);
    return vk_fail(error, "%s: holds no store of vitalkit's; a new card needs `vitalkit device SOURCE format` first",
                   path);
}

void vk_image_close(vk_image *image) {
    vk_window_close(&image->window);
    free(image->recordings);
    free(image->runs);
    *image = (vk_image){0};
}

/* The recording's first run that ends after this offset. */
static const run *find_run(const vk_image *image, const vk_image_recording *recording, uint64_t offset) {
    const run *low = image->runs + recording->first_run, *high = low + recording->run_count - 1;
    while (low < high) {
        const run *middle = low + (high - low) / 2;
        if (middle->page.offset + middle->page.size <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* From one page or one hole; *size becomes how much that was. The cursor spares going through the run again. */
static vk_status read_piece(vk_image *image, const run *pages, uint64_t offset, uint8_t *bytes, size_t *size) {
    if (offset < pages->page.offset) {
        if (*size > pages->page.offset - offset) *size = (size_t)(pages->page.offset - offset);
        memset(bytes, 0, *size);
        return VK_OK;
    }
    int64_t at = image->cursor.run == pages && image->cursor.offset <= offset ? image->cursor.at : pages->from, page_at;
    vk_page page;
    do {
        if (!next_page(&image->window, &at, pages->to, &page, &page_at, NULL) || page.id != pages->page.id ||
            page.offset > offset)
            return VK_ERR_IO;
    } while (page.offset + page.size <= offset);
    size_t left = (size_t)(page.offset + page.size - offset);
    if (*size > left) *size = left;
    memcpy(bytes, page.bytes + (offset - page.offset), *size);
    image->cursor = *size == left ? (struct vk_image_cursor){pages, offset + left, at}
                                  : (struct vk_image_cursor){pages, page.offset, page_at};
    return VK_OK;
}

vk_status vk_image_read(vk_image *image, const vk_image_recording *recording, uint64_t offset, uint8_t *bytes,
                        size_t size, size_t *count) {
    for (*count = 0; *count < size && offset < recording->size;) {
        size_t piece = size - *count;
        VK_TRY(read_piece(image, find_run(image, recording, offset), offset, bytes + *count, &piece));
        *count += piece, offset += piece;
    }
    return VK_OK;
}
