#include "sim/chips/maxm86161_model.h"

#include <string.h>

enum {
    STATUS_1,
    ENABLE_1 = 2,
    FIFO_WR_PTR = 4,
    FIFO_RD_PTR,
    OVF_COUNTER,
    DATA_COUNT,
    FIFO_DATA,
    FIFO_A_FULL,
    FIFO_CONFIG_2
};
enum { SYSTEM = 0x0D, PPG_CONFIG_1 = 0x11, PPG_CONFIG_2, LED_SEQUENCE = 0x20, LED1_PA = 0x23, LED_RANGE = 0x2A };
enum {
    A_FULL = 0x80,
    DATA_RDY = 0x40,
    PWR_RDY = 0x01,
    DEPTH = 128,
    SLOTS = 6,
    VALUE_BITS = 19,
    EMPTY_TAG = 30,
    LED_RED = 3
};

#define SHUTDOWN_UA 1.6
#define RUNNING_UA 660.0
#define LOW_POWER_UA_A_HZ 0.4 /* For each slot. */

static unsigned slot_led(const vk_maxm86161_model *ppg, unsigned slot) {
    return (unsigned)ppg->registers[LED_SEQUENCE + slot / 2] >> 4 * (slot % 2) & 0x0Fu;
}

/* The first empty slot ends the sequence. */
static unsigned count_slots(const vk_maxm86161_model *ppg) {
    unsigned slots = 0;
    while (slots < SLOTS && slot_led(ppg, slots)) slots++;
    return slots;
}

static double led_ma(const vk_maxm86161_model *ppg, unsigned led) {
    if (led > LED_RED) return 0;
    return ppg->registers[LED1_PA + led - 1] * 31.0 / 255 * (1 + (ppg->registers[LED_RANGE] >> 2 * (led - 1) & 3));
}

static double rate_hz(const vk_maxm86161_model *ppg) {
    static const double listed[] = {24.995, 50.027, 84.021, 99.902, 199.805, 399.610, 24.995, 50.027, 84.021, 99.902};
    const int code = ppg->registers[PPG_CONFIG_2] >> 3;
    return code < 0x0A ? listed[code] : 8 << (code - 0x0A);
}

static void apply_settings(vk_maxm86161_model *ppg, bool restart) {
    uint8_t *registers = ppg->registers;
    const unsigned slots = count_slots(ppg);
    const double integration_s = 14.67e-6 * (1 << (registers[PPG_CONFIG_1] & 3));
    const double sequence_s = slots * (4 * integration_s + 100e-6);
    while (registers[PPG_CONFIG_2] >> 3 > 0x0A && rate_hz(ppg) * sequence_s > 1) registers[PPG_CONFIG_2] -= 1 << 3;
    const bool running = slots && !(registers[SYSTEM] & 0x02);
    if (restart) {
        const int pulses = 1 << (registers[PPG_CONFIG_2] & 7);
        const int64_t period_ns = vk_model_duration_ns(&ppg->model, pulses / rate_hz(ppg));
        ppg->span_ns = period_ns - period_ns / pulses;
        ppg->samples = (vk_ticker){running ? ppg->model.now_ns + period_ns : VK_NEVER_NS, period_ns};
    }
    double ua = registers[SYSTEM] & 0x04 && rate_hz(ppg) <= 256 ? LOW_POWER_UA_A_HZ * slots * rate_hz(ppg) : RUNNING_UA;
    for (unsigned slot = 0; slot < slots; slot++)
        ua += 1000 * led_ma(ppg, slot_led(ppg, slot)) * integration_s * rate_hz(ppg);
    vk_model_draw(&ppg->model, ppg->model.now_ns, running ? ua : SHUTDOWN_UA);
}

static void flush(vk_maxm86161_model *ppg) {
    ppg->fifo.first = ppg->fifo.count = ppg->fifo.byte = 0;
    ppg->registers[OVF_COUNTER] = 0;
}

static void restore_defaults(vk_maxm86161_model *ppg, int64_t deaf_ns) {
    memset(ppg->registers, 0, sizeof ppg->registers);
    ppg->registers[FIFO_A_FULL] = 0x3F;
    ppg->port.ready_ns = ppg->model.now_ns + deaf_ns;
    flush(ppg);
    apply_settings(ppg, true);
}

static void reset(vk_model *model) {
    vk_maxm86161_model *ppg = (vk_maxm86161_model *)model;
    restore_defaults(ppg, 5 * VK_NS_PER_MS);
    ppg->registers[STATUS_1] = PWR_RDY;
}

static int64_t items_to_threshold(const vk_maxm86161_model *ppg) {
    return DEPTH - (ppg->registers[FIFO_A_FULL] & 0x7F) - (int64_t)ppg->fifo.count;
}

static void sample(vk_maxm86161_model *ppg, unsigned slot, int64_t time_ns) {
    const unsigned led = slot_led(ppg, slot);
    const double range_na = 4096 << (ppg->registers[PPG_CONFIG_1] >> 2 & 3);
    const double na = vk_optics_na(&ppg->model, led == LED_RED ? VK_BODY_RED : VK_BODY_INFRARED, led_ma(ppg, led),
                                   time_ns, ppg->span_ns);
    if (ppg->fifo.count == DEPTH) vk_optics_drop(&ppg->fifo, 1);
    vk_optics_push(&ppg->fifo, (slot + 1) << VALUE_BITS |
                                   (uint32_t)vk_quantise(na / range_na * (1 << VALUE_BITS), 0, (1 << VALUE_BITS) - 1));
    ppg->registers[STATUS_1] |= DATA_RDY | (items_to_threshold(ppg) <= 0 ? A_FULL : 0);
}

/* The FIFO knows items, not samples: it can fill in the middle of one. */
static void catch_up(vk_model *model) {
    vk_maxm86161_model *ppg = (vk_maxm86161_model *)model;
    const unsigned slots = count_slots(ppg);
    const bool rolls_over = ppg->registers[FIFO_CONFIG_2] & 0x02;
    int64_t due = vk_ticker_take(&ppg->samples, model->now_ns);
    const int64_t excess = ppg->fifo.count + due * slots - DEPTH;
    const int64_t overflow = ppg->registers[OVF_COUNTER] + (excess > 0 ? excess : 0);
    ppg->registers[OVF_COUNTER] = (uint8_t)(overflow < DEPTH ? overflow : DEPTH - 1);
    if (rolls_over && due > DEPTH) due = DEPTH;
    for (; due; due--) {
        for (unsigned slot = 0; slot < slots; slot++) {
            if (ppg->fifo.count == DEPTH && !rolls_over) return;
            sample(ppg, slot, ppg->samples.next_ns - due * ppg->samples.period_ns);
        }
    }
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    vk_maxm86161_model *ppg = (vk_maxm86161_model *)model;
    const uint8_t flags = ppg->registers[STATUS_1];
    switch (address) {
    case STATUS_1: ppg->registers[STATUS_1] = 0; return flags;
    case FIFO_WR_PTR: return (ppg->fifo.first + ppg->fifo.count) % DEPTH;
    case FIFO_RD_PTR: return (uint16_t)ppg->fifo.first;
    case DATA_COUNT: return (uint16_t)ppg->fifo.count;
    case FIFO_DATA:
        ppg->registers[OVF_COUNTER] = 0;
        if (ppg->registers[FIFO_CONFIG_2] & 0x08) ppg->registers[STATUS_1] &= PWR_RDY;
        return vk_optics_pop_byte(&ppg->fifo, EMPTY_TAG << VALUE_BITS);
    case 0xFF: return model->fault == VK_FAULT_WRONG_ID ? 0x25 : 0x36;
    default: return address < sizeof ppg->registers ? ppg->registers[address] : 0;
    }
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_maxm86161_model *ppg = (vk_maxm86161_model *)model;
    if (address != ENABLE_1 && (address < FIFO_A_FULL || address >= sizeof ppg->registers)) return true;
    ppg->registers[address] = (uint8_t)(address == FIFO_CONFIG_2 ? value & 0x0F : value);
    if (address == FIFO_CONFIG_2 && value & 0x10) flush(ppg);
    if (address == SYSTEM && value & 0x01) restore_defaults(ppg, VK_NS_PER_MS);
    apply_settings(ppg, address >= SYSTEM && address < LED1_PA);
    return true;
}

static bool interrupting(const vk_model *model) {
    const vk_maxm86161_model *ppg = (const vk_maxm86161_model *)model;
    return ppg->registers[STATUS_1] & (PWR_RDY | ppg->registers[ENABLE_1]);
}

static int64_t next_interrupt_ns(const vk_model *model) {
    const vk_maxm86161_model *ppg = (const vk_maxm86161_model *)model;
    const int64_t slots = count_slots(ppg);
    if (interrupting(model) || !slots || ppg->fifo.count == DEPTH) return VK_NEVER_NS;
    if (ppg->registers[ENABLE_1] & DATA_RDY) return ppg->samples.next_ns;
    if (!(ppg->registers[ENABLE_1] & A_FULL)) return VK_NEVER_NS;
    return vk_ticker_time_ns(&ppg->samples, (items_to_threshold(ppg) + slots - 1) / slots);
}

void vk_maxm86161_model_init(vk_maxm86161_model *ppg, const vk_body *body, uint64_t seed) {
    static const vk_register_map map = {read_register, write_register, .width = 1, .stride = 1, .fifo = FIFO_DATA};
    static const vk_model_kind kind = {.reset = reset,
                                       .catch_up = catch_up,
                                       VK_REGISTERS_ON_I2C,
                                       .interrupting = interrupting,
                                       .next_interrupt_ns = next_interrupt_ns};
    *ppg = (vk_maxm86161_model){.port.map = &map};
    vk_model_init(&ppg->model, &kind, 0x62, body, seed);
    ppg->model.clock_error = 0.002;
}
