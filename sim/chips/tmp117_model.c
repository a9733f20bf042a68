#include "sim/chips/tmp117_model.h"

#include <math.h>

enum { TEMP_RESULT, CONFIGURATION, DEVICE_ID = 0x0F };
enum { DATA_READY = 0x2000, MODE_MASK = 0x0C00, MODE_SHUTDOWN = 0x0400, MODE_ONE_SHOT = 0x0C00, SOFT_RESET = 0x0002 };

#define CONVERTING_UA 135.0
#define STANDBY_UA 1.25
#define SHUTDOWN_UA 0.15
#define CONVERSION_S 0.0155
#define NOISE_K 0.015 /* Of a single conversion. */

static int averaged(const vk_tmp117_model *sensor) {
    static const int conversions[] = {1, 8, 32, 64};
    return conversions[sensor->config >> 5 & 3];
}

static void configure(vk_tmp117_model *sensor, uint16_t config) {
    static const double cycles_s[] = {CONVERSION_S, 0.125, 0.25, 0.5, 1, 4, 8, 16};
    vk_model *model = &sensor->model;
    sensor->config = config;
    const int mode = config & MODE_MASK;
    const double busy_s = averaged(sensor) * CONVERSION_S;
    const double cycle_s =
        mode == MODE_ONE_SHOT || cycles_s[config >> 7 & 7] < busy_s ? busy_s : cycles_s[config >> 7 & 7];
    sensor->conversions =
        (vk_ticker){mode == MODE_SHUTDOWN ? VK_NEVER_NS : model->now_ns + vk_model_duration_ns(model, busy_s),
                    vk_model_duration_ns(model, cycle_s)};
    vk_model_draw(model, model->now_ns,
                  mode == MODE_SHUTDOWN ? SHUTDOWN_UA : STANDBY_UA + (CONVERTING_UA - STANDBY_UA) * busy_s / cycle_s);
}

static void restore_defaults(vk_tmp117_model *sensor, int64_t deaf_us) {
    sensor->result = 0x8000;
    sensor->port.ready_ns = sensor->model.now_ns + deaf_us * VK_NS_PER_US;
    configure(sensor, 0x0220);
}

static void reset(vk_model *model) { restore_defaults((vk_tmp117_model *)model, 1500); }

static void catch_up(vk_model *model) {
    vk_tmp117_model *sensor = (vk_tmp117_model *)model;
    const int64_t first_ns = sensor->conversions.next_ns;
    if (!vk_ticker_take(&sensor->conversions, model->now_ns)) return;
    const bool one_shot = (sensor->config & MODE_MASK) == MODE_ONE_SHOT;
    const int64_t time_ns = one_shot ? first_ns : sensor->conversions.next_ns - sensor->conversions.period_ns;
    const double skin_c = vk_model_sense(model, VK_BODY_TEMPERATURE, time_ns);
    const double celsius = (isnan(skin_c) ? VK_ROOM_CELSIUS : skin_c) +
                           NOISE_K / sqrt(averaged(sensor)) * vk_random_normal(&model->random);
    sensor->result = (uint16_t)vk_quantise(celsius * 128, INT16_MIN + 1, INT16_MAX);
    sensor->config |= DATA_READY;
    if (!one_shot) return;
    sensor->config ^= MODE_ONE_SHOT ^ MODE_SHUTDOWN;
    sensor->conversions.next_ns = VK_NEVER_NS;
    vk_model_draw(model, time_ns, SHUTDOWN_UA);
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    vk_tmp117_model *sensor = (vk_tmp117_model *)model;
    if (address == DEVICE_ID) return model->fault == VK_FAULT_WRONG_ID ? 0x1116 : 0x0117;
    if (address > CONFIGURATION) return 0;
    const uint16_t value = address == TEMP_RESULT ? sensor->result : sensor->config;
    sensor->config &= (uint16_t)~DATA_READY;
    return value;
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_tmp117_model *sensor = (vk_tmp117_model *)model;
    if (address != CONFIGURATION) return true;
    configure(sensor, (value & 0x0FFC) | (sensor->config & DATA_READY));
    if (value & SOFT_RESET) restore_defaults(sensor, 2000);
    return true;
}

void vk_tmp117_model_init(vk_tmp117_model *sensor, const vk_body *body, uint64_t seed) {
    static const vk_register_map map = {read_register, write_register, .width = 2};
    static const vk_model_kind kind = {.reset = reset, .catch_up = catch_up, VK_REGISTERS_ON_I2C};
    *sensor = (vk_tmp117_model){.port.map = &map};
    vk_model_init(&sensor->model, &kind, 0x48, body, seed);
    sensor->model.clock_error = -0.05;
}
