#include "host/analysis/medians.h"

#include <math.h>

#include "core/dsp/maths.h"
#include "core/dsp/wide.h"

static void put_in_order(float *restrict upper, float *restrict lower, size_t columns) {
    for (size_t n = 0; n < columns; n++) {
        const float least = vk_minf(upper[n], lower[n]), most = vk_maxf(lower[n], upper[n]);
        upper[n] = least;
        lower[n] = most;
    }
}

/* Batcher's merge exchange compares the same rows whatever they hold, so all columns are sorted at once. */
static void sort_columns(float *table, size_t rows, size_t columns) {
    for (size_t run = 1; run < rows; run *= 2)
        for (size_t apart = run; apart > 0; apart /= 2)
            for (size_t row = 0; row + apart < rows; row++)
                if ((row & apart) == (apart < run ? apart : 0) && (row ^ (row + apart)) < 2 * run)
                    put_in_order(table + row * columns, table + (row + apart) * columns, columns);
}

VK_WIDE void vk_column_medians(float *table, size_t rows, size_t columns, size_t fewest, float *medians) {
    for (size_t n = 0; n < rows * columns; n++) table[n] = vk_minf(table[n], INFINITY); /* NANs go last. */
    sort_columns(table, rows, columns);
    for (size_t n = 0; n < columns; n++) {
        const float *column = table + n;
        size_t known = rows;
        while (known > 0 && column[(known - 1) * columns] == INFINITY) known--;
        const float below = known < fewest ? NAN : column[(known - 1) / 2 * columns];
        medians[n] = known < fewest ? NAN : below + (column[known / 2 * columns] - below) / 2;
    }
}
