#include "host/report/summary.h"

#include <string.h>

#include "host/base/escape.h"

static void write_key(FILE *file, int depth, bool is_first, const char *key, size_t length) {
    fprintf(file, "%s\n%*s\"%.*s\": ", is_first ? "" : ",", 2 * depth, "", (int)length, key);
}

/* Whether an earlier figure lies in the object whose name and dot take `length` characters of this one's key. */
static bool was_written(const vk_results *results, size_t figure, size_t length) {
    for (size_t i = 0; i < figure; i++)
        if (strncmp(results->figures[i].key, results->figures[figure].key, length) == 0) return true;
    return false;
}

/* The members of the object whose keys begin with `length` characters of `path`. */
static void write_members(const vk_results *results, const char *path, size_t length, int depth, FILE *file) {
    bool is_first = true;
    for (size_t i = 0; i < results->figure_count; i++) {
        const vk_figure *figure = &results->figures[i];
        if (strncmp(figure->key, path, length) != 0) continue;
        const char *name = figure->key + length;
        size_t name_length = strcspn(name, "."), inner_length = length + name_length + 1;
        bool is_object = name[name_length] == '.';
        if (is_object && was_written(results, i, inner_length)) continue;
        write_key(file, depth, is_first, name, name_length);
        is_first = false;
        if (is_object) {
            fputc('{', file);
            write_members(results, figure->key, inner_length, depth + 1, file);
            fprintf(file, "\n%*s}", 2 * depth, "");
        } else if (figure->text) {
            vk_put_json_text(file, figure->text);
        } else {
            vk_put_json_number(file, figure->number, figure->decimals);
        }
    }
}

static void write_reasons(const vk_results *results, FILE *file) {
    fputs(",\n  \"reasons\": {", file);
    bool is_first = true;
    for (size_t i = 0; i < results->figure_count; i++) {
        const vk_figure *figure = &results->figures[i];
        if (!figure->reason) continue;
        write_key(file, 2, is_first, figure->key, strlen(figure->key));
        vk_put_json_text(file, figure->reason);
        is_first = false;
    }
    fputs(is_first ? "}" : "\n  }", file);
}

void vk_write_json_warnings(const vk_warnings *warnings, FILE *file) {
    fputs(",\n  \"warnings\": [", file);
    for (size_t i = 0; i < warnings->count; i++) {
        fputs(i ? ",\n    " : "\n    ", file);
        vk_put_json_text(file, warnings->lines[i]);
    }
    fputs(warnings->count ? "\n  ]" : "]", file);
}

void vk_write_summary(const vk_results *results, FILE *file) {
    fputc('{', file);
    write_members(results, "", 0, 1, file);
    write_reasons(results, file);
    vk_write_json_warnings(&results->recording->warnings, file);
    fputs("\n}\n", file);
}
