/* It prints the figures of docs/power.md. */
#include <stdio.h>

#include "host/base/memory.h"
#include "host/client/live.h"
#include "sim/board/power.h"
#include "tests/support/phone.h"

#define MICROCOULOMBS_A_MAH 3.6e6

enum { SETTLING_S = 4, WINDOW_S = 10, HOUR_S = 3600 };
enum { ECG = 1, BREATH = 2, ACCELERATION = 4, ROTATION = 8 };

static const vk_mode modes[] = {VK_MODE_STREAM, VK_MODE_STORE, VK_MODE_BOTH};

/* Measured on the prototype, with the better of its two cards (V. Jeyhani, Tampere University of Technology, 2017). */
static const struct holter_case {
    int channels;
    const char *ecg_hz, *motion_hz;
    double measured_ma[VK_COUNT(modes)];
} cases[] = {{ECG, "250", "50", {2.55, 2.98, 3.15}},
             {ECG, "1000", "50", {4.91, 5.43, 6.75}},
             {ECG | BREATH, "250", "50", {3.58, 3.88, 4.21}},
             {ACCELERATION, "250", "20", {0.95, 1.33, 1.33}},
             {ACCELERATION, "250", "100", {1.17, 1.56, 1.63}},
             {ACCELERATION | ROTATION, "250", "50", {3.28, 3.64, 3.79}},
             {ECG | ACCELERATION, "500", "100", {3.49, 3.89, 4.78}},
             {ECG | BREATH | ACCELERATION | ROTATION, "500", "100", {7.13, 7.35, 8.62}}};

typedef struct {
    double time_s, charge_uc;
} reading;

static reading read_meter(rig *r) { return (reading){rig_now_s(r), vk_board_charge_uc(&r->board)}; }
static double mean_ma(reading from, reading to) {
    return (to.charge_uc - from.charge_uc) / (to.time_s - from.time_s) / 1e3;
}

static double current_ma(rig *r, double seconds) {
    const reading before = read_meter(r);
    rig_run(r, seconds);
    return mean_ma(before, read_meter(r));
}

static reading opening, closing;

static void watch_meter(phone *p) {
    const vk_device *device = p->rig->device;
    if (device->state != VK_DEVICE_MEASURING) return;
    const double measured_s = rig_now_s(p->rig) - (double)device->session.origin_us * 1e-6;
    if (measured_s < SETTLING_S) opening = read_meter(p->rig);
    if (measured_s < SETTLING_S + WINDOW_S) closing = read_meter(p->rig);
}

/* To a phone that takes 20 bytes a packet, as the prototype's did. */
static void stream(rig *r, vk_mode mode, uint32_t seconds) {
    static const volatile sig_atomic_t never = 0;
    phone *p = phone_new(r, (phone_options){.mtu = 23, .unobtrusive = true});
    vk_live live = {.path = scratch_path("live.vkr"), .mode = (int)mode, .duration_ms = seconds * 1000, .stop = &never};
    vk_error error;
    remove(live.path);
    p->meanwhile = watch_meter;
    if (!vk_live_record(&live, phone_open(p), &error)) fail_msg("%s", error.text);
    assert_true(live.is_whole && live.lost_size == 0);
    phone_close(p);
}

static double holter_ma(const struct holter_case *c, vk_mode mode) {
    static const char *const switches[] = {"ecg_1", "ecg_2", "ecg_3", "respiration", "acceleration", "rotation"};
    rig *r = rig_new("holter", NULL);
    for (int i = 0; i < 6; i++) rig_set(r, switches[i], c->channels >> (i < 2 ? 0 : i - 2) & 1 ? "on" : "off");
    rig_set(r, "ecg_rate_hz", c->ecg_hz);
    rig_set(r, "motion_rate_hz", c->motion_hz);
    vk_sd_model *card = &r->board.chips.card; /* Its rare long pauses are shared out, so that a short run is fair. */
    card->write_us += card->stall_us / card->stall_every;
    card->stall_every = 0;
    if (vk_mode_streams(mode)) {
        stream(r, mode, SETTLING_S + WINDOW_S + 1);
        return mean_ma(opening, closing);
    }
    rig_run(r, 25); /* So that the eager advertising is over in time. */
    rig_start(r, mode, 0);
    while (r->board.radio.advertising_ms < 1000) rig_run(r, 1);
    return current_ma(r, WINDOW_S);
}

static void the_holter_draws_about_what_was_measured_on_its_prototype(void **state) {
    (void)state;
    double error_sum = 0, worst = 0;
    for (size_t i = 0; i < VK_COUNT(cases); i++) {
        print_message("| %zu", i + 1);
        for (size_t m = 0; m < VK_COUNT(modes); m++) {
            const double ma = holter_ma(&cases[i], modes[m]), error = ma / cases[i].measured_ma[m] - 1;
            print_message(" | %.2f / %.2f (%+.0f %%)", ma, cases[i].measured_ma[m], 100 * error);
            error_sum += fabs(error);
            worst = fmax(worst, fabs(error));
        }
        print_message(" |\n");
    }
    const size_t count = VK_COUNT(cases) * VK_COUNT(modes);
    const double mean = error_sum / (double)count;
    print_message("error: %.0f %% on average, %.0f %% at worst\n", 100 * mean, 100 * worst);
    assert_true(mean < 0.25 && worst < 0.55);
}

static void the_holter_advertises_on_what_was_measured_and_sleeps_on_microamperes(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    rig_run(r, 5);
    const double advertising_ma = current_ma(r, WINDOW_S);
    rig_await(r, VK_DEVICE_ASLEEP, 30);
    const double asleep_ma = current_ma(r, HOUR_S);
    print_message("advertising %.3f mA, asleep %.4f mA\n", advertising_ma, asleep_ma);
    assert_near(advertising_ma, 0.742, 0.1);
    assert_true(asleep_ma < 0.01);
}

static void the_band_gives_3000_measurements_that_it_stores_and_streams(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    const reading before = read_meter(r);
    stream(r, VK_MODE_BOTH, 10);
    rig_run(r, 31); /* It advertises eagerly once the phone has left. */
    const double each_uc = read_meter(r).charge_uc - before.charge_uc, worn_ma = current_ma(r, 60);
    const double count = r->board.cell.capacity_mah * MICROCOULOMBS_A_MAH / each_uc;
    print_message("%.0f mC each, %.0f measurements; %.2f mA between them\n", each_uc / 1000, count, worn_ma);
    assert_true(count > 3000);
    assert_true(r->board.cell.capacity_mah / worn_ma > 14 * 24);
}

static void the_patch_lasts_its_72_hours_with_its_optical_sensor(void **state) {
    (void)state;
    rig *r = rig_new("patch", NULL);
    const reading before = read_meter(r);
    rig_record(r, 72 * HOUR_S);
    print_message("%.4f mA, %.2f %% left\n", mean_ma(before, read_meter(r)), r->board.cell.charge_pct);
    assert_int_equal(r->device->session.end, VK_END_DONE);
    rig_download(r);
    assert_int_equal(rig_channel(r, "temperature")->count, 1440);
    assert_int_equal(rig_channel(r, "spo2")->count, 108);
    for (int i = 0; i < 108; i++) assert_near(rig_value(r, "spo2", 2400.0 * i), 97, 3);
    assert_true(r->board.cell.charge_pct > 99 && r->board.cell.charge_pct < 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_holter_draws_about_what_was_measured_on_its_prototype),
        cmocka_unit_test(the_holter_advertises_on_what_was_measured_and_sleeps_on_microamperes),
        cmocka_unit_test(the_band_gives_3000_measurements_that_it_stores_and_streams),
        cmocka_unit_test(the_patch_lasts_its_72_hours_with_its_optical_sensor)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
