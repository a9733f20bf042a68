/* Reads a table's rows into columns of numbers. */
#ifndef VK_TABLE_ROWS_H
#define VK_TABLE_ROWS_H

#include "host/formats/table/layout.h"
#include "host/formats/table/numbers.h"

/* columns[i] gets the numbers of the layout's column i, or stays NULL where that is skipped. Stamps become seconds,
 * with the date from a date column; the first of them sets the recording's start. Lines that are no rows are left
 * out, with a warning. The caller frees the columns whatever the answer. */
bool vk_read_rows(vk_layout *layout, const vk_input *input, vk_numbers **columns, vk_error *error);

#endif
