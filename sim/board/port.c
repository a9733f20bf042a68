#include "sim/board/port.h"

#include <math.h>

static int64_t now_ns(const vk_board *board) { return board->chips.wiring.now_ns; }

void vk_board_drive_pin(vk_board *board, vk_pin pin, bool active) {
    if (active == board->pins[pin]) return;
    if (!active) board->active_ns[pin] += now_ns(board) - board->changed_ns[pin];
    board->changed_ns[pin] = now_ns(board);
    board->pins[pin] = active;
    if (pin < VK_PIN_LED_GREEN || pin > VK_PIN_LED_RED) vk_chips_follow(&board->chips, board->device, board->pins);
}

static void write_pin(void *board, vk_pin pin, bool active) { vk_board_drive_pin(board, pin, active); }

static bool read_pin(void *user, vk_pin pin) {
    vk_board *board = user;
    if (pin == VK_PIN_CHARGED) return board->pins[VK_PIN_CABLE] && board->cell.charge_pct >= 100;
    if (pin != VK_PIN_LEAD_OFF) return board->pins[pin];
    return board->chips.senses_lead_off &&
           isnan(board->body.sense(board->body.self, VK_BODY_ECG_1, (double)now_ns(board) * 1e-9));
}

static bool read_clock(void *user, int64_t *time_us) {
    const vk_board *board = user;
    *time_us = vk_board_now_us(board) + board->clock_offset_us;
    return board->clock_runs;
}

void vk_board_set_clock(vk_board *board, int64_t time_us) {
    board->clock_offset_us = time_us - vk_board_now_us(board);
    board->clock_runs = true;
}

static void set_clock(void *board, int64_t time_us) { vk_board_set_clock(board, time_us); }

static uint16_t battery_mv(void *board) { return (uint16_t)(vk_cell_volts(&((vk_board *)board)->cell) * 1000); }

static void feed_watchdog(void *board) { ((vk_board *)board)->fed_ns = now_ns(board); }

static vk_status start_adc(void *user, uint16_t rate_hz, uint8_t conversions, uint16_t batch) {
    vk_board *board = user;
    if (!board->chips.models[VK_HARDWARE_ADC]) return VK_ERR_IO;
    if (batch > VK_BOARD_ADC_SAMPLES) return VK_ERR_ARGUMENT;
    board->adc_batch = batch;
    vk_adc_model_run(&board->chips.adc, now_ns(board), rate_hz, conversions);
    return VK_OK;
}

/* The hardware fills two buffers in turn, so all that is older than those is lost. */
static bool take_adc(void *user, vk_adc_batch *batch) {
    vk_board *board = user;
    vk_adc_model *adc = &board->chips.adc;
    *batch = (vk_adc_batch){.samples = board->adc_samples};
    do {
        const int64_t ready_ns = vk_adc_model_ready_ns(adc, board->adc_batch);
        if (ready_ns > now_ns(board)) return false;
        batch->lost += (uint32_t)batch->count;
        batch->count = vk_adc_model_take(adc, ready_ns, board->adc_samples, board->adc_batch);
        batch->last_us = ready_ns / VK_NS_PER_US;
    } while (vk_adc_model_ready_ns(adc, board->adc_batch) <= now_ns(board));
    return true;
}

static void stop_adc(void *user) {
    vk_board *board = user;
    if (board->adc_batch) vk_adc_model_run(&board->chips.adc, now_ns(board), 0, 0);
    board->adc_batch = 0;
}

static void name_board(vk_board *board) {
    char *c = board->serial_number;
    for (const char *prefix = "SIM-"; *prefix; prefix++) *c++ = *prefix;
    for (int shift = 12; shift >= 0; shift -= 4) *c++ = "0123456789ABCDEF"[board->config.seed >> shift & 15];
}

void vk_board_make_port(vk_board *board) {
    name_board(board);
    board->port = (vk_port){.bus = board->chips.wiring.bus,
                            .adc = {start_adc, take_adc, stop_adc, board},
                            .serial = vk_line_port(&board->line),
                            .radio = vk_sim_radio_port(&board->radio),
                            .read_pin = read_pin,
                            .write_pin = write_pin,
                            .read_clock = read_clock,
                            .set_clock = set_clock,
                            .battery_mv = battery_mv,
                            .feed_watchdog = feed_watchdog,
                            .watchdog_ms = VK_BOARD_WATCHDOG_MS,
                            .serial_number = board->serial_number,
                            .hardware = "simulator",
                            .user = board};
    if (board->chips.models[VK_HARDWARE_FLASH]) board->port.memory = board->chips.flash.medium;
}
