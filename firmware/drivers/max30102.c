#include <vitalkit/drivers/max30102.h>

#include "firmware/drivers/chip.h"
#include "firmware/drivers/pace.h"

enum { STATUS, INTERRUPTS = 2, WRITE_POINTER = 4, OVERFLOW, READ_POINTER, FIFO_DATA, FIFO_CONFIG, MODE, SPO2_CONFIG };
enum { LED1 = 0x0C, LED2, PART_ID = 0xFF };

enum { ALMOST_FULL = 0x80, POWER_READY = 0x01, SHUTDOWN = 0x80, RESET = 0x40, RED_AND_INFRARED = 3, ID = 0x15 };

enum {
    FIFO_FRAMES = 32,
    MOST_OVERFLOW = 31,
    FRAME_BYTES = 6,
    PIECE_FRAMES = 8,
    LED_STEP_UA = 200,
    LED_MOST_UA = 255 * LED_STEP_UA,
    POLL_US = 1000,
    RESET_US = 100000
};

enum { POWERING, RESETTING, CONFIGURING };

static int rate_code(const vk_max30102_config *config) {
    static const uint16_t rates_hz[] = {50, 100, 200, 400, 800, 1000, 1600};
    return vk_chip_code(rates_hz, VK_LENGTH(rates_hz), config->pulse_rate_hz);
}

static int pulse_code(const vk_max30102_config *config) {
    static const uint16_t pulses_us[] = {69, 118, 215, 411};
    return vk_chip_code(pulses_us, VK_LENGTH(pulses_us), config->pulse_us);
}

static int range_code(const vk_max30102_config *config) { return vk_chip_doublings(2048, 16384, config->range_na); }

static int averaging_code(const vk_max30102_config *config) { return vk_chip_doublings(1, 32, config->averaging); }

vk_status vk_max30102_init(vk_max30102 *ppg, const vk_max30102_config *config) {
    if (rate_code(config) < 0 || averaging_code(config) < 0) return VK_ERR_RATE;
    if (!config->bus || pulse_code(config) < 0 || range_code(config) < 0) return VK_ERR_ARGUMENT;
    if (config->red_ua > LED_MOST_UA || config->infrared_ua > LED_MOST_UA) return VK_ERR_ARGUMENT;
    if (config->interrupt_frames <= FIFO_FRAMES / 2 || config->interrupt_frames > FIFO_FRAMES) return VK_ERR_ARGUMENT;
    *ppg = (vk_max30102){.chip = {.bus = config->bus, .address = VK_MAX30102_ADDRESS}, .config = *config};
    return VK_OK;
}

vk_status vk_max30102_set_light(vk_max30102 *ppg, uint16_t red_ua, uint16_t infrared_ua) {
    if (red_ua > LED_MOST_UA || infrared_ua > LED_MOST_UA) return VK_ERR_ARGUMENT;
    ppg->config.red_ua = red_ua;
    ppg->config.infrared_ua = infrared_ua;
    const vk_chip_setting settings[] = {{ppg->config.swapped ? LED2 : LED1, (uint8_t)(red_ua / LED_STEP_UA)},
                                        {ppg->config.swapped ? LED1 : LED2, (uint8_t)(infrared_ua / LED_STEP_UA)}};
    return vk_chip_write_all(&ppg->chip, settings, VK_LENGTH(settings));
}

static vk_status run(vk_max30102 *ppg) {
    const vk_max30102_config *config = &ppg->config;
    const uint8_t timing = (uint8_t)(range_code(config) * 32 + rate_code(config) * 4 + pulse_code(config));
    const vk_chip_setting settings[] = {
        {INTERRUPTS, ALMOST_FULL},
        {FIFO_CONFIG, (uint8_t)(averaging_code(config) * 32 + FIFO_FRAMES - config->interrupt_frames)},
        {SPO2_CONFIG, timing},
        {WRITE_POINTER, 0},
        {OVERFLOW, 0},
        {READ_POINTER, 0},
        {MODE, RED_AND_INFRARED},
    };
    uint8_t flags; /* Reading them clears the one from power-up. */
    vk_status status = vk_chip_read(&ppg->chip, STATUS, &flags, 1);
    if (status == VK_OK) status = vk_max30102_set_light(ppg, config->red_ua, config->infrared_ua);
    if (status == VK_OK) status = vk_chip_write_all(&ppg->chip, settings, VK_LENGTH(settings));
    vk_pace_start(&ppg->pace, config->pulse_rate_hz * UINT32_C(1000) / config->averaging, vk_chip_now_us(&ppg->chip));
    /* The chip lowers a rate that it cannot keep, and says nothing. */
    return status == VK_OK ? vk_chip_expect(&ppg->chip, SPO2_CONFIG, timing, VK_ERR_RATE) : status;
}

vk_status vk_max30102_start(vk_max30102 *ppg) {
    vk_chip *chip = &ppg->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, RESETTING, POLL_US);
    if (chip->step == RESETTING) {
        const vk_status status = vk_chip_expect(chip, PART_ID, ID, VK_ERR_IDENTITY);
        vk_chip_allow(chip, RESET_US);
        return vk_chip_next(chip, status == VK_OK ? vk_chip_write(chip, MODE, RESET) : status, CONFIGURING, POLL_US);
    }
    const vk_status status = vk_chip_expect(chip, MODE, 0, VK_BUSY);
    if (status == VK_BUSY) return vk_chip_again(chip, POLL_US);
    return vk_chip_end(chip, status == VK_OK ? run(ppg) : status);
}

/* A true value never begins with 0xFF. A run of them that begins inside a frame shows in the next value. */
static bool is_garbled(const uint8_t *frame, bool has_next) {
    return frame[0] == 0xFF || frame[3] == 0xFF || (has_next && frame[5] == 0xFF && frame[6] == 0xFF);
}

static vk_status drain(vk_max30102 *ppg, size_t frames, vk_frame_sink *sink, void *user) {
    for (size_t piece; frames; frames -= piece) {
        uint8_t bytes[PIECE_FRAMES * FRAME_BYTES];
        piece = frames < PIECE_FRAMES ? frames : PIECE_FRAMES;
        const vk_status status = vk_chip_read(&ppg->chip, FIFO_DATA, bytes, piece * FRAME_BYTES);
        if (status != VK_OK) return status;
        for (size_t i = 0; i < piece; i++) {
            const uint8_t *frame = bytes + i * FRAME_BYTES;
            int32_t values[] = {VK_MISSING, VK_MISSING};
            if (!is_garbled(frame, i + 1 < piece)) {
                values[ppg->config.swapped] = (int32_t)(vk_chip_u24(frame) % VK_MAX30102_FULL_SCALE);
                values[!ppg->config.swapped] = (int32_t)(vk_chip_u24(frame + 3) % VK_MAX30102_FULL_SCALE);
            }
            vk_pace_deliver(&ppg->pace, values, sink, user);
        }
    }
    return VK_OK;
}

/* Equal pointers mean empty or full. The flag alone cannot tell: it may date from the middle of the last read. */
static uint32_t waiting_frames(const vk_max30102 *ppg, const uint8_t *registers, int64_t now_us) {
    const uint32_t frames = (uint32_t)(registers[WRITE_POINTER] - registers[READ_POINTER]) % FIFO_FRAMES;
    if (frames) return frames;
    const bool filled = (registers[STATUS] & ALMOST_FULL) && vk_pace_due(&ppg->pace, now_us) > FIFO_FRAMES / 2;
    return registers[OVERFLOW] || filled ? FIFO_FRAMES : 0;
}

vk_status vk_max30102_read(vk_max30102 *ppg, vk_frame_sink *sink, void *user) {
    if (!ppg->pace.rate_millihertz) return VK_ERR_STATE;
    uint8_t registers[FIFO_DATA];
    const int64_t now_us = vk_chip_now_us(&ppg->chip);
    vk_status status = vk_chip_read(&ppg->chip, STATUS, registers, sizeof registers);
    if (status != VK_OK) return status;
    if ((registers[WRITE_POINTER] | registers[OVERFLOW] | registers[READ_POINTER]) >= FIFO_FRAMES)
        return VK_ERR_DAMAGED;
    if (registers[STATUS] & POWER_READY) return VK_ERR_STATE;

    const uint32_t frames = waiting_frames(ppg, registers, now_us);
    uint32_t lost = registers[OVERFLOW];
    if (lost == MOST_OVERFLOW) lost = vk_pace_overflow(&ppg->pace, now_us, frames, lost);
    status = drain(ppg, frames, sink, user);
    return status == VK_OK ? vk_pace_drained(&ppg->pace, now_us, frames, lost) : status;
}

vk_status vk_max30102_stop(vk_max30102 *ppg) {
    return vk_chip_end(&ppg->chip, vk_chip_write(&ppg->chip, MODE, SHUTDOWN));
}
