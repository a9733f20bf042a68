#include "host/base/escape.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/number.h"
#include "host/base/text.h"

void vk_put_json_text(FILE *file, const char *text) {
    if (!text) {
        fputs("null", file);
        return;
    }
    char *clean = vk_clean_text(text);
    fputc('"', file);
    for (const char *c = clean; *c; c++) {
        if (*c == '"' || *c == '\\') fputc('\\', file);
        fputc(*c, file);
    }
    fputc('"', file);
    free(clean);
}

void vk_put_json_number(FILE *file, double number, int decimals) {
    char text[VK_NUMBER_SIZE];
    fputs(vk_put_short_number(text, number, decimals) > text ? text : "null", file);
}

void vk_put_csv_text(FILE *file, const char *text) {
    char *clean = vk_clean_text(text);
    bool quoted = strpbrk(clean, ",;\"") != NULL;
    if (quoted) fputc('"', file);
    if (*clean && strchr("=+-@", *clean)) fputc('\'', file);
    for (const char *c = clean; *c; c++) {
        if (*c == '"') fputc('"', file);
        fputc(*c, file);
    }
    if (quoted) fputc('"', file);
    free(clean);
}

void vk_put_html_text(FILE *file, const char *text) {
    char *clean = vk_clean_text(text);
    for (const char *c = clean; *c; c++) fprintf(file, strchr("<>&\"'", *c) ? "&#%d;" : "%c", *c);
    free(clean);
}
