#include "sim/chips/hdc2010_model.h"

#include <math.h>
#include <string.h>

enum {
    TEMPERATURE_LOW,
    HUMIDITY_LOW = 2,
    DRDY_STATUS = 4,
    INTERRUPT_ENABLE = 7,
    RESET_CONFIG = 0x0E,
    MEASURE_CONFIG,
    MAKER = 0xFC
};

#define SLEEP_UA 0.05
#define MEASURING_UA 600.0
#define MEASURING_S 1.27e-3
#define NOISE_OF_SPAN 1e-4

static void restore_defaults(vk_hdc2010_model *sensor, int64_t deaf_ms) {
    memset(sensor->registers, 0, sizeof sensor->registers);
    sensor->done_ns = VK_NEVER_NS;
    sensor->port.ready_ns = sensor->model.now_ns + deaf_ms * VK_NS_PER_MS;
    vk_model_draw(&sensor->model, sensor->model.now_ns, SLEEP_UA);
}

static void reset(vk_model *model) { restore_defaults((vk_hdc2010_model *)model, 3); }

static void put_result(vk_hdc2010_model *sensor, int address, double of_span) {
    const int32_t word =
        4 * vk_quantise((of_span + NOISE_OF_SPAN * vk_random_normal(&sensor->model.random)) * 16384, 0, 16383);
    sensor->registers[address] = (uint8_t)word;
    sensor->registers[address + 1] = (uint8_t)(word >> 8);
}

static void catch_up(vk_model *model) {
    vk_hdc2010_model *sensor = (vk_hdc2010_model *)model;
    if (model->now_ns < sensor->done_ns) return;
    const double celsius = vk_model_sense(model, VK_BODY_TEMPERATURE, sensor->done_ns);
    const double percent = vk_model_sense(model, VK_BODY_HUMIDITY, sensor->done_ns);
    put_result(sensor, TEMPERATURE_LOW, ((isnan(celsius) ? VK_ROOM_CELSIUS : celsius) + 40) / 165);
    put_result(sensor, HUMIDITY_LOW, (isnan(percent) ? VK_ROOM_HUMIDITY_PCT : percent) / 100);
    sensor->registers[DRDY_STATUS] = sensor->registers[INTERRUPT_ENABLE] & 0x80;
    sensor->registers[MEASURE_CONFIG] &= 0xFE;
    vk_model_draw(model, sensor->done_ns, SLEEP_UA);
    sensor->done_ns = VK_NEVER_NS;
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    vk_hdc2010_model *sensor = (vk_hdc2010_model *)model;
    const uint32_t identity = model->fault == VK_FAULT_WRONG_ID ? 0x10505449 : 0x07D05449;
    if (address >= MAKER) return identity >> 8 * (address - MAKER) & 0xFF;
    const uint8_t value = address < sizeof sensor->registers ? sensor->registers[address] : 0;
    if (address <= DRDY_STATUS) sensor->registers[DRDY_STATUS] = 0;
    return value;
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_hdc2010_model *sensor = (vk_hdc2010_model *)model;
    if (address > DRDY_STATUS && address <= MEASURE_CONFIG) sensor->registers[address] = (uint8_t)value;
    if (address == RESET_CONFIG && value & 0x80) restore_defaults(sensor, 1);
    if (address == MEASURE_CONFIG && value & 0x01) {
        sensor->done_ns = model->now_ns + vk_model_duration_ns(model, MEASURING_S);
        vk_model_draw(model, model->now_ns, MEASURING_UA);
    }
    return true;
}

void vk_hdc2010_model_init(vk_hdc2010_model *sensor, const vk_body *body, uint64_t seed) {
    static const vk_register_map map = {read_register, write_register, .width = 1, .stride = 1};
    static const vk_model_kind kind = {.reset = reset, .catch_up = catch_up, VK_REGISTERS_ON_I2C};
    *sensor = (vk_hdc2010_model){.port.map = &map};
    vk_model_init(&sensor->model, &kind, 0x40, body, seed);
}
