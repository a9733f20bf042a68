#include "core/dsp/maths.h"
#include "sim/random.h"
#include "tests/support/testing.h"

static void functions_agree_with_the_c_library(void **state) {
    (void)state;
    vk_random random = {1};
    for (int i = 0; i < 20000; i++) {
        float x = (float)(vk_random_uniform(&random) * 2 - 1), y = (float)(vk_random_uniform(&random) * 2 - 1);
        double wide = (float)exp(80.0 * x), power = 80 * x, angle = 7 * x;
        assert_near(vk_logf((float)wide), log(wide), 1e-6 * fmax(1, fabs(power)));
        assert_near(vk_expf((float)power) / exp(power), 1, 1e-6);
        assert_near(vk_sinf((float)angle), sin(angle), 2e-6);
        assert_near(vk_cosf((float)angle), cos(angle), 2e-6);
        assert_near(vk_atan2f(y, x), atan2((double)y, (double)x), 1e-6);
    }
}

static void answers_stay_finite_at_the_edges(void **state) {
    (void)state;
    assert_near(vk_logf(0), -87.3, 0.1);
    assert_near(vk_logistic(1e30f), 1, 0);
    assert_near(vk_logistic(-1e30f), 0, 1e-30);
    assert_near(vk_atan2f(0, 0), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(functions_agree_with_the_c_library),
                                       cmocka_unit_test(answers_stay_finite_at_the_edges)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
