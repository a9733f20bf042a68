#include "host/cli/download.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/output.h"
#include "host/cli/device_text.h"
#include "host/client/download.h"
#include "host/client/old_patch.h"

typedef struct {
    const vk_listed_recording *recording;
    size_t place, count;
    int shown_permille;
} progress_line;

static void show_progress(void *user, uint64_t size) {
    progress_line *line = user;
    const int permille = (int)(1000.0 * (double)size / (double)line->recording->size);
    if (permille == line->shown_permille) return;
    line->shown_permille = permille;
    fprintf(stderr, "\r\033[Krecording %zu of %zu: %.1f %% of %s", line->place + 1, line->count, permille / 10.0,
            vk_size_words(line->recording->size).text);
}

static void report(const vk_download *download, const vk_listed_recording *recording, const char *source) {
    printf("%s  %s  %s", download->path, vk_duration_words(recording->duration_ms).text,
           vk_size_words(recording->size).text);
    if (download->was_there) fputs("  (already there)", stdout);
    if (download->held_size > 0) printf("  (resumed after %s)", vk_size_words(download->held_size).text);
    puts(recording->finished ? "" : "  (so far: it has not ended)");
    fflush(stdout);
    if (recording->lost_size > 0)
        vk_print_warning("%s: %s of recording %" PRIu32 " cannot be read; all the rest is in its file", source,
                         vk_size_words(recording->lost_size).text, recording->id);
}

static bool download_all(vk_source *source, const char *folder, vk_error *error) {
    vk_listed_recording *list = NULL;
    size_t count = 0;
    const bool shows_progress = isatty(STDERR_FILENO);
    bool done = vk_source_list(source, &list, &count, error) && vk_make_folder(folder, error);
    if (done && count == 0) fprintf(stderr, "%s holds no recording\n", source->name);
    for (size_t i = 0; done && i < count; i++) {
        if (list[i].size == 0) continue;
        progress_line line = {&list[i], i, count, -1};
        vk_download download = {.folder = folder, .progress = shows_progress ? show_progress : NULL, .user = &line};
        done = vk_download_recording(&download, source, &list[i], error);
        if (line.shown_permille >= 0) fputs("\r\033[K", stderr);
        if (done) report(&download, &list[i], source->name);
        free(download.path);
    }
    free(list);
    return done;
}

/* False if no such patch is there. */
static bool try_old_patch(const char *port, const char *folder, int *status) {
    vk_old_patch patch = {.port = port, .folder = folder};
    vk_error error;
    const bool done = vk_old_patch_download(&patch, &error);
    if (done) printf("%s  %zu values%s\n", patch.path, patch.value_count, patch.was_there ? "  (already there)" : "");
    if (patch.value_count > 0) *status = done ? VK_EXIT_DONE : vk_print_error(&error);
    free(patch.path);
    return patch.value_count > 0;
}

static int run(const vk_call *call) {
    vk_source source;
    vk_error error;
    const char *name = call->operands[0], *folder = vk_call_flag(call, "out");
    int status = VK_EXIT_FAILED;
    if (!vk_source_open(&source, name, &error))
        return vk_source_is_port(name) && try_old_patch(name, folder, &status) ? status : vk_print_error(&error);
    const bool done = download_all(&source, folder, &error);
    vk_source_close(&source);
    return done ? VK_EXIT_DONE : vk_print_error(&error);
}

const vk_command vk_download_command = {
    .name = "download",
    .operands = "SOURCE",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Copy a device's recordings into a folder",
    .details =
        VK_SOURCE_HELP "\n\n"
                       "Each recording becomes a .vkr file. What the folder holds already is skipped, and a download\n"
                       "that was interrupted goes on where it stopped. Nothing is erased from the device.\n"
                       "A port on which no device answers is asked for the values of the patch's prototype.",
    .example = "vitalkit download card.img --out recordings",
    .flags = (const vk_flag[]){{"out", "DIR", "the folder; made if it is missing", true}, {0}},
    .run = run,
};
