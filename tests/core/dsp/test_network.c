#include "core/dsp/network.h"
#include "sim/random.h"
#include "tests/support/testing.h"

enum { INPUTS = 24, FIRST = 16, LAST = 8, SCORES = 3, WEIGHTS = INPUTS * FIRST + FIRST * LAST + LAST * SCORES };

static int8_t weights[WEIGHTS];
static int16_t biases[FIRST + LAST + SCORES], inputs[INPUTS], hidden[LAST];
static const vk_network network = {weights, biases, {INPUTS, FIRST, LAST}};

static void layer(const int8_t *rows, const int16_t *offsets, const double *from, size_t from_count, double *to,
                  size_t to_count, double lowest) {
    for (size_t row = 0; row < to_count; row++) {
        double sum = offsets[row];
        for (size_t i = 0; i < from_count; i++) sum += from[i] * rows[row * from_count + i] / 64;
        to[row] = fmax(sum, lowest);
    }
}

static void it_agrees_with_real_arithmetic(void **state) {
    (void)state;
    vk_random random = {1};
    double given[INPUTS], first[FIRST], last[LAST], expected[SCORES];
    for (size_t i = 0; i < WEIGHTS; i++) weights[i] = (int8_t)(20 * vk_random_normal(&random));
    for (size_t i = 0; i < FIRST + LAST + SCORES; i++) biases[i] = (int16_t)(200 * vk_random_normal(&random));
    for (size_t i = 0; i < INPUTS; i++) given[i] = inputs[i] = (int16_t)(400 * vk_random_normal(&random));
    layer(weights, biases, given, INPUTS, first, FIRST, 0);
    layer(weights + INPUTS * FIRST, biases + FIRST, first, FIRST, last, LAST, 0);
    layer(weights + WEIGHTS - LAST * SCORES, biases + FIRST + LAST, last, LAST, expected, SCORES, -INFINITY);
    int16_t scores[SCORES];
    vk_network_scores(&network, inputs, hidden, scores, SCORES);
    for (size_t i = 0; i < SCORES; i++) assert_near(scores[i], expected[i], 4);
    for (size_t i = 0; i < LAST; i++) assert_near(hidden[i], last[i], 3);
    assert_int_equal(vk_network_score(&network, inputs, hidden), scores[0]);
}

static void it_saturates_and_never_wraps(void **state) {
    (void)state;
    for (size_t i = 0; i < WEIGHTS; i++) weights[i] = INT8_MAX;
    for (size_t i = 0; i < INPUTS; i++) inputs[i] = INT16_MAX;
    assert_int_equal(vk_network_score(&network, inputs, hidden), INT16_MAX);
    for (size_t i = WEIGHTS - LAST * SCORES; i < WEIGHTS; i++) weights[i] = -INT8_MAX;
    assert_int_equal(vk_network_score(&network, inputs, hidden), -INT16_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_real_arithmetic),
        cmocka_unit_test(it_saturates_and_never_wraps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
