/* The readers of files, and the analysis of what they let through. */
#define _GNU_SOURCE /* For memmem. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/analysis/analysis.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/client/copy.h"
#include "host/client/old_patch.h"
#include "host/client/signing.h"
#include "host/client/update.h"
#include "host/cohort/gather.h"
#include "host/formats/formats.h"
#include "host/formats/wfdb/annotations.h"
#include "host/report/report.h"
#include "tests/fuzz/targets.h"
#include "tests/support/testing.h"

enum { MOST_FILES = 8, LONGEST_NAME = 40, PATH_BYTES = 128, PIECE = 1500, MOST_READ_CHANNELS = 8 };
enum { LONGEST_ANALYSED_S = 3600, MOST_ANALYSED_SAMPLES = 30000 }; /* A few bytes may stand for weeks of gaps. */

typedef struct {
    char paths[MOST_FILES][PATH_BYTES];
    size_t count;
} folder;

/* With a slash at its end. */
static const char *place(void) {
    static const char *path;
    if (!path) path = scratch_path("");
    return path;
}

static const char *path_of(const char *name) {
    static char path[PATH_BYTES];
    snprintf(path, sizeof path, "%s%s", place(), name);
    return path;
}

const char *put_file(const char *name, const uint8_t *bytes, size_t size) {
    const char *path = path_of(name);
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return path;
}

static folder unpack(uint8_t *bytes, size_t size) {
    static const char divider[] = "\n==> ";
    folder files = {0};
    uint8_t *const end = bytes + size;
    while (files.count < MOST_FILES) {
        char name[LONGEST_NAME + 1] = "x";
        for (size_t i = 0; i < LONGEST_NAME && bytes < end && *bytes != '\n'; i++, bytes++)
            name[i] = (char)(isalnum(*bytes) || (i > 0 && *bytes == '.') ? *bytes : '_');
        bytes += bytes < end;
        uint8_t *next = memmem(bytes, (size_t)(end - bytes), divider, sizeof divider - 1);
        size = (size_t)((next ? next : end) - bytes);
        if (vk_path_has_extension(name, ".vkr")) reseal_blocks(bytes, size);
        snprintf(files.paths[files.count++], PATH_BYTES, "%s", put_file(name, bytes, size));
        if (!next) break;
        bytes = next + sizeof divider - 1;
    }
    return files;
}

static void clear(const folder *files) {
    for (size_t i = 0; i < files->count; i++) remove(files->paths[i]);
}

/* As a user would: with nothing said, and then as the message asks. */
static bool open_somehow(vk_recording *recording, const char *path) {
    const vk_open_options told = {.columns = "ecg", .rate_hz = 100, .dates = "dmy"};
    vk_error error = {""};
    if (vk_recording_open(recording, path, &(vk_open_options){0}, &error)) return true;
    require(*error.text && !strchr(error.text, '\n'));
    return strstr(error.text, " --") && vk_recording_open(recording, path, &told, &error);
}

static void check_channel(vk_recording *recording, const vk_channel *channel) {
    require(channel->count >= 0 && channel->rate_hz >= 0 && channel->rate_hz <= VK_HIGHEST_RATE_HZ);
    require(isfinite(channel->gain) && channel->gain != 0 && isfinite(channel->zero));
    for (size_t i = 1; i < channel->anchor_count; i++) {
        const vk_anchor *anchor = &channel->anchors[i];
        require(anchor->sample > anchor[-1].sample && anchor->time_s > anchor[-1].time_s);
    }
    int32_t samples[PIECE];
    const int64_t places[] = {-3, channel->count - PIECE / 2, channel->count / 2};
    for (size_t i = 0; i < VK_COUNT(places); i++) vk_recording_read(recording, channel, places[i], PIECE, samples);
}

static void check_marks(const vk_recording *recording) {
    for (size_t i = 0; i < recording->mark_count; i++) {
        const vk_mark *mark = &recording->marks[i];
        char words[64];
        require(isfinite(mark->start_s) && isfinite(mark->end_s) && mark->end_s >= mark->start_s);
        vk_mark_describe(mark, words, sizeof words);
    }
}

static void check(vk_recording *recording) {
    require(recording->duration_s >= 0 && recording->channel_count <= VK_MOST_CHANNELS);
    for (size_t i = 0; i < recording->channel_count && i < MOST_READ_CHANNELS; i++)
        check_channel(recording, &recording->channels[i]);
    check_marks(recording);
    free(vk_recording_start_text(recording));
}

static void analyse(vk_recording *recording) {
    double samples = 0;
    for (size_t i = 0; i < recording->channel_count; i++) samples += (double)recording->channels[i].count;
    if (recording->duration_s > LONGEST_ANALYSED_S || samples > MOST_ANALYSED_SAMPLES) return;
    vk_results results;
    FILE *nowhere = fopen("/dev/null", "w");
    vk_analyse(&results, recording, &(vk_analysis_options){0});
    vk_write_report(&results, nowhere);
    vk_results_free(&results);
    fclose(nowhere);
}

static void open_and_use(uint8_t *bytes, size_t size, void (*use)(vk_recording *recording)) {
    const folder files = unpack(bytes, size);
    vk_recording recording;
    if (open_somehow(&recording, files.paths[0])) {
        use(&recording);
        vk_recording_close(&recording);
    }
    clear(&files);
}

void fuzz_recording(uint8_t *bytes, size_t size) { open_and_use(bytes, size, check); }

void fuzz_analysis(uint8_t *bytes, size_t size) { open_and_use(bytes, size, analyse); }

void fuzz_annotations(uint8_t *bytes, size_t size) {
    const folder files = unpack(bytes, size);
    vk_recording recording = {0};
    vk_error error;
    if (vk_annotations_read(&recording, files.paths[0], 0, &error)) check_marks(&recording);
    vk_recording_close(&recording);
    clear(&files);
}

/* Either a recording comes of it, or its text is kept. */
void fuzz_old_patch(uint8_t *bytes, size_t size) {
    vk_old_patch patch = {.port = "port", .folder = place()};
    vk_error error;
    const bool done = vk_old_patch_keep(&patch, (const char *)bytes, size, &error);
    if (patch.value_count == 0) return;
    char *text_path = vk_path_with_extension(patch.path, ".txt");
    vk_recording recording;
    require(vk_recording_open(&recording, patch.path, &(vk_open_options){0}, &error) == done);
    if (done) check(&recording);
    if (done) vk_recording_close(&recording);
    require((remove(patch.path) == 0) == done && (remove(text_path) == 0) != done);
    free(text_path);
    free(patch.path);
}

static void read_signed(const char *path) {
    uint8_t key[VK_SIGNING_KEY_BYTES];
    vk_update update;
    vk_error error;
    require(!vk_key_read(path, VK_SECRET_KEY, key, &error) || !vk_key_read(path, VK_PUBLIC_KEY, key, &error));
    if (!vk_update_read(&update, path, &error)) return;
    require(strlen(update.manifest.profile) < VK_MANIFEST_PROFILE_BYTES);
    require(update.bytes[VK_MANIFEST_BYTES + update.manifest.size] == 0);
    free(update.bytes);
}

static void read_copy(const char *path) {
    vk_copy copy;
    require(vk_copy_open(&copy, path, false, &(vk_error){""}));
    vk_copy_start(&copy);
    vk_copy_close(&copy);
}

/* The files are a cohort, and the first is also the row of a recording "r". */
static void gather(const char *row_path) {
    static const char *const made[] = {"cohort.csv", "index.html", VK_COHORT_RESULTS "/r/.row", VK_COHORT_RESULTS "/r",
                                       VK_COHORT_RESULTS};
    vk_cohort cohort = {.out = place()};
    vk_warnings warnings = {0};
    vk_error error;
    require(vk_find_members(&cohort.members, place(), "", &warnings, &error) && warnings.count == 0);
    vk_members_free(&cohort.members);
    cohort.members = (vk_members){&(vk_member){.name = "r"}, 1};
    if (!vk_make_folder(path_of(made[3]), &error)) return;
    require(link(row_path, path_of(made[2])) == 0);
    require(!vk_entry_is_done(&cohort, cohort.members.items) && vk_gather_cohort(&cohort, &error));
    for (size_t i = 0; i < VK_COUNT(made); i++) require(remove(path_of(made[i])) == 0);
}

void fuzz_kept(uint8_t *bytes, size_t size) {
    const folder files = unpack(bytes, size);
    read_signed(files.paths[0]);
    read_copy(files.paths[0]);
    gather(files.paths[0]);
    clear(&files);
}
