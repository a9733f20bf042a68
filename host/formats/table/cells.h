/* A line's cells, and the numbers in them. */
#ifndef VK_TABLE_CELLS_H
#define VK_TABLE_CELLS_H

#include <stdbool.h>
#include <stddef.h>

/* Cuts the next cell off *rest, in place, without its quotes and outer blanks. After the last, *rest is NULL.
 * A delimiter of ' ' means any run of blanks, and '\0' that the line is one cell. */
char *vk_next_cell(char **rest, char delimiter);

/* Cuts a line into at most `most` cells. Returns their number without the empty ones at the end. */
size_t vk_split_cells(char *line, char delimiter, char **cells, size_t most);

/* What a column's numbers have looked like so far, which tells 1,012 from 1.012. Starts zeroed. */
typedef struct {
    int decimals;      /* The most that any needed. */
    char decimal_sign; /* Once some separator cannot have marked thousands. */
    bool has_hundreds; /* Some whole number had three digits. */
    const char *unit;  /* That followed a number, as in "850 ms". Another unit makes a cell no number. */
} vk_number_style;

/* A cell that is a number and nothing else but perhaps a unit, with a decimal point or comma. */
bool vk_parse_number(const char *cell, vk_number_style *style, double *number);

/* The number that begins a text, or NAN. */
double vk_leading_number(const char *text);

/* Whether a cell is empty, or one of the usual signs for no value. */
bool vk_is_blank_cell(const char *cell);

#endif
