/* Works out a table's layout from its first lines. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/table/layout.h"
#include "host/formats/table/rate.h"
#include "host/formats/table/stamps.h"
#include "host/recording/meaning.h"

enum { SHORTEST_RUN_ON = 40, MOST_LINES_BELOW_TITLES = 4 };

typedef enum { BLANK, NUMBER, CLOCK, DATE, TEXT, CELL_TYPES } cell_type;

typedef struct {
    char text[VK_HEAD_LINE_SIZE], *cells[VK_MOST_COLUMNS];
    size_t count;
    bool has_prefix;
} row;

static cell_type type_of(const char *cell) {
    double number;
    vk_stamp stamp;
    if (vk_parse_number(cell, &(vk_number_style){0}, &number)) return NUMBER;
    if (vk_is_blank_cell(cell)) return BLANK;
    return !vk_parse_stamp(cell, &stamp) ? TEXT : stamp.has_clock ? CLOCK : DATE;
}

static char *copy_line(row *to, const char *line) {
    snprintf(to->text, sizeof to->text, "%s", line);
    char *rest = to->text;
    to->has_prefix = vk_cut_prefix(&rest) != NULL;
    return rest;
}

static void split(row *to, const char *line, char delimiter) {
    to->count = vk_split_cells(copy_line(to, line), delimiter, to->cells, VK_COUNT(to->cells));
}

/* Titles and banners come first, so the later lines show what a row is. A hundred of them are enough. */
static size_t first_typical(const vk_head *head) {
    size_t end = head->count;
    while (end > 0 && !head->lines[end - 1][strspn(head->lines[end - 1], " \t,;")]) end--;
    return end > 200 ? end - 100 : end / 2;
}

/* The characters in cells that make sense, when lines are cut at this delimiter. The delimiters count, so that ways
 * which make sense of everything tie. */
static size_t sense_of(const vk_head *head, char delimiter, row *scratch) {
    size_t sense = 0, cut_lines = 0, lines = 0;
    for (size_t i = first_typical(head); i < head->count; i++) {
        split(scratch, head->lines[i], delimiter);
        lines += scratch->count > 0;
        cut_lines +=
            scratch->count > 1 || (scratch->count == 1 && delimiter != ' ' && strchr(head->lines[i], delimiter));
        for (size_t c = 0; c < scratch->count; c++) {
            cell_type type = type_of(scratch->cells[c]);
            if (type != TEXT && type != BLANK) sense += strlen(scratch->cells[c]) + 1;
        }
    }
    return delimiter && 4 * cut_lines <= lines ? 0 : sense;
}

/* "1,25" is one number where a header, or the user, names one column, or where some lines have no comma. */
static bool is_one_column(const vk_layout *layout, const vk_head *head, row *scratch) {
    if (layout->options->columns) return !strchr(layout->options->columns, ',');
    size_t line = first_typical(head), leading_zeros = 0;
    for (size_t i = line; i < head->count; i++) leading_zeros += vk_starts_with(head->lines[i], "0,");
    for (; line > 0; line--) {
        split(scratch, head->lines[line - 1], ',');
        if (scratch->count > 0 && type_of(scratch->cells[0]) == TEXT) return scratch->count == 1;
    }
    return leading_zeros > 1;
}

static char choose_delimiter(const vk_layout *layout, const vk_head *head, row *scratch) {
    char best = '\0';
    size_t most = 0, whole = sense_of(head, '\0', scratch);
    for (const char *delimiter = "\t;,| "; *delimiter; delimiter++) {
        size_t sense = sense_of(head, *delimiter, scratch);
        if (sense > most) most = sense, best = *delimiter;
    }
    return (char)(most < whole || (most == whole && is_one_column(layout, head, scratch)) ? '\0' : best);
}

/* Each column's commonest type; returns the number of columns. A column that is mostly empty is of no type. */
static size_t profile(const vk_head *head, char delimiter, cell_type *types, row *scratch) {
    size_t(*counts)[CELL_TYPES] = vk_allocate(VK_MOST_COLUMNS, sizeof *counts), lines = 0, width = 0;
    for (size_t i = first_typical(head); i < head->count; i++) {
        split(scratch, head->lines[i], delimiter);
        lines += scratch->count > 0;
        for (size_t c = 0; c < scratch->count; c++) counts[c][type_of(scratch->cells[c])]++;
    }
    for (size_t c = 0; c < VK_MOST_COLUMNS; c++) {
        types[c] = BLANK;
        for (cell_type type = NUMBER; type < CELL_TYPES; type++)
            if (4 * counts[c][type] > lines && (types[c] == BLANK || counts[c][type] > counts[c][types[c]]))
                types[c] = type;
        if (types[c] != BLANK) width = c + 1;
    }
    free(counts);
    return width;
}

static bool is_data(const row *line, const cell_type *types) {
    size_t fitting = 0;
    for (size_t c = 0; c < line->count; c++) {
        if (types[c] == BLANK || types[c] == TEXT) continue;
        cell_type type = type_of(line->cells[c]);
        if (type == TEXT) return false;
        fitting += type == types[c] || (type == BLANK && *line->cells[c] && line->count == 1) ||
                   (type == DATE && types[c] == CLOCK);
    }
    return fitting > 0;
}

/* The first line of the first run of rows that is long, or that reaches the end; head->count if there is none. */
static size_t find_first_row(const vk_head *head, char delimiter, const cell_type *types, row *scratch) {
    size_t first = head->count, run = 0;
    for (size_t i = 0; i < head->count && run < 3; i++) {
        split(scratch, head->lines[i], delimiter);
        if (scratch->count == 0) continue;
        if (!is_data(scratch, types))
            run = 0;
        else if (run++ == 0)
            first = i;
    }
    return first;
}

static bool split_line_above(const vk_head *head, size_t *line, char delimiter, row *to) {
    while (*line > 0) {
        split(to, head->lines[--*line], delimiter);
        if (to->count > 0 && to->cells[0][strspn(to->cells[0], "-=")] != '\0') return true;
        if (to->count > 1 && !*to->cells[0]) return true;
    }
    return false;
}

static bool is_row_of_units(const row *line) {
    size_t units = 0;
    for (size_t c = 0; c < line->count; c++)
        units += vk_column_set_unit(&(vk_column){.role = 0}, line->cells[c]) || vk_is_blank_cell(line->cells[c]);
    return 2 * units >= line->count && vk_kind_of(line->cells[line->count - 1], "") == VK_KIND_UNKNOWN;
}

/* Between blanks, a header may have words that are no titles: "# time (s) ECG (mV)". */
static void join_loose_words(row *titles) {
    size_t kept = 0;
    for (size_t c = 0; c < titles->count; c++) {
        char *word = titles->cells[c];
        if (kept > 0 && strchr("([", *word))
            for (char *end = titles->cells[kept - 1]; end < word; end++) *end = (char)(*end ? *end : ' ');
        else if (strcmp(word, "#") != 0)
            titles->cells[kept++] = word;
    }
    titles->count = kept;
}

static bool names_something(const row *line) {
    for (size_t c = 0; c < line->count; c++) {
        vk_column column = {0};
        vk_column_rename(&column, line->cells[c]);
        if (column.kind != VK_KIND_UNKNOWN || column.role == VK_ROLE_TIME) return true;
    }
    return false;
}

/* The nearest line that names a signal or a time, and is no row of units; failing that, the nearest of all. What lies
 * between it and the rows is its units, or rows with a fault. */
static bool find_titles(const vk_layout *layout, const vk_head *head, size_t *line, row *titles) {
    size_t above = layout->first_line;
    bool found = false;
    for (int tried = 0; tried < MOST_LINES_BELOW_TITLES && split_line_above(head, &above, layout->delimiter, titles);
         tried++) {
        bool is_named = names_something(titles);
        if (!found || is_named) *line = above;
        found = true;
        if (is_named && !is_row_of_units(titles)) break;
    }
    if (found) split(titles, head->lines[*line], layout->delimiter);
    return found;
}

static void read_header(vk_layout *layout, const vk_head *head, size_t width, row *scratch) {
    size_t line = 0;
    if (!find_titles(layout, head, &line, scratch)) return;
    if (layout->delimiter == ' ') join_loose_words(scratch);
    bool fits = layout->delimiter == ' ' ? scratch->count == width : scratch->count >= width || scratch->count > 1;
    layout->has_header = fits && (names_something(scratch) || (scratch->count >= width && width > 1));
    if (!layout->has_header) return;
    for (size_t c = 0; c < scratch->count; c++) {
        vk_column *column = vk_layout_add_column(layout, scratch->cells[c]);
        if (!*column->title) column->role = VK_ROLE_SKIP;
    }
    for (line++; line < layout->first_line; line++) {
        split(scratch, head->lines[line], layout->delimiter);
        if (scratch->count > 0 && !is_row_of_units(scratch) && strpbrk(head->lines[line], "0123456789"))
            layout->first_line = line;
        for (size_t c = 0; line < layout->first_line && c < scratch->count && c < layout->column_count; c++)
            vk_column_set_unit(&layout->columns[c], scratch->cells[c]);
    }
}

static size_t find_title(const vk_layout *layout, const char *title) {
    size_t c = 0;
    while (c < layout->column_count && strcmp(layout->columns[c].title, title) != 0) c++;
    return c;
}

/* Its columns are the names that most lines have. */
static bool sniff_labels(vk_layout *layout, const vk_head *head, row *scratch) {
    vk_layout seen = {0};
    size_t counts[VK_MOST_COLUMNS] = {0}, lines = 0;
    for (size_t i = first_typical(head); i < head->count; i++) {
        char *rest = copy_line(scratch, head->lines[i]), *name, *value;
        lines += *vk_trim(rest) != '\0';
        while (vk_next_pair(&rest, &name, &value) && seen.column_count < VK_MOST_CHANNELS) {
            size_t c = find_title(&seen, name);
            if (c == seen.column_count) vk_layout_add_column(&seen, name);
            counts[c]++;
        }
    }
    for (size_t c = 0; c < seen.column_count; c++)
        if (counts[c] > 1 && 4 * counts[c] > lines) vk_layout_add_column(layout, seen.columns[c].title);
    free(seen.columns);
    if (layout->column_count == 0) return false;
    layout->shape = VK_SHAPE_LABELLED;
    return layout->has_header = true;
}

/* Returns the decimal sign, or 0. */
static char learn_styles(vk_layout *layout, const vk_head *head, row *scratch) {
    for (size_t i = layout->first_line; i < head->count; i++) {
        split(scratch, head->lines[i], layout->delimiter);
        double number;
        for (size_t c = 0; c < scratch->count && c < layout->column_count; c++)
            vk_parse_number(scratch->cells[c], &layout->columns[c].style, &number);
    }
    char sign = '\0';
    for (size_t c = 0; c < layout->column_count && !sign; c++) sign = layout->columns[c].style.decimal_sign;
    for (size_t c = 0; c < layout->column_count; c++) { /* A table has one decimal sign: the other marks thousands. */
        vk_number_style *style = &layout->columns[c].style;
        if (sign && !style->decimal_sign) style->decimal_sign = sign, style->has_hundreds = true;
        if (style->unit && !*layout->columns[c].unit) vk_column_set_unit(&layout->columns[c], style->unit);
        style->decimals = 0;
    }
    return sign;
}

/* Read as one signal, the rows of several channels would take turns in it. */
static bool check_one_row_a_time(const vk_layout *layout, const vk_head *head, row *scratch, vk_error *error) {
    for (size_t c = 0; c < layout->column_count; c++) {
        const vk_column *column = &layout->columns[c];
        if (column->role != VK_ROLE_SKIP || !vk_is_one_of(column->name, "channel|lead|sensor|signal|variable|axis"))
            continue;
        char first[sizeof column->name] = "";
        for (size_t i = layout->first_line; i < head->count; i++) {
            split(scratch, head->lines[i], layout->delimiter);
            if (scratch->count <= c || !*scratch->cells[c]) continue;
            if (!*first) snprintf(first, sizeof first, "%s", scratch->cells[c]);
            if (strncmp(first, scratch->cells[c], sizeof first - 1) != 0)
                return vk_fail(error, "%s: line %zu is of another %s than the first row; give each a column of its own",
                               layout->path, i + 1, column->name);
        }
    }
    return true;
}

static bool sniff_rows(vk_layout *layout, const vk_head *head, row *scratch, vk_error *error) {
    cell_type types[VK_MOST_COLUMNS];
    layout->delimiter = choose_delimiter(layout, head, scratch);
    size_t width = profile(head, layout->delimiter, types, scratch);
    layout->first_line = find_first_row(head, layout->delimiter, types, scratch);
    if (layout->first_line == head->count)
        return vk_fail(
            error,
            "%s: is text with no rows of numbers in its first %d lines; export the recording as CSV, EDF or WFDB",
            layout->path, VK_HEAD_LINES);
    if (width >= SHORTEST_RUN_ON && layout->first_line + 2 >= head->count) layout->shape = VK_SHAPE_RUN_ON, width = 1;
    read_header(layout, head, width, scratch);
    if (layout->has_header && layout->column_count < width && layout->delimiter == ',' && types[width - 1] == NUMBER &&
        !layout->options->columns)
        return vk_fail(
            error,
            "%s: line %zu has more cells than the header, as if commas were also decimal signs; save it with "
            "semicolons, or name each with --columns",
            layout->path, layout->first_line + 1);
    while (layout->column_count < width) vk_layout_add_column(layout, "");
    if (layout->column_count >= VK_MOST_COLUMNS)
        return vk_fail(error, "%s: has over %d columns, which is the limit; save it with fewer", layout->path,
                       VK_MOST_CHANNELS);
    for (size_t c = 0; c < width; c++) {
        vk_role *role = &layout->columns[c].role;
        *role = types[c] == CLOCK  ? VK_ROLE_STAMP
                : types[c] == DATE ? VK_ROLE_DATE
                : types[c] == TEXT ? VK_ROLE_SKIP
                                   : *role;
    }
    const char decimal_sign = learn_styles(layout, head, scratch);
    for (size_t i = 0; i < layout->first_line && layout->rate_hz == 0; i++)
        layout->rate_hz = vk_stated_rate(head->lines[i], decimal_sign);
    return layout->options->columns || check_one_row_a_time(layout, head, scratch, error);
}

bool vk_layout_sniff(vk_layout *layout, const vk_head *head, vk_error *error) {
    row *scratch = vk_allocate(1, sizeof *scratch);
    bool found = sniff_labels(layout, head, scratch) || sniff_rows(layout, head, scratch, error);
    if (found) copy_line(scratch, head->lines[first_typical(head)]);
    layout->has_prefix = found && scratch->has_prefix;
    if (layout->has_prefix) vk_layout_add_column(layout, "time")->role = VK_ROLE_STAMP;
    free(scratch);
    return found;
}
