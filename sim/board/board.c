/* Virtual time: from each event straight to the next. */
#include "sim/board/board.h"

#include <string.h>

#include "sim/board/port.h"

enum { STEP_NS = 20000 /* What a step takes besides its time on the buses. */ };

static const int64_t WATCHDOG_NS = VK_BOARD_WATCHDOG_MS * VK_NS_PER_MS;

static int64_t now_ns(const vk_board *board) { return board->chips.wiring.now_ns; }
static int64_t ns_of(int64_t us) { return us >= VK_NEVER_NS / VK_NS_PER_US ? VK_NEVER_NS : us * VK_NS_PER_US; }

static double sense(void *self, vk_body_signal signal, double time_s) {
    const vk_board *board = self;
    const vk_body *body = board->config.body;
    const double earliest_s = -0.001 * board->config.profile->settle_ms;
    time_s -= (double)board->body_origin_ns * 1e-9;
    return body->sense(body->self, signal, time_s < earliest_s ? earliest_s : time_s);
}

/* ---- Interrupts, which also come in the middle of a step. ---- */

static void expect_interrupt(vk_board *board, vk_interrupt line) {
    vk_model *model = board->chips.interrupters[line];
    board->interrupt_ns[line] = model && !board->hung ? vk_model_next_interrupt_ns(model, now_ns(board)) : VK_NEVER_NS;
    board->chips.wiring.alarm_ns = vk_sooner(board->interrupt_ns[0], board->interrupt_ns[1]);
}

static void take_interrupts(void *user) {
    vk_board *board = user;
    if (board->in_interrupt) return;
    for (vk_interrupt line = 0; line < VK_INTERRUPTS; line++) {
        if (board->interrupt_ns[line] > now_ns(board)) continue;
        board->in_interrupt = true;
        board->chips.wiring.alarm_ns = VK_NEVER_NS;
        board->interrupts++;
        if (vk_device_interrupt(board->device, line)) board->step_ns = now_ns(board);
        board->in_interrupt = false;
        expect_interrupt(board, line);
    }
}

/* ---- Power. ---- */

static void stop_processor(vk_board *board) {
    board->interrupt_ns[VK_INTERRUPT_ECG] = board->interrupt_ns[VK_INTERRUPT_OPTICAL] = VK_NEVER_NS;
    board->step_ns = board->chips.wiring.alarm_ns = VK_NEVER_NS;
    board->hung = false;
    board->port.adc.stop(board);
    for (vk_pin pin = VK_PIN_LED_GREEN; pin < VK_PINS; pin++) vk_board_drive_pin(board, pin, false);
    vk_line_clear(&board->line);
    vk_sim_radio_reset(&board->radio);
    board->radio_ns = VK_NEVER_NS;
}

static void start_processor(vk_board *board, vk_reset reset) {
    const vk_profile *profile = board->config.profile;
    board->port.reset = reset;
    board->port.updater = vk_slots_boot(&board->slots, &board->port.bus);
    board->step_ns = board->fed_ns = now_ns(board);
    board->device = vk_device_init(board->config.memory, vk_profile_memory_size(profile), profile, &board->port);
    vk_chips_follow(&board->chips, true, board->pins);
}

void vk_board_cut_power(vk_board *board, bool clock_stops) {
    board->device = NULL;
    vk_model_power(&board->slots.flash.model, now_ns(board), false);
    vk_chips_follow(&board->chips, false, board->pins);
    stop_processor(board);
    if (clock_stops) board->clock_runs = false;
}

void vk_board_restore_power(vk_board *board) {
    if (!board->device) start_processor(board, VK_RESET_POWER);
}

static void follow_cell(vk_board *board) {
    vk_chips *chips = &board->chips;
    double charging_ma = board->pins[VK_PIN_CABLE] ? board->cell.capacity_mah / 2 : 0;
    if (chips->models[VK_HARDWARE_BQ25120]) charging_ma = vk_bq25120_model_charging_ma(&chips->bq25120, now_ns(board));
    vk_cell_advance(&board->cell, now_ns(board), vk_board_charge_uc(board), board->pins[VK_PIN_CABLE], charging_ma);
    chips->bq25120.cell_v = chips->max17048.cell_v = vk_cell_volts(&board->cell);
    chips->max17048.cell_pct = board->cell.charge_pct;
    if (board->cell.charge_pct <= 0 && !board->pins[VK_PIN_CABLE]) vk_board_cut_power(board, true);
}

/* ---- Running. ---- */

static void run_radio(vk_board *board) {
    board->radio_ns = ns_of(vk_sim_radio_run(&board->radio, board->device, vk_board_now_us(board)));
    if (board->radio.woke) board->step_ns = now_ns(board);
    board->radio.woke = false;
}

/* Of the recording under way, or the last. */
static uint64_t samples_recorded(const vk_session *session) {
    uint64_t samples = 0;
    for (const vk_stream *stream = session->streams; stream < session->streams + session->stream_count; stream++)
        samples += (stream->first_frame + stream->frame_count) * stream->channel_count;
    return samples;
}

static void step(vk_board *board) {
    if (now_ns(board) >= board->cell.now_ns + VK_NS_PER_S) follow_cell(board);
    if (!board->device) return;
    run_radio(board);
    board->steps++;
    board->step_ns = VK_NEVER_NS;
    board->line.wake_ns = VK_NEVER_NS;
    board->chips.wiring.now_ns += STEP_NS;
    take_interrupts(board);
    const uint64_t before = samples_recorded(&board->device->session);
    const int64_t next_ns = ns_of(vk_device_step(board->device));
    const uint64_t after = samples_recorded(&board->device->session);
    if (after > before) board->samples += after - before;
    board->step_ns = vk_sooner(vk_sooner(board->step_ns, next_ns), board->line.wake_ns);
    run_radio(board);
    if (board->adc_batch)
        board->step_ns = vk_sooner(board->step_ns, vk_adc_model_ready_ns(&board->chips.adc, board->adc_batch));
    for (vk_interrupt line = 0; line < VK_INTERRUPTS; line++) expect_interrupt(board, line);
    if (board->body_origin_ns == VK_NEVER_NS && board->device->state == VK_DEVICE_MEASURING)
        board->body_origin_ns = board->device->session.from_us * VK_NS_PER_US;
}

static int64_t next_ns(const vk_board *board) {
    if (!board->device) return VK_NEVER_NS;
    const int64_t reset_ns = board->fed_ns + WATCHDOG_NS;
    if (board->hung) return reset_ns;
    if (board->slots.restart_is_due) return now_ns(board);
    return vk_sooner(vk_sooner(board->step_ns, board->chips.wiring.alarm_ns), vk_sooner(board->radio_ns, reset_ns));
}

int64_t vk_board_next_us(const vk_board *board) {
    return next_ns(board) == VK_NEVER_NS ? VK_NEVER_US : next_ns(board) / VK_NS_PER_US + 1;
}

static bool go_on_until(vk_board *board, vk_board_test *is_done, int64_t until_us) {
    const int64_t until_ns = ns_of(until_us);
    for (int64_t time_ns = next_ns(board); time_ns < until_ns && now_ns(board) < until_ns; time_ns = next_ns(board)) {
        board->chips.wiring.now_ns = vk_later(now_ns(board), time_ns);
        if (now_ns(board) >= board->fed_ns + WATCHDOG_NS || board->slots.restart_is_due) {
            stop_processor(board);
            start_processor(board, board->slots.restart_is_due ? VK_RESET_ASKED : VK_RESET_WATCHDOG);
        }
        take_interrupts(board);
        if (now_ns(board) >= board->radio_ns) run_radio(board);
        if (now_ns(board) < board->step_ns) continue;
        step(board);
        if (is_done && is_done(board)) return true;
    }
    if (is_done && is_done(board)) return true;
    if (until_ns != VK_NEVER_NS) board->chips.wiring.now_ns = vk_later(now_ns(board), until_ns);
    return false;
}

bool vk_board_run_until(vk_board *board, vk_board_test *is_done, int64_t until_us) {
    board->step_ns = now_ns(board);
    if (board->device) follow_cell(board);
    return go_on_until(board, is_done, until_us);
}

void vk_board_go_on(vk_board *board, int64_t until_us) { go_on_until(board, NULL, until_us); }

void vk_board_run(vk_board *board, int64_t until_us) { vk_board_run_until(board, NULL, until_us); }

bool vk_board_has_booted(const vk_board *board) { return !board->device || board->device->state != VK_DEVICE_BOOTING; }

bool vk_board_is_idle(const vk_board *board) {
    return !board->device || board->device->state == VK_DEVICE_IDLE || board->device->state == VK_DEVICE_ASLEEP;
}

void vk_board_set_pin(vk_board *board, vk_pin pin, bool active) {
    if (board->device) follow_cell(board);
    vk_board_drive_pin(board, pin, active);
    if (pin == VK_PIN_CABLE && active) vk_board_restore_power(board);
}

void vk_board_init(vk_board *board, const vk_board_config *config) {
    const vk_profile *profile = config->profile;
    memset(board, 0, sizeof *board);
    board->config = *config;
    board->body = (vk_body){sense, board};
    board->body_origin_ns = config->body_waits ? VK_NEVER_NS : 0;
    board->cell = (vk_cell){.capacity_mah = profile->battery_mah, .charge_pct = 100, .coin = profile->coin_cell};
    vk_chips_init(&board->chips, profile,
                  &(vk_chips_config){&board->body, config->cells, config->card_size, config->absent, config->seed});
    board->chips.wiring.time_passed = take_interrupts;
    board->chips.wiring.board = board;
    vk_line_init(&board->line, &board->chips.wiring.now_ns, config->instant_line ? 0 : profile->serial_bit_s);
    vk_sim_radio_init(&board->radio, config->seed);
    vk_slots_init(&board->slots, &config->slots, &board->chips.wiring.now_ns, config->seed);
    vk_board_make_port(board);
    stop_processor(board);
    start_processor(board, VK_RESET_POWER);
}

uint32_t vk_board_memory_size(const vk_profile *profile) {
    for (size_t i = 0; i < profile->part_count; i++)
        if (profile->parts[i].type->hardware == VK_HARDWARE_EEPROM) return VK_CHIPS_EEPROM_BYTES;
    return profile->flash_kib * 1024;
}
