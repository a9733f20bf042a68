#include "host/formats/table/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dsp/order.h"
#include "host/base/memory.h"

enum { WORDS = sizeof(double) / sizeof(int32_t), ROWS_KEPT_BEHIND = 4, QUANTILE_ROWS = 4096 };

vk_numbers *vk_numbers_new(void) {
    vk_numbers *numbers = vk_allocate(1, sizeof *numbers);
    numbers->spool = vk_spool_new(1);
    return numbers;
}

void vk_numbers_free(vk_numbers *numbers) {
    if (numbers) vk_spool_free(numbers->spool);
    free(numbers);
}

static void write_window(vk_numbers *numbers) {
    for (size_t i = 0; i < numbers->window_count; i++) {
        double number = numbers->window[i];
        if (isnan(number)) continue;
        if (numbers->filled++ == 0) numbers->lowest = numbers->highest = numbers->first = number;
        if (number < numbers->lowest) numbers->lowest = number;
        if (number > numbers->highest) numbers->highest = number;
        numbers->last = number;
    }
    int32_t words[VK_NUMBER_WINDOW * WORDS];
    memcpy(words, numbers->window, numbers->window_count * sizeof(double));
    vk_spool_append(numbers->spool, 0, words, numbers->window_count * WORDS);
    numbers->window_count = 0;
}

void vk_numbers_add(vk_numbers *numbers, double number) {
    numbers->count++;
    numbers->window[numbers->window_count++] = number;
    if (numbers->window_count == VK_NUMBER_WINDOW) write_window(numbers);
}

bool vk_numbers_finish(vk_numbers *numbers, const char *path, vk_error *error) {
    write_window(numbers);
    return vk_spool_check(numbers->spool, path, error);
}

void vk_numbers_reverse(vk_numbers *numbers) {
    double first = numbers->first;
    numbers->first = numbers->last;
    numbers->last = first;
    numbers->reversed = !numbers->reversed;
    numbers->window_count = 0;
}

void vk_numbers_load(vk_numbers *numbers, int64_t row) {
    if (row < 0 || row >= numbers->count) {
        numbers->window_start = row;
        numbers->window_count = 1;
        numbers->window[0] = NAN;
        return;
    }
    int64_t start = row > ROWS_KEPT_BEHIND ? row - ROWS_KEPT_BEHIND : 0;
    size_t count = numbers->count - start < VK_NUMBER_WINDOW ? (size_t)(numbers->count - start) : VK_NUMBER_WINDOW;
    int32_t words[VK_NUMBER_WINDOW * WORDS];
    vk_spool_read(numbers->spool, 0, WORDS * (numbers->reversed ? numbers->count - start - (int64_t)count : start),
                  count * WORDS, words);
    if (numbers->reversed)
        for (size_t i = 0; i < count; i++) memcpy(&numbers->window[i], &words[WORDS * (count - 1 - i)], sizeof(double));
    else
        memcpy(numbers->window, words, count * sizeof(double));
    numbers->window_start = start;
    numbers->window_count = count;
}

double vk_numbers_quantile(vk_numbers *numbers, float share) {
    float values[QUANTILE_ROWS];
    size_t count = 0;
    for (int64_t row = 0, stride = numbers->filled / QUANTILE_ROWS + 1;
         row < numbers->count && count < QUANTILE_ROWS;) {
        double number = vk_numbers_at(numbers, row);
        if (!isnan(number)) values[count++] = (float)fmin(fmax(number, -1e30), 1e30);
        row += isnan(number) ? 1 : stride;
    }
    return count ? vk_quantile(values, count, share) : NAN;
}
