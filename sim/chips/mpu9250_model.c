#include "sim/chips/mpu9250_model.h"

#include <math.h>
#include <string.h>

enum { SMPLRT_DIV = 0x19, CONFIG, GYRO_CONFIG, ACCEL_CONFIG, FIFO_EN = 0x23, INT_STATUS = 0x3A, ACCEL_XOUT_H };
enum { USER_CTRL = 0x6A, PWR_MGMT_1, PWR_MGMT_2, FIFO_COUNTH = 0x72, FIFO_COUNTL, FIFO_R_W, WHO_AM_I };

/* In the order of the registers: acceleration, temperature, rotation. */
enum { TEMPERATURE = 3, FIRST_GYRO = 4, SENSORS = 7 };
static const uint8_t FIFO_BITS[SENSORS] = {0x08, 0x08, 0x08, 0x80, 0x40, 0x20, 0x10};

enum { FIFO_SIZE = 512, SLEEP_UA = 8, ACCELEROMETER_UA = 450, GYROSCOPE_UA = 3200, BOTH_UA = 3400 };

#define START_NS (100 * VK_NS_PER_MS)
#define NOISE_G 0.002
#define NOISE_DPS 0.07

static void retime(vk_mpu9250_model *mpu) {
    const uint8_t *registers = mpu->registers;
    const int filter = registers[CONFIG] & 7;
    const bool divided = filter >= 1 && filter <= 6 && !(registers[GYRO_CONFIG] & 3);
    const bool asleep = registers[PWR_MGMT_1] & 0x40;
    const int64_t period_ns =
        vk_model_duration_ns(&mpu->model, divided ? (1 + registers[SMPLRT_DIV]) / 1000.0 : 1 / 8000.0);
    mpu->samples = (vk_ticker){asleep ? VK_NEVER_NS : mpu->model.now_ns + period_ns, period_ns};

    const bool accelerometer = ~registers[PWR_MGMT_2] & 0x38, gyroscope = ~registers[PWR_MGMT_2] & 0x07;
    const int awake_ua =
        gyroscope ? (accelerometer ? BOTH_UA : GYROSCOPE_UA) : (accelerometer ? ACCELEROMETER_UA : SLEEP_UA);
    vk_model_draw(&mpu->model, mpu->model.now_ns, asleep ? SLEEP_UA : awake_ua);
}

static void reset(vk_model *model) {
    vk_mpu9250_model *mpu = (vk_mpu9250_model *)model;
    memset(mpu->registers, 0, sizeof mpu->registers);
    mpu->registers[PWR_MGMT_1] = 0x01; /* Awake. */
    mpu->count = 0;
    mpu->port.ready_ns = model->now_ns + START_NS;
    retime(mpu);
}

/* Without a body it lies on a table. */
static double counts(vk_mpu9250_model *mpu, int sensor, int64_t time_ns) {
    if (sensor == TEMPERATURE) return (30 - 21) * 333.87;
    const bool gyro = sensor >= FIRST_GYRO;
    const int axis = gyro ? sensor - FIRST_GYRO : sensor;
    if (mpu->registers[PWR_MGMT_2] & (gyro ? 0x04 : 0x20) >> axis) return 0;
    double value = vk_model_sense(
        &mpu->model, (vk_body_signal)((gyro ? VK_BODY_ROTATION_X : VK_BODY_ACCELERATION_X) + axis), time_ns);
    if (isnan(value)) value = !gyro && axis == 2;
    value += (gyro ? NOISE_DPS : NOISE_G) * vk_random_normal(&mpu->model.random);
    const int range = mpu->registers[gyro ? GYRO_CONFIG : ACCEL_CONFIG] >> 3 & 3;
    return value * 32768 / ((gyro ? 250 : 2) << range);
}

static uint16_t measure(vk_mpu9250_model *mpu, int sensor, int64_t time_ns) {
    return (uint16_t)vk_quantise(counts(mpu, sensor, time_ns), INT16_MIN, INT16_MAX);
}

static bool stops_when_full(const vk_mpu9250_model *mpu) { return mpu->registers[CONFIG] & 0x40; }

static uint8_t pop(vk_mpu9250_model *mpu) {
    if (mpu->count) {
        mpu->last_byte = mpu->fifo[mpu->first];
        mpu->first = (uint16_t)((mpu->first + 1u) % FIFO_SIZE);
        mpu->count--;
    }
    return mpu->last_byte;
}

/* The FIFO knows bytes, not frames. */
static void push(vk_mpu9250_model *mpu, uint8_t byte) {
    if (mpu->count == FIFO_SIZE) {
        mpu->registers[INT_STATUS] |= 0x10;
        if (stops_when_full(mpu)) return;
        pop(mpu);
    }
    mpu->fifo[(mpu->first + mpu->count++) % FIFO_SIZE] = byte;
}

static void catch_up(vk_model *model) {
    vk_mpu9250_model *mpu = (vk_mpu9250_model *)model;
    int64_t due = vk_ticker_take(&mpu->samples, model->now_ns);
    if (due) mpu->registers[INT_STATUS] |= 0x01;
    if (!(mpu->registers[USER_CTRL] & 0x40) || !(mpu->registers[FIFO_EN] & 0xF8)) return;
    if (!stops_when_full(mpu) && due > FIFO_SIZE) due = FIFO_SIZE;
    for (bool shut = false; due && !shut; due--) {
        shut = stops_when_full(mpu) && mpu->count == FIFO_SIZE;
        for (int sensor = 0; sensor < SENSORS; sensor++) {
            if (!(mpu->registers[FIFO_EN] & FIFO_BITS[sensor])) continue;
            const uint16_t value = shut ? 0 : measure(mpu, sensor, mpu->samples.next_ns - due * mpu->samples.period_ns);
            push(mpu, (uint8_t)(value >> 8));
            push(mpu, (uint8_t)value);
        }
    }
}

static uint16_t read_register(vk_model *model, uint8_t address) {
    vk_mpu9250_model *mpu = (vk_mpu9250_model *)model;
    if (address == WHO_AM_I) return model->fault == VK_FAULT_WRONG_ID ? 0x68 : mpu->id;
    if (address == FIFO_R_W) return pop(mpu);
    if (address == FIFO_COUNTH) return (mpu->latched_count = mpu->count) >> 8;
    if (address == FIFO_COUNTL) return mpu->latched_count & 0xFF;
    if (address >= sizeof mpu->registers) return 0;
    const int data_byte = address - ACCEL_XOUT_H;
    if (data_byte >= 0 && data_byte < 2 * SENSORS && data_byte % 2 == 0) {
        const uint16_t value = measure(mpu, data_byte / 2, model->now_ns);
        mpu->registers[address + 1] = (uint8_t)value;
        return value >> 8;
    }
    const uint8_t value = mpu->registers[address];
    if (address == INT_STATUS) mpu->registers[address] = 0;
    return value;
}

static bool write_register(vk_model *model, uint8_t address, uint16_t value) {
    vk_mpu9250_model *mpu = (vk_mpu9250_model *)model;
    if (address >= FIFO_COUNTH) return true;
    if (address == USER_CTRL && value & 0x04) mpu->count = 0;
    mpu->registers[address] = (uint8_t)(address == USER_CTRL ? value & 0xF8 : value);
    if (address == PWR_MGMT_1 && value & 0x80) reset(model);
    if ((address >= SMPLRT_DIV && address <= GYRO_CONFIG) || address >= PWR_MGMT_1) retime(mpu);
    return true;
}

void vk_mpu9250_model_init(vk_mpu9250_model *mpu, const vk_body *body, uint64_t seed) {
    static const vk_register_map map = {read_register, write_register, .width = 1, .stride = 1, .fifo = FIFO_R_W};
    static const vk_model_kind kind = {.reset = reset, .catch_up = catch_up, VK_REGISTERS_ON_I2C};
    *mpu = (vk_mpu9250_model){.port.map = &map, .id = 0x71};
    vk_model_init(&mpu->model, &kind, 0x68, body, seed);
    mpu->model.clock_error = -0.004;
}
