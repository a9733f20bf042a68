/* One Holter recording through every trouble in turn, again and again. VITALKIT_SOAK sets its days. */
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "tests/support/rig.h"

enum { BEAT_MS = 800, CALM_S = 20, QUICK_TURN_S = 50, SOAK_TURN_S = 7200, BYTES_A_SECOND = 2000, MOST_TURNS = 200 };

typedef enum { ECG_FAULT, HUNG_BUS, SLOW_CARD, CLOCK_BACK, HUNG_PROCESSOR, NOISE, FULL_SCALE, TROUBLES } trouble;

static const double BEFORE_2038_S = 2147483648.0 - 100; /* Where 32 bits of seconds end. */
static const double FAULT_S = 6, MOST_GAP_S = 14;       /* A watchdog's 8 s, and the 5 s that a reset may cost. */

static trouble now = TROUBLES;
static vk_random noise;

/* A body that lies still, with a spike on the stroke of every beat: cheap, and its times are known. */
static double sense(void *self, vk_body_signal signal, double time_s) {
    const double from_beat_s = fabs(remainder(time_s, BEAT_MS / 1e3)), unit = signal <= VK_BODY_ECG_3 ? 1e-3 : 1;
    (void)self;
    if (now == NOISE) return unit * vk_random_normal(&noise);
    if (now == FULL_SCALE) return from_beat_s < 0.2 ? 1e4 : -1e4;
    return signal <= VK_BODY_ECG_3 ? unit * fmax(0, 1 - from_beat_s / 0.03) : signal == VK_BODY_ACCELERATION_Z;
}

static void fail_chips(rig *r, vk_fault fault) {
    vk_chips *chips = &r->board.chips;
    if (now == ECG_FAULT) chips->ads129x.model.fault = fault;
    if (now == HUNG_BUS) chips->mpu9250.model.fault = chips->bq25120.model.fault = fault;
}

static void go_through(rig *r, trouble which, double until_s) {
    int64_t clock_us = 0;
    now = which;
    r->board.hung = which == HUNG_PROCESSOR;
    r->board.chips.card.stall_every = which == SLOW_CARD ? 3 : 256;
    if (which == CLOCK_BACK) {
        assert_true(vk_device_clock(r->device, &clock_us));
        assert_int_equal(vk_device_set_clock(r->device, clock_us - VK_DAY_S * VK_US_PER_S), VK_OK);
    }
    fail_chips(r, VK_FAULT_SILENT);
    rig_run(r, FAULT_S);
    fail_chips(r, VK_FAULT_NONE);
    rig_run(r, until_s - CALM_S - rig_now_s(r));
    now = TROUBLES;
    rig_run(r, CALM_S);
}

static void assert_has_recovered(rig *r, trouble which) {
    vk_store_error newest = {0};
    assert_int_equal(r->device->state, VK_DEVICE_MEASURING);
    assert_near(rig_vital(r, VK_VITAL_HEART_RATE), 60e3 / BEAT_MS, 1);
    vk_device_logged_error(r->device, 0, &newest);
    if (which == HUNG_PROCESSOR) assert_true(newest.code == VK_HARDWARE_NONE && newest.detail == VK_RESET_WATCHDOG);
    if (which == ECG_FAULT) assert_int_equal(newest.code, VK_HARDWARE_ADS129X);
}

static double missing_s(rig *r, double from_s, double to_s) {
    const vk_channel *lead = rig_channel(r, "II");
    const int64_t first = llround(vk_channel_sample(lead, from_s));
    const size_t count = (size_t)(llround(vk_channel_sample(lead, to_s)) - first);
    int32_t *samples = vk_allocate(count, sizeof *samples);
    double missing = 0;
    vk_recording_read(&r->recording, lead, first, count, samples);
    for (size_t i = 0; i < count; i++) missing += samples[i] == VK_MISSING;
    free(samples);
    return missing / lead->rate_hz;
}

/* How far the highest sample near a beat lies from that beat. */
static double beat_error_s(rig *r, double origin_s, double near_s) {
    const double beat_s = near_s - remainder(origin_s + near_s, BEAT_MS / 1e3);
    int best_ms = -100;
    for (int ms = -100; ms <= 100; ms++)
        if (rig_value(r, "II", beat_s + ms / 1e3) > rig_value(r, "II", beat_s + best_ms / 1e3)) best_ms = ms;
    return best_ms / 1e3;
}

static void every_trouble_costs_only_its_own_seconds_and_moves_no_sample(void **state) {
    (void)state;
    const long days = soak_count(0), turn_s = days ? SOAK_TURN_S : QUICK_TURN_S;
    const long turns = days ? days * VK_DAY_S / turn_s : TROUBLES;
    assert_in_range(turns, 1, MOST_TURNS);
    rig *r =
        rig_new("holter", &(rig_options){.card_size = (uint32_t)((turns * turn_s * BYTES_A_SECOND >> 20) + 2) << 20});
    r->body.sense = sense;
    r->board.cell.capacity_mah = 3000;
    vk_board_set_clock(&r->board, (int64_t)(BEFORE_2038_S * 1e6));
    const double origin_s = rig_start(r, VK_MODE_STORE, 0);
    rig_run(r, CALM_S);
    for (long turn = 0; turn < turns; turn++) {
        go_through(r, (trouble)(turn % TROUBLES), origin_s + CALM_S + (double)((turn + 1) * turn_s));
        assert_has_recovered(r, (trouble)(turn % TROUBLES));
    }
    const double length_s = rig_now_s(r) - origin_s;
    vk_device_stop(r->device, VK_END_PEER);
    rig_await(r, VK_DEVICE_IDLE, 5);

    assert_near(rig_download(r)->duration_s, length_s, 0.05);
    assert_near(r->recording.start_s, BEFORE_2038_S, 1);
    double lost_s = 0, worst_s = 0;
    for (long turn = 0; turn < turns; turn++) {
        const double end_s = CALM_S + (double)((turn + 1) * turn_s) - 6,
                     gap_s = missing_s(r, end_s - (double)turn_s, end_s);
        const bool may_lose = turn % TROUBLES == ECG_FAULT || turn % TROUBLES == HUNG_PROCESSOR;
        if (may_lose ? gap_s < FAULT_S - 1 || gap_s > MOST_GAP_S : gap_s > 0)
            fail_msg("turn %ld lost %g s", turn, gap_s);
        lost_s += gap_s;
        worst_s = fmax(worst_s, fabs(beat_error_s(r, origin_s, end_s - 1)));
    }
    assert_near(worst_s, 0, 0.008);
    print_message("%.0f s with %ld troubles: %.1f s of ECG missing, beats at most %.0f ms off\n", length_s, turns,
                  lost_s, worst_s * 1e3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_trouble_costs_only_its_own_seconds_and_moves_no_sample)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
