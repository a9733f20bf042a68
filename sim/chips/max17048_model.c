#include "sim/chips/max17048_model.h"

#include <string.h>

/* Half of each address. */
enum { VCELL = 1, SOC, MODE, VERSION, HIBRT, CONFIG, VALRT = 0x0A, VRESET = 0x0C, STATUS, WORDS, CMD = 0x7F };

#define ACTIVE_UA 23.0
#define HIBERNATING_UA 3.0
#define SLEEP_UA 0.5

static bool is_asleep(const vk_max17048_model *gauge) {
    return gauge->words[MODE] & 0x2000 && gauge->words[CONFIG] & 0x0080;
}

static void draw(vk_max17048_model *gauge) {
    const double awake_ua = gauge->words[HIBRT] == 0xFFFF ? HIBERNATING_UA : ACTIVE_UA;
    vk_model_draw(&gauge->model, gauge->model.now_ns, is_asleep(gauge) ? SLEEP_UA : awake_ua);
}

static void reset(vk_model *model) {
    static const uint16_t defaults[WORDS] = {
        [HIBRT] = 0x8030, [CONFIG] = 0x971C, [VALRT] = 0x00FF, [VRESET] = 0x960C, [STATUS] = 0x0100};
    vk_max17048_model *gauge = (vk_max17048_model *)model;
    memcpy(gauge->words, defaults, sizeof defaults);
    gauge->estimated_ns = model->now_ns + VK_NS_PER_S;
    draw(gauge);
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    vk_max17048_model *gauge = (vk_max17048_model *)model;
    if (!is_asleep(gauge) && model->now_ns >= gauge->estimated_ns) {
        gauge->words[VCELL] = (uint16_t)vk_quantise(gauge->cell_v / 78.125e-6, 0, UINT16_MAX);
        gauge->words[SOC] = (uint16_t)vk_quantise(gauge->cell_pct * 256, 0, UINT16_MAX);
    }
    if (address / 2 == VERSION) return model->fault == VK_FAULT_WRONG_ID ? 0x0003 : 0x0012;
    return address / 2 < WORDS ? gauge->words[address / 2] : 0xFFFF;
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_max17048_model *gauge = (vk_max17048_model *)model;
    if (address / 2 == CMD && value == 0x5400) {
        reset(model);
        return false;
    }
    if (address / 2 >= MODE && address / 2 < WORDS) gauge->words[address / 2] = value;
    draw(gauge);
    return true;
}

void vk_max17048_model_init(vk_max17048_model *gauge) {
    static const vk_register_map map = {read_register, write_register, .width = 2, .stride = 2};
    static const vk_model_kind kind = {.reset = reset, VK_REGISTERS_ON_I2C};
    *gauge = (vk_max17048_model){.port.map = &map, .cell_v = 4.2, .cell_pct = 100};
    vk_model_init(&gauge->model, &kind, 0x36, NULL, 0);
}
