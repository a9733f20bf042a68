#include "sim/chips/max30102_model.h"

#include <string.h>

enum {
    STATUS_1,
    STATUS_2,
    ENABLE_1,
    WR_PTR = 4,
    OVF_COUNTER,
    RD_PTR,
    FIFO_DATA,
    FIFO_CONFIG,
    MODE,
    SPO2,
    LED1_PA = 0x0C
};
enum { A_FULL = 0x80, PPG_RDY = 0x40, PWR_RDY = 0x01, DEPTH = 32, FULL_SCALE = 1 << 18 };

#define SHUTDOWN_UA 0.7
#define RUNNING_UA 600.0
#define LED_MA_A_STEP 0.2
#define RESET_NS (VK_NS_PER_MS * 3 / 2)

static unsigned colours(const vk_max30102_model *ppg) { return (ppg->registers[MODE] & 7) == 3 ? 2 : 1; }

/* A sample counts as gone once its first byte has left. */
static unsigned unread(const vk_max30102_model *ppg) { return ppg->fifo.count / colours(ppg); }

static unsigned threshold(const vk_max30102_model *ppg) { return DEPTH - (ppg->registers[FIFO_CONFIG] & 0x0Fu); }

static void apply_settings(vk_max30102_model *ppg, bool restart) {
    static const double rates_hz[] = {50, 100, 200, 400, 800, 1000, 1600, 3200};
    static const double pulses_s[] = {69e-6, 118e-6, 215e-6, 411e-6};
    uint8_t *registers = ppg->registers;
    const int pulse = registers[SPO2] & 3, mode = registers[MODE] & 0x87;
    while (mode == 3 && (registers[SPO2] >> 2 & 7) > 6 - pulse) registers[SPO2] -= 1 << 2;
    const double rate_hz = rates_hz[registers[SPO2] >> 2 & 7];
    const bool running = mode == 2 || mode == 3;
    if (restart) {
        const int averaging_code = registers[FIFO_CONFIG] >> 5, pulses = averaging_code < 5 ? 1 << averaging_code : 32;
        const int64_t period_ns = vk_model_duration_ns(&ppg->model, pulses / rate_hz);
        ppg->span_ns = period_ns - period_ns / pulses;
        ppg->samples = (vk_ticker){running ? ppg->model.now_ns + period_ns : VK_NEVER_NS, period_ns};
    }
    const double led_ua = (registers[LED1_PA] + (mode == 3 ? registers[LED1_PA + 1] : 0)) * LED_MA_A_STEP * 1000;
    vk_model_draw(&ppg->model, ppg->model.now_ns,
                  running ? RUNNING_UA + led_ua * pulses_s[pulse] * rate_hz : SHUTDOWN_UA);
}

static void restore_defaults(vk_max30102_model *ppg) {
    memset(ppg->registers, 0, sizeof ppg->registers);
    ppg->fifo.count = ppg->fifo.byte = 0;
    ppg->resetting_until_ns = 0;
    apply_settings(ppg, true);
}

static void reset(vk_model *model) {
    vk_max30102_model *ppg = (vk_max30102_model *)model;
    restore_defaults(ppg);
    ppg->registers[STATUS_1] = PWR_RDY;
}

/* At a lower resolution the lowest bits are 0. */
static void sample(vk_max30102_model *ppg, int64_t time_ns) {
    const uint8_t *registers = ppg->registers;
    const double range_na = 2048 << (registers[SPO2] >> 5 & 3);
    const unsigned unused_bits = 3 - (registers[SPO2] & 3u);
    for (unsigned led = 0; led < colours(ppg); led++) {
        const vk_body_signal colour = led == ppg->swapped ? VK_BODY_RED : VK_BODY_INFRARED;
        const double na =
            vk_optics_na(&ppg->model, colour, registers[LED1_PA + led] * LED_MA_A_STEP, time_ns, ppg->span_ns);
        vk_optics_push(&ppg->fifo, (uint32_t)vk_quantise(na / range_na * FULL_SCALE, 0, FULL_SCALE - 1) >>
                                       unused_bits << unused_bits);
    }
    ppg->registers[WR_PTR] = (uint8_t)((registers[WR_PTR] + 1u) % DEPTH);
    ppg->registers[STATUS_1] |= PPG_RDY | (unread(ppg) >= threshold(ppg) ? A_FULL : 0);
}

static void catch_up(vk_model *model) {
    vk_max30102_model *ppg = (vk_max30102_model *)model;
    if (ppg->resetting_until_ns && model->now_ns >= ppg->resetting_until_ns) restore_defaults(ppg);
    int64_t due = vk_ticker_take(&ppg->samples, model->now_ns);
    const int64_t room = DEPTH - (int64_t)unread(ppg);
    if (due > room) {
        const int64_t overflow = ppg->registers[OVF_COUNTER] + due - room;
        ppg->registers[OVF_COUNTER] = (uint8_t)(overflow < DEPTH ? overflow : DEPTH - 1);
    }
    if (due > room && ppg->registers[FIFO_CONFIG] & 0x10) {
        if (due > DEPTH) due = DEPTH;
        vk_optics_drop(&ppg->fifo, (unsigned)(due - room) * colours(ppg));
    }
    for (; due && unread(ppg) < DEPTH; due--) sample(ppg, ppg->samples.next_ns - due * ppg->samples.period_ns);
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    vk_max30102_model *ppg = (vk_max30102_model *)model;
    uint8_t *registers = ppg->registers;
    if (address == 0xFF) return model->fault == VK_FAULT_WRONG_ID ? 0x11 : 0x15;
    if (address == RD_PTR) return (registers[WR_PTR] - unread(ppg)) % DEPTH;
    if (address == FIFO_DATA) {
        if (ppg->fifo.count) registers[OVF_COUNTER] = 0;
        registers[STATUS_1] &= (uint8_t)~PPG_RDY;
        return vk_optics_pop_byte(&ppg->fifo, 0);
    }
    const uint8_t value = address < sizeof ppg->registers ? registers[address] : 0;
    if (address == STATUS_1) registers[address] = 0;
    return value;
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_max30102_model *ppg = (vk_max30102_model *)model;
    if (address < ENABLE_1 || address >= sizeof ppg->registers || ppg->resetting_until_ns) return true;
    ppg->registers[address] = (uint8_t)(address >= WR_PTR && address <= RD_PTR ? value % DEPTH : value);
    if (address == WR_PTR || address == RD_PTR) ppg->fifo.count = ppg->fifo.byte = 0;
    if (address == MODE && value & 0x40) ppg->resetting_until_ns = model->now_ns + RESET_NS;
    if (address == MODE && value & 0x80) ppg->registers[STATUS_1] = 0;
    apply_settings(ppg, address >= FIFO_CONFIG && address <= SPO2);
    return true;
}

static bool interrupting(const vk_model *model) {
    const uint8_t *registers = ((const vk_max30102_model *)model)->registers;
    return registers[STATUS_1] & (registers[ENABLE_1] | PWR_RDY);
}

static int64_t next_interrupt_ns(const vk_model *model) {
    const vk_max30102_model *ppg = (const vk_max30102_model *)model;
    const uint8_t enabled = ppg->registers[ENABLE_1];
    if (interrupting(model) || unread(ppg) == DEPTH || !(enabled & (A_FULL | PPG_RDY))) return VK_NEVER_NS;
    return vk_ticker_time_ns(&ppg->samples, enabled & PPG_RDY ? 1 : (int64_t)threshold(ppg) - unread(ppg));
}

void vk_max30102_model_init(vk_max30102_model *ppg, const vk_body *body, uint64_t seed) {
    static const vk_register_map map = {read_register, write_register, .width = 1, .stride = 1, .fifo = FIFO_DATA};
    static const vk_model_kind kind = {.reset = reset,
                                       .catch_up = catch_up,
                                       VK_REGISTERS_ON_I2C,
                                       .interrupting = interrupting,
                                       .next_interrupt_ns = next_interrupt_ns};
    *ppg = (vk_max30102_model){.port.map = &map};
    vk_model_init(&ppg->model, &kind, 0x57, body, seed);
    ppg->model.clock_error = -0.002;
}
