#include "sim/frontend/frontend.h"

#include <stdio.h>

#include "tests/support/testbed.h"

#define TWO_PI 6.283185307179586
#define TONE_V 0.5e-3

static vk_frontend frontend;

static double tone(void *hz, vk_body_signal signal, double time_s) {
    (void)signal;
    return TONE_V * sin(TWO_PI * *(double *)hz * time_s);
}

static double output_v(double time_s) { return frontend.body.sense(&frontend, VK_BODY_ECG_1, time_s); }

/* Drives the model with a tone, as the simulator would, and correlates over whole cycles. */
static double measure_db(vk_frontend_kind kind, double hz) {
    const vk_body patient = {tone, &hz};
    vk_frontend_init(&frontend, kind, &patient, 1);
    frontend.noise_v = 0;
    const double settled_s = hz < 5 ? 2 : 0.5;
    const int points = 16 * (int)ceil(hz / 5);
    double in_phase = 0, across = 0;
    for (int i = 0; i < 4 * points; i++) {
        const double time_s = i / (64 * hz) + settled_s;
        for (int quarter = 0; i == 0 && quarter < 4 * settled_s; quarter++) output_v(quarter / 4.0);
        in_phase += output_v(time_s) * cos(TWO_PI * hz * time_s);
        across += output_v(time_s) * sin(TWO_PI * hz * time_s);
    }
    return 20 * log10(hypot(in_phase, across) / (2 * points) / TONE_V);
}

static void assert_follows(vk_frontend_kind kind, const char *netlist) {
    char line[1024];
    snprintf(line, sizeof line, "ngspice -n -b '%s/../sim/frontend/%s' 2>&1", TESTS_DIR, netlist);
    FILE *spice = popen(line, "r");
    assert_non_null(spice);
    int compared = 0;
    double worst_db = 0, hz, db;
    while (fgets(line, sizeof line, spice)) {
        if (sscanf(line, "%*d %lf %lf", &hz, &db) != 2) continue;
        const double model_db = measure_db(kind, hz);
        assert_near(model_db, db, 0.5);
        worst_db = fmax(worst_db, fabs(model_db - db));
        compared++;
    }
    assert_int_equal(pclose(spice), 0);
    assert_true(compared >= 30);
    print_message("%s: within %.2f dB at %d frequencies\n", netlist, worst_db, compared);
}

static void each_model_follows_its_netlist(void **state) {
    (void)state;
    assert_follows(VK_FRONTEND_BAND, "band.cir");
    assert_follows(VK_FRONTEND_WATCH, "watch.cir");
    assert_follows(VK_FRONTEND_SIXLEAD, "sixlead.cir");
}

static void gains_and_corners_are_the_stated_ones(void **state) {
    (void)state;
    assert_near(measure_db(VK_FRONTEND_BAND, 8), 20 * log10(705), 0.1);
    assert_near(measure_db(VK_FRONTEND_BAND, 0.48), 20 * log10(705) - 3, 0.1);
    assert_near(measure_db(VK_FRONTEND_BAND, 100), 20 * log10(705) - 3, 0.2);
    assert_true(measure_db(VK_FRONTEND_WATCH, 49.81) < 20 * log10(753) - 40);
    assert_near(measure_db(VK_FRONTEND_SIXLEAD, 30), 20 * log10(400) - 3, 0.1);
    assert_near(measure_db(VK_FRONTEND_AD8232, 8), 20 * log10(1100), 0.1);
    assert_near(measure_db(VK_FRONTEND_AD8232, 40), 20 * log10(1100) - 3, 0.1);
}

static void an_offset_is_blocked_until_it_clips_the_first_stage(void **state) {
    (void)state;
    vk_frontend_init(&frontend, VK_FRONTEND_BAND, &testbed.body, 1);
    frontend.electrode_offset_v = 0.3;
    assert_near(output_v(0.05), 1.653, 0.005);
    testbed.level[VK_BODY_ECG_1] = 1e-3;
    assert_near(output_v(0.07), 1.653 + 0.67, 0.02);
    frontend.electrode_offset_v = 0.4;
    assert_near(output_v(5), 1.653, 1e-6);
    testbed.level[VK_BODY_ECG_1] = 0;
    assert_near(output_v(5.02), 1.653, 1e-6);
}

static void it_clips_at_its_rails_and_recovers_from_a_loose_electrode(void **state) {
    (void)state;
    vk_frontend_init(&frontend, VK_FRONTEND_SIXLEAD, &testbed.body, 1);
    output_v(-1);
    testbed.level[VK_BODY_ECG_1] = -10e-3;
    assert_near(output_v(-0.95), 0, 1e-9);
    testbed.level[VK_BODY_ECG_1] = NAN;
    assert_near(output_v(-0.5), 2.5, 1e-9);
    assert_near(frontend.body.sense(&frontend, VK_BODY_ECG_2, -0.5), 1.253, 0.003);
    testbed.level[VK_BODY_ECG_1] = 0;
    assert_near(output_v(0), 1.253, 0.003);
}

static void noise_is_its_density_over_its_bandwidth(void **state) {
    (void)state;
    vk_frontend_init(&frontend, VK_FRONTEND_BAND, &testbed.body, 1);
    double power = 0;
    for (int i = 0; i < 5000; i++) power += pow((output_v(i / 500.0) - 1.653) / 707, 2) / 5000;
    assert_near(sqrt(power), 0.2e-6 * sqrt(104), 0.2e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(each_model_follows_its_netlist),
        testbed_test(gains_and_corners_are_the_stated_ones),
        testbed_test(an_offset_is_blocked_until_it_clips_the_first_stage),
        testbed_test(it_clips_at_its_rails_and_recovers_from_a_loose_electrode),
        testbed_test(noise_is_its_density_over_its_bandwidth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
