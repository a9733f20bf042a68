#include "host/cohort/gather.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/escape.h"
#include "host/base/memory.h"
#include "host/base/output.h"

static const struct {
    const char *key, *title;
} shown[] = {
    {"start", "Start"},
    {"duration_s", "Length, s"},
    {"ecg.rhythm", "Rhythm"},
    {"ecg.heart_rate_bpm", "Heart rate, bpm"},
    {"ecg.af.burden_pct", "AF, %"},
    {"ecg.readable_pct", "Readable, %"},
    {"ppg.pulse_rate_bpm", "Pulse, bpm"},
    {"ppg.spo2_pct", "SpO₂ from PPG, %"},
    {"oximetry.mean_pct", "SpO₂, %"},
    {"motion.steps", "Steps"},
    {"temperature.mean_c", "Skin, °C"},
    {"warnings", "Warnings"},
};

typedef struct {
    char **keys; /* In the order in which the rows bring them. */
    size_t key_count, failed;
    bool has_shown[VK_COUNT(shown)];
} survey;

static void add_key(survey *found, const char *key) {
    for (size_t i = 0; i < found->key_count; i++)
        if (strcmp(found->keys[i], key) == 0) return;
    if (strcmp(key, "stamp") != 0) *VK_APPEND(found->keys, found->key_count) = vk_copy_text(key);
}

static const char *value_in(const vk_row *row, const char *key) {
    return vk_row_cell(row, key) ? vk_row_cell(row, key)->value : "";
}

static survey survey_rows(const vk_cohort *cohort) {
    survey found = {0};
    add_key(&found, "error");
    for (size_t m = 0; m < cohort->members.count; m++) {
        vk_row row = vk_entry_row(cohort, &cohort->members.items[m]);
        for (size_t i = 0; i < row.count; i++) add_key(&found, row.cells[i].key);
        for (size_t i = 0; i < VK_COUNT(shown); i++)
            found.has_shown[i] = found.has_shown[i] || *value_in(&row, shown[i].key);
        found.failed += vk_row_cell(&row, "error") != NULL;
        vk_row_free(&row);
    }
    return found;
}

static void write_table(const vk_cohort *cohort, const survey *found, FILE *file) {
    fputs("file,status", file);
    for (size_t i = 0; i < found->key_count; i++) fprintf(file, ",%s", found->keys[i]);
    for (size_t m = 0; m < cohort->members.count; m++) {
        vk_row row = vk_entry_row(cohort, &cohort->members.items[m]);
        fputc('\n', file);
        vk_put_csv_text(file, cohort->members.items[m].name);
        fputs(vk_row_cell(&row, "error") ? ",failed" : ",ok", file);
        for (size_t i = 0; i < found->key_count; i++) {
            const vk_cell *cell = vk_row_cell(&row, found->keys[i]);
            fputc(',', file);
            if (cell && cell->is_number) fputs(cell->value, file);
            if (cell && !cell->is_number) vk_put_csv_text(file, cell->value);
        }
        vk_row_free(&row);
    }
    fputc('\n', file);
}

static void write_line(const vk_row *row, const survey *found, const char *name, FILE *file) {
    const vk_cell *failure = vk_row_cell(row, "error");
    fputs(failure ? "<tr class=failed><th><a>" : "<tr><th><a href=\"" VK_COHORT_RESULTS "/", file);
    for (const unsigned char *c = (const unsigned char *)name; *c && !failure; c++)
        fprintf(file, isalnum(*c) || strchr("/._-", *c) ? "%c" : "%%%02X", *c);
    if (!failure) fputs("/report.html\">", file);
    vk_put_html_text(file, name);
    fputs("</a>", file);
    if (failure) fprintf(file, "<td colspan=%zu>", VK_COUNT(shown)), vk_put_html_text(file, failure->value);
    for (size_t i = 0; i < VK_COUNT(shown) && !failure; i++)
        if (found->has_shown[i]) fputs("<td>", file), vk_put_html_text(file, value_in(row, shown[i].key));
    fputc('\n', file);
}

static void write_index(const vk_cohort *cohort, const survey *found, FILE *file) {
    fputs("<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport "
          "content=\"width=device-width\"><title>Cohort</title>\n"
          "<style>:root{color-scheme:light dark}body{font:15px/1.4 system-ui,sans-serif;margin:2rem}"
          "table{border-collapse:collapse;font-variant-numeric:tabular-nums}td,th{padding:.35em "
          ".8em;text-align:right;border-bottom:1px solid #8884}"
          "thead th{position:sticky;top:0;background:Canvas}th:first-child,.failed td{text-align:left}"
          "tbody th{font-weight:400}.failed{background:#d0303018}</style>\n",
          file);
    fprintf(file,
            "<h1>Cohort</h1>\n<p>%zu analysed, %zu not read. All figures are in <a href=cohort.csv>cohort.csv</a>.\n"
            "<table><thead><tr><th>Recording",
            cohort->members.count - found->failed, found->failed);
    for (size_t i = 0; i < VK_COUNT(shown); i++)
        if (found->has_shown[i]) fprintf(file, "<th>%s", shown[i].title);
    fputs("<tbody>\n", file);
    for (size_t m = 0; m < cohort->members.count; m++) {
        vk_row row = vk_entry_row(cohort, &cohort->members.items[m]);
        write_line(&row, found, cohort->members.items[m].name, file);
        vk_row_free(&row);
    }
    fputs("</table></html>\n", file);
}

static bool write_file(const vk_cohort *cohort, const survey *found, const char *name,
                       void (*write)(const vk_cohort *, const survey *, FILE *), vk_error *error) {
    char *path = vk_format_text("%s/%s", cohort->out, name);
    vk_output output;
    bool opened = vk_output_open(&output, path, error);
    free(path);
    if (opened) write(cohort, found, output.file);
    return opened && vk_output_commit(&output, error);
}

bool vk_gather_cohort(const vk_cohort *cohort, vk_error *error) {
    survey found = survey_rows(cohort);
    bool written = write_file(cohort, &found, "index.html", write_index, error) &&
                   write_file(cohort, &found, "cohort.csv", write_table, error);
    for (size_t i = 0; i < found.key_count; i++) free(found.keys[i]);
    free(found.keys);
    return written;
}
