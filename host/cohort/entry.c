#include "host/cohort/entry.h"

#include <stdlib.h>
#include <string.h>

#include <vitalkit/status.h>

#include "core/record/crc.h"
#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/base/number.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/report/folder.h"

enum { MOST_ROW_BYTES = 1 << 20, STAMP_SIZE = 12 };

static char *path_in(const vk_cohort *cohort, const vk_member *member, const char *name) {
    return vk_format_text("%s/" VK_COHORT_RESULTS "/%s%s", cohort->out, member->name, name);
}

static const char *or_none(const char *text) { return text ? text : ""; }

static const char *stamp_of(const vk_cohort *cohort, const vk_member *member, char *stamp) {
    const vk_open_options *input = &cohort->input;
    char *all =
        vk_format_text(VK_VERSION " %s %s %s %g %zu %d %g", or_none(input->channels), or_none(input->columns),
                       or_none(input->dates), input->rate_hz, input->record, input->identify, cohort->analysis.step_s);
    snprintf(stamp, STAMP_SIZE, "%08x", (unsigned)vk_crc32(member->state, (const uint8_t *)all, strlen(all)));
    free(all);
    return stamp;
}

/* A line is a key, then '=' and a number or ':' and text. */
static void put_text(FILE *file, const char *key, const char *text) {
    char *clean = vk_clean_text(or_none(text));
    fprintf(file, "%s:%s\n", key, clean);
    free(clean);
}

static void put_results(FILE *file, const vk_results *results) {
    char *start = vk_recording_start_text(results->recording), number[VK_NUMBER_SIZE];
    put_text(file, "format", results->recording->format);
    put_text(file, "start", start);
    free(start);
    fprintf(file, "warnings=%zu\n", results->recording->warnings.count);
    for (size_t i = 0; i < results->figure_count; i++) {
        const vk_figure *figure = &results->figures[i];
        vk_put_short_number(number, figure->number, figure->decimals);
        if (figure->text)
            put_text(file, figure->key, figure->text);
        else
            fprintf(file, "%s=%s\n", figure->key, number);
    }
}

static bool write_row(const vk_cohort *cohort, const vk_member *member, const vk_results *results, const char *why,
                      vk_error *error) {
    char *folder = path_in(cohort, member, ""), *path = path_in(cohort, member, "/.row"), stamp[STAMP_SIZE];
    remove(path);
    vk_output output;
    bool written = (results ? vk_write_results(results, folder, error) : vk_make_folder(folder, error)) &&
                   vk_output_open(&output, path, error);
    if (written) {
        put_text(output.file, results ? "stamp" : "error", results ? stamp_of(cohort, member, stamp) : why);
        if (results) put_results(output.file, results);
        written = vk_output_commit(&output, error);
    }
    free(folder);
    free(path);
    return written;
}

bool vk_entry_make_failed(const vk_cohort *cohort, const vk_member *member, const char *why, vk_error *error) {
    char *summary = path_in(cohort, member, "/summary.json");
    remove(summary);
    free(summary);
    return write_row(cohort, member, NULL, why, error);
}

bool vk_entry_make(const vk_cohort *cohort, const vk_member *member, vk_error *error) {
    vk_recording recording;
    vk_error unread;
    vk_open_options input = cohort->input;
    input.cache_mib = VK_USUAL_CACHE_MIB;
    if (!vk_recording_open(&recording, member->path, &input, &unread))
        return vk_entry_make_failed(cohort, member, unread.text, error);
    vk_results results;
    vk_analyse(&results, &recording, &cohort->analysis);
    bool written = write_row(cohort, member, &results, NULL, error);
    vk_results_free(&results);
    vk_recording_close(&recording);
    return written;
}

vk_row vk_entry_row(const vk_cohort *cohort, const vk_member *member) {
    char *path = path_in(cohort, member, "/.row");
    size_t size;
    vk_row row = {.text = vk_read_file(path, MOST_ROW_BYTES, &size, &(vk_error){{0}})};
    free(path);
    if (!row.text) row.text = vk_copy_text("error:it has no results; run this again\n");
    for (char *rest = row.text; rest;) {
        char *line = strsep(&rest, "\n"), *sign = strpbrk(line, "=:");
        if (!sign) continue;
        *VK_APPEND(row.cells, row.count) = (vk_cell){line, sign + 1, *sign == '='};
        *sign = '\0';
    }
    return row;
}

const vk_cell *vk_row_cell(const vk_row *row, const char *key) {
    for (size_t i = 0; i < row->count; i++)
        if (strcmp(row->cells[i].key, key) == 0) return &row->cells[i];
    return NULL;
}

void vk_row_free(vk_row *row) {
    free(row->text);
    free(row->cells);
}

bool vk_entry_is_done(const vk_cohort *cohort, const vk_member *member) {
    vk_row row = vk_entry_row(cohort, member);
    const vk_cell *cell = vk_row_cell(&row, "stamp");
    char stamp[STAMP_SIZE], *summary = path_in(cohort, member, "/summary.json");
    bool is_done = cell && strcmp(cell->value, stamp_of(cohort, member, stamp)) == 0 && vk_path_exists(summary);
    free(summary);
    vk_row_free(&row);
    return is_done;
}
