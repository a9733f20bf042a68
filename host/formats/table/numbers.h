/* Columns of numbers as they were parsed, too many for memory. NAN is an empty cell. */
#ifndef VK_TABLE_NUMBERS_H
#define VK_TABLE_NUMBERS_H

#include "host/recording/spool.h"

enum { VK_NUMBER_WINDOW = 512 };

typedef struct {
    vk_spool *spool;
    int64_t count, filled; /* Rows, and those that are not empty. */
    double lowest, highest, first, last;
    bool reversed; /* Rows are read from the last to the first. */
    /* The rows last read, or those not yet in the spool. */
    int64_t window_start;
    size_t window_count;
    double window[VK_NUMBER_WINDOW];
} vk_numbers;

vk_numbers *vk_numbers_new(void);
void vk_numbers_free(vk_numbers *numbers);

/* Add all rows, then finish, then read. */
void vk_numbers_add(vk_numbers *numbers, double number);
bool vk_numbers_finish(vk_numbers *numbers, const char *path, vk_error *error);
void vk_numbers_reverse(vk_numbers *numbers);

void vk_numbers_load(vk_numbers *numbers, int64_t row);

/* NAN outside the rows. Quickest from one row to the next. */
static inline double vk_numbers_at(vk_numbers *numbers, int64_t row) {
    if ((uint64_t)(row - numbers->window_start) >= numbers->window_count) vk_numbers_load(numbers, row);
    return numbers->window[row - numbers->window_start];
}

/* Of up to a few thousand rows, evenly spread; NAN where all are empty. */
double vk_numbers_quantile(vk_numbers *numbers, float share);

#endif
