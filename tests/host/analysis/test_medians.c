#include "core/dsp/order.h"
#include "host/analysis/medians.h"
#include "sim/random.h"
#include "tests/support/testing.h"

enum { MOST_ROWS = 70, COLUMNS = 43, FEWEST = 2 };

static void each_column_gets_the_median_of_what_is_known(void **state) {
    (void)state;
    vk_random random = {3};
    for (size_t rows = 0; rows <= MOST_ROWS; rows++) {
        float table[MOST_ROWS * COLUMNS], expected[COLUMNS], found[COLUMNS];
        for (size_t n = 0; n < COLUMNS; n++) {
            float known[MOST_ROWS];
            size_t count = 0;
            for (size_t row = 0; row < rows; row++)
                table[row * COLUMNS + n] = vk_random_below(&random, COLUMNS) < n
                                               ? NAN
                                               : (known[count++] = (float)vk_random_below(&random, 999) - 500);
            expected[n] = count < FEWEST ? NAN : vk_median(known, count);
        }
        vk_column_medians(table, rows, COLUMNS, FEWEST, found);
        for (size_t n = 0; n < COLUMNS; n++)
            assert_true(isnan(expected[n]) ? isnan(found[n]) : found[n] == expected[n]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_column_gets_the_median_of_what_is_known)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
