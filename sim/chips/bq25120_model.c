#include "sim/chips/bq25120_model.h"

#include <string.h>

enum { STATUS, FAULTS, FAST_CHARGE = 3, TERMINATION, VBREG, ILIM = 9, VBMON, EN_SHIPMODE = 0x20 };

#define QUIESCENT_UA 0.7
#define WATCHDOG_NS (50 * VK_NS_PER_S)
#define READING_NS (2 * VK_NS_PER_MS)

static void reset(vk_model *model) {
    vk_bq25120_model *charger = (vk_bq25120_model *)model;
    static const uint8_t defaults[sizeof charger->registers] = {
        [FAST_CHARGE] = 0x14, [TERMINATION] = 0x0E, [VBREG] = 0x78, [ILIM] = 0x0A};
    memcpy(charger->registers, defaults, sizeof defaults);
    charger->watchdog_ns = charger->reading_ns = VK_NEVER_NS;
    vk_model_draw(model, model->now_ns, QUIESCENT_UA);
}

static double regulation_v(const vk_bq25120_model *charger) { return (360 + (charger->registers[VBREG] >> 1)) / 100.0; }

static uint8_t monitor(const vk_bq25120_model *charger) {
    static const uint8_t thresholds[] = {1, 2, 3, 6, 7};
    const double percent = 100 * charger->cell_v / regulation_v(charger);
    if (percent < 60) return 0;
    const int step = percent < 100 ? (int)(percent - 60) / 2 : 19;
    return (uint8_t)(step / 5 << 5 | thresholds[step % 5] << 2);
}

static void catch_up(vk_model *model) {
    vk_bq25120_model *charger = (vk_bq25120_model *)model;
    if (model->now_ns >= charger->watchdog_ns) reset(model);
    if (model->now_ns < charger->reading_ns) return;
    charger->registers[VBMON] = monitor(charger);
    charger->reading_ns = VK_NEVER_NS;
}

/* 0 ready, 1 charging, 2 done. */
static int state(const vk_bq25120_model *charger) {
    if (!charger->input || charger->cd || charger->registers[FAST_CHARGE] & 0x03) return 0;
    return charger->cell_v < regulation_v(charger) ? 1 : 2;
}

double vk_bq25120_model_charging_ma(vk_bq25120_model *charger, int64_t now_ns) {
    vk_model_advance(&charger->model, now_ns);
    const int code = charger->registers[FAST_CHARGE] >> 2 & 0x1F;
    const int set_ma = charger->registers[FAST_CHARGE] & 0x80 ? 40 + 10 * code : 5 + code;
    const int limit_ma = 50 + 50 * (charger->registers[ILIM] >> 3 & 7);
    return state(charger) != 1 ? 0 : set_ma < limit_ma ? set_ma : limit_ma;
}

bool vk_bq25120_model_is_shipping(const vk_bq25120_model *charger) {
    return charger->registers[STATUS] & EN_SHIPMODE && !charger->input && charger->cd;
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    const vk_bq25120_model *charger = (vk_bq25120_model *)model;
    if (address == STATUS) return (uint16_t)(state(charger) << 6 | charger->cd << 1 | 0x01);
    if (address == FAULTS) return charger->cell_v < 3.0 ? 0x20 : 0;
    return address < sizeof charger->registers ? charger->registers[address] : 0xFF;
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_bq25120_model *charger = (vk_bq25120_model *)model;
    if (address == VBMON && value & 0x80) charger->reading_ns = model->now_ns + READING_NS;
    if (address < sizeof charger->registers) charger->registers[address] = address == VBMON ? 0 : (uint8_t)value;
    if (address == ILIM && value & 0x80) reset(model);
    return true;
}

static bool feed_watchdog(vk_bq25120_model *charger) {
    if (!charger->input && (!charger->cd || vk_bq25120_model_is_shipping(charger))) return false;
    charger->watchdog_ns = charger->model.now_ns + WATCHDOG_NS;
    return true;
}

static bool i2c_write(vk_model *model, const uint8_t *bytes, size_t size) {
    return feed_watchdog((vk_bq25120_model *)model) && vk_registers_write(model, bytes, size);
}

static bool i2c_read(vk_model *model, uint8_t *bytes, size_t size) {
    return feed_watchdog((vk_bq25120_model *)model) && vk_registers_read(model, bytes, size);
}

void vk_bq25120_model_init(vk_bq25120_model *charger) {
    static const vk_register_map map = {read_register, write_register, .width = 1, .stride = 1};
    static const vk_model_kind kind = {
        .reset = reset, .catch_up = catch_up, .i2c_write = i2c_write, .i2c_read = i2c_read};
    *charger = (vk_bq25120_model){.port.map = &map, .cell_v = 4.2, .cd = true};
    vk_model_init(&charger->model, &kind, 0x6A, NULL, 0);
}
