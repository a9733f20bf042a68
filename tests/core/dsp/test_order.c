#include "core/dsp/order.h"
#include "sim/random.h"
#include "tests/support/testing.h"

static void selection_finds_each_rank_among_ties(void **state) {
    (void)state;
    vk_random random = {2};
    for (int round = 0; round < 2000; round++) {
        float values[40];
        size_t count = 1 + vk_random_below(&random, 40), rank = vk_random_below(&random, (uint32_t)count);
        for (size_t i = 0; i < count; i++) values[i] = (float)vk_random_below(&random, 12);
        float found = vk_select(values, count, rank);
        for (size_t i = 0; i < count; i++) assert_true(i < rank ? values[i] <= found : values[i] >= found);
    }
}

static void quantiles_interpolate(void **state) {
    (void)state;
    float values[] = {40, 10, 30, 20};
    assert_near(vk_median(values, 4), 25, 0);
    assert_near(vk_quantile(values, 4, 0), 10, 0);
    assert_near(vk_quantile(values, 4, 0.25f), 17.5, 0);
    assert_near(vk_quantile(values, 4, 1), 40, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(selection_finds_each_rank_among_ties),
                                       cmocka_unit_test(quantiles_interpolate)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
