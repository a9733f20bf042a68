#include "host/report/folder.h"

#include <stdlib.h>

#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/report/report.h"
#include "host/report/summary.h"
#include "host/report/tables.h"

static const struct {
    const char *name;
    void (*write)(const vk_results *results, FILE *file);
} files[] = {
    {"beats.csv", vk_write_beats},       {"pulses.csv", vk_write_pulses}, {"breaths.csv", vk_write_breaths},
    {"episodes.csv", vk_write_episodes}, {"trends.csv", vk_write_trends}, {"report.html", vk_write_report},
    {"summary.json", vk_write_summary},
};

bool vk_write_results(const vk_results *results, const char *folder, vk_error *error) {
    char *paths[VK_COUNT(files)];
    bool written = vk_make_folder(folder, error);
    for (size_t i = 0; i < VK_COUNT(files); i++) {
        paths[i] = vk_format_text("%s/%s", folder, files[i].name);
        written = written && vk_recording_spares(results->recording, paths[i], error);
    }
    if (written) remove(paths[VK_COUNT(files) - 1]);
    for (size_t i = 0; i < VK_COUNT(files); i++) {
        vk_output output;
        written = written && vk_output_open(&output, paths[i], error);
        if (written) files[i].write(results, output.file);
        written = written && vk_output_commit(&output, error);
        free(paths[i]);
    }
    return written;
}
