#include "host/formats/table/cells.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text.h"
#include "host/recording/meaning.h"

enum { MOST_DECIMALS = 22 };

static inline bool is_digit(char c) { return (unsigned)(c - '0') < 10; }
static inline bool is_blank(char c) { return c == ' ' || c == '\t'; }

/* Moves the quoted text to the cell's start, and returns what follows the closing quote. */
static char *unquote(char *cell, char **end) {
    char *from = cell + 1, *to = cell;
    for (; *from && (*from != '"' || *++from == '"'); from++) *to++ = *from;
    *end = to;
    return from;
}

char *vk_next_cell(char **rest, char delimiter) {
    char *cell = *rest, *end = NULL;
    while (is_blank(*cell) && (*cell != delimiter || delimiter == ' ')) cell++;
    char *stop = *cell == '"' ? unquote(cell, &end) : cell;
    if (delimiter == ' ')
        while (*stop && !is_blank(*stop)) stop++;
    else
        while (*stop && *stop != delimiter) stop++;
    *rest = *stop ? stop + 1 : NULL;
    if (!end) end = stop;
    while (end > cell && is_blank(end[-1])) end--;
    *end = '\0';
    while (is_blank(*cell)) cell++;
    return cell;
}

size_t vk_split_cells(char *line, char delimiter, char **cells, size_t most) {
    size_t used = 0;
    for (size_t count = 0; line && count < most;) {
        cells[count] = vk_next_cell(&line, delimiter);
        if (*cells[count++]) used = count;
    }
    return used;
}

typedef struct {
    uint64_t digits;
    int count, dropped; /* Digits in all, and those past what `digits` holds. */
} mantissa;

static inline int take_digits(const char **at, mantissa *number) {
    const char *start = *at, *c = start;
    for (; is_digit(*c); c++) {
        if (number->digits < UINT64_MAX / 10 - 1)
            number->digits = number->digits * 10 + (uint64_t)(*c - '0');
        else
            number->dropped++;
    }
    *at = c;
    number->count += (int)(c - start);
    return (int)(c - start);
}

static bool has_three_digits(const char *at) {
    return is_digit(at[0]) && is_digit(at[1]) && is_digit(at[2]) && !is_digit(at[3]);
}

/* The size of what is at `at`, if it marks thousands; else 0. */
static size_t thousands_mark(const char *at, char earlier_mark, vk_number_style *style) {
    size_t size = strncmp(at, "\xC2\xA0", 2) == 0       ? 2
                  : strncmp(at, "\xE2\x80\xAF", 3) == 0 ? 3
                                                        : *at && strchr(".,'\xA0", *at);
    if (size == 0 || !has_three_digits(at + size) || (earlier_mark && *at != earlier_mark)) return 0;
    bool is_sure = (*at != '.' && *at != ',') || earlier_mark || (at[4] && strchr(".,", at[4]) && is_digit(at[5]));
    return is_sure || (style->has_hundreds && *at != style->decimal_sign) ? size : 0;
}

static double scale(double number, int exponent) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (exponent > MOST_DECIMALS || exponent < -MOST_DECIMALS) return number * pow(10, exponent);
    return exponent < 0 ? number / powers[-exponent] : number * powers[exponent];
}

/* Returns the end of the number at `at`, or NULL. */
static const char *scan_number(const char *at, vk_number_style *style, double *number) {
    bool negative = *at == '-';
    if (*at == '-' || *at == '+') at++;
    if (*at == '\xE2' && strncmp(at, "\xE2\x88\x92", 3) == 0) at += 3, negative = true; /* A typeset minus. */
    mantissa read = {0};
    const char *first = at;
    int whole = take_digits(&at, &read), decimals = 0, exponent = 0;
    if (*at && whole >= 1 && whole <= 3 && *first != '0') {
        char mark = '\0';
        for (size_t size; (size = thousands_mark(at, mark, style)); whole += take_digits(&at, &read))
            mark = *at, at += size;
    }
    if (*at == '.' || (*at == ',' && is_digit(at[1]))) {
        char sign = *at++;
        decimals = take_digits(&at, &read);
        if (decimals != 3 || whole > 3 || *first == '0') style->decimal_sign = sign;
    } else if (whole == 3) {
        style->has_hundreds = true;
    }
    if (read.count == 0 || read.count > 400) return NULL;
    if ((*at == 'e' || *at == 'E') && is_digit(at[1 + (at[1] == '-' || at[1] == '+')])) {
        char *end;
        exponent = (int)fmin(fmax(strtod(at + 1, &end), -999), 999);
        at = end;
    }
    exponent += read.dropped - decimals;
    *number = scale(negative ? -(double)read.digits : (double)read.digits, exponent);
    for (; - exponent > style->decimals && read.digits % 10 == 0; read.digits /= 10) exponent++;
    if (-exponent > style->decimals) style->decimals = -exponent;
    return isfinite(*number) ? at : NULL;
}

bool vk_parse_number(const char *cell, vk_number_style *style, double *number) {
    vk_number_style changed = *style;
    const char *end = scan_number(cell, &changed, number);
    if (!end) return false;
    if (*end && strcmp(end, "\xC2\xA0") != 0) {
        changed.unit = vk_unit_spelling(end + strspn(end, " "));
        if (!changed.unit || (style->unit && style->unit != changed.unit)) return false;
    }
    *style = changed;
    return true;
}

double vk_leading_number(const char *text) {
    double number;
    return scan_number(text + strspn(text, " \t\""), &(vk_number_style){0}, &number) ? number : NAN;
}

bool vk_is_blank_cell(const char *cell) {
    return !*cell ||
           vk_is_one_of(cell, "-|--|---|!|?|nan|-nan|na|n/a|#n/a|null|none|inf|-inf|ovf|#value!|#div/0!|#num!");
}
