#include <vitalkit/drivers/mpu9250.h>

#include "firmware/drivers/chip.h"
#include "firmware/drivers/pace.h"

enum {
    SMPLRT_DIV = 0x19,
    CONFIG = 0x1A,
    GYRO_CONFIG = 0x1B,
    ACCEL_CONFIG = 0x1C,
    ACCEL_CONFIG2 = 0x1D,
    FIFO_EN = 0x23,
    USER_CTRL = 0x6A,
    PWR_MGMT_1 = 0x6B,
    PWR_MGMT_2 = 0x6C,
    FIFO_COUNT = 0x72,
    FIFO_DATA = 0x74,
    WHO_AM_I = 0x75
};

enum {
    STOP_WHEN_FULL = 0x40,
    QUEUE_ACCELERATION = 0x08,
    QUEUE_ROTATION = 0x70,
    FIFO_ON = 0x40,
    FIFO_RESET = 0x04,
    RESET = 0x80,
    SLEEP = 0x40,
    BEST_CLOCK = 0x01,
    ACCELEROMETER_OFF = 0x38,
    GYROSCOPE_OFF = 0x07
};

enum {
    BASE_RATE_HZ = 1000,
    AXES = 3,
    FIFO_BYTES = 512,
    PIECE_BYTES = 48,
    RESET_US = 100000,
    GYROSCOPE_START_US = 35000
};

enum { POWERING, RESETTING, CONFIGURING, SETTLING };

static int g_code(const vk_mpu9250_config *config) {
    return config->range_g ? vk_chip_doublings(2, 16, config->range_g) : 0;
}

static int dps_code(const vk_mpu9250_config *config) {
    return config->range_dps ? vk_chip_doublings(250, 2000, config->range_dps) : 0;
}

/* The rate divider works only with these filters. */
static uint8_t filter_code(const vk_mpu9250_config *config) {
    static const uint8_t bandwidths_hz[] = {184, 92, 41, 20, 10, 5};
    const unsigned widest_hz = config->bandwidth_hz ? config->bandwidth_hz : config->rate_hz / 2u;
    uint8_t code = 1;
    while (code < VK_LENGTH(bandwidths_hz) && bandwidths_hz[code - 1] > widest_hz) code++;
    return code;
}

vk_status vk_mpu9250_init(vk_mpu9250 *mpu, const vk_mpu9250_config *config) {
    if (!config->bus || g_code(config) < 0 || dps_code(config) < 0) return VK_ERR_ARGUMENT;
    if (!config->range_g && !config->range_dps) return VK_ERR_ARGUMENT;
    if (config->rate_hz < 4 || config->rate_hz > 500 || BASE_RATE_HZ % config->rate_hz) return VK_ERR_RATE;
    *mpu = (vk_mpu9250){.chip = {.bus = config->bus, .address = config->address}, .config = *config};
    return VK_OK;
}

static vk_status reset(const vk_chip *chip) {
    static const uint16_t parts[] = {0x70 /* MPU-6500 */, 0x71 /* MPU-9250 */, 0x73 /* MPU-9255 */};
    uint8_t id;
    const vk_status status = vk_chip_read(chip, WHO_AM_I, &id, 1);
    if (status != VK_OK) return status;
    return vk_chip_code(parts, VK_LENGTH(parts), id) < 0 ? VK_ERR_IDENTITY : vk_chip_write(chip, PWR_MGMT_1, RESET);
}

static vk_status configure(const vk_mpu9250 *mpu) {
    const vk_mpu9250_config *config = &mpu->config;
    const vk_chip_setting settings[] = {
        {PWR_MGMT_1, BEST_CLOCK},
        {PWR_MGMT_2, (config->range_g ? 0 : ACCELEROMETER_OFF) | (config->range_dps ? 0 : GYROSCOPE_OFF)},
        {CONFIG, STOP_WHEN_FULL | filter_code(config)},
        {SMPLRT_DIV, (uint8_t)(BASE_RATE_HZ / config->rate_hz - 1)},
        {GYRO_CONFIG, (uint8_t)(dps_code(config) * 8)},
        {ACCEL_CONFIG, (uint8_t)(g_code(config) * 8)},
        {ACCEL_CONFIG2, filter_code(config)},
        {FIFO_EN, (config->range_g ? QUEUE_ACCELERATION : 0) | (config->range_dps ? QUEUE_ROTATION : 0)},
    };
    return vk_chip_write_all(&mpu->chip, settings, VK_LENGTH(settings));
}

static vk_status restart_fifo(const vk_chip *chip) {
    static const vk_chip_setting settings[] = {{USER_CTRL, FIFO_RESET}, {USER_CTRL, FIFO_ON}};
    return vk_chip_write_all(chip, settings, VK_LENGTH(settings));
}

vk_status vk_mpu9250_start(vk_mpu9250 *mpu) {
    vk_chip *chip = &mpu->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, RESETTING, RESET_US);
    if (chip->step == RESETTING) return vk_chip_next(chip, reset(chip), CONFIGURING, RESET_US);
    if (chip->step == CONFIGURING) return vk_chip_next(chip, configure(mpu), SETTLING, GYROSCOPE_START_US);
    const vk_status status = restart_fifo(chip);
    vk_pace_start(&mpu->pace, mpu->config.rate_hz * UINT32_C(1000), vk_chip_now_us(chip));
    return vk_chip_end(chip, status);
}

/* Gravity and noise see to it that no true frame is -1 on every axis. */
static void decode(const uint8_t *bytes, size_t axes, int32_t *values) {
    bool all_ones = true;
    for (size_t i = 0; i < axes; i++) {
        values[i] = vk_chip_signed((uint32_t)bytes[2 * i] << 8 | bytes[2 * i + 1], 16);
        all_ones = all_ones && values[i] == -1;
    }
    for (size_t i = 0; all_ones && i < axes; i++) values[i] = VK_MISSING;
}

static vk_status drain(vk_mpu9250 *mpu, size_t frame_bytes, size_t size, vk_frame_sink *sink, void *user) {
    while (size) {
        uint8_t bytes[PIECE_BYTES];
        const size_t piece = size < PIECE_BYTES ? size : PIECE_BYTES;
        const vk_status status = vk_chip_read(&mpu->chip, FIFO_DATA, bytes, piece);
        if (status != VK_OK) return status;
        for (size_t at = 0; at < piece; at += frame_bytes) {
            int32_t values[2 * AXES];
            decode(bytes + at, frame_bytes / 2, values);
            vk_pace_deliver(&mpu->pace, values, sink, user);
        }
        size -= piece;
    }
    return VK_OK;
}

vk_status vk_mpu9250_read(vk_mpu9250 *mpu, vk_frame_sink *sink, void *user) {
    if (!mpu->pace.rate_millihertz) return VK_ERR_STATE;
    const uint32_t frame_bytes = mpu->config.range_g && mpu->config.range_dps ? 4 * AXES : 2 * AXES;
    uint16_t size;
    vk_status status = vk_chip_read_word(&mpu->chip, FIFO_COUNT, &size);
    if (status != VK_OK) return status;
    if (size > FIFO_BYTES) return VK_ERR_DAMAGED;
    int64_t now_us = vk_chip_now_us(&mpu->chip);
    const uint32_t frames = size / frame_bytes;
    status = drain(mpu, frame_bytes, frames * frame_bytes, sink, user);
    if (status != VK_OK) return status;
    if (size + frame_bytes <= FIFO_BYTES) return vk_pace_drained(&mpu->pace, now_us, frames, 0);

    /* A full FIFO ends in a part of a frame, which would shift the axes of all that follow. */
    status = restart_fifo(&mpu->chip);
    if (status != VK_OK) return status;
    now_us = vk_chip_now_us(&mpu->chip);
    return vk_pace_drained(&mpu->pace, now_us, frames,
                           vk_pace_overflow(&mpu->pace, now_us, frames, size == FIFO_BYTES));
}

vk_status vk_mpu9250_stop(vk_mpu9250 *mpu) {
    return vk_chip_end(&mpu->chip, vk_chip_write(&mpu->chip, PWR_MGMT_1, SLEEP | BEST_CLOCK));
}
