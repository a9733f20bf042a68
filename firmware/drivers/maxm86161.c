#include <vitalkit/drivers/maxm86161.h>

#include "firmware/drivers/chip.h"
#include "firmware/drivers/pace.h"

enum { STATUS, INTERRUPTS = 2, OVERFLOW = 6, ITEM_COUNT, FIFO_DATA, FREE_ITEMS, FIFO_CONFIG, SYSTEM = 0x0D };
enum {
    PPG_CONFIG1 = 0x11,
    PPG_CONFIG2,
    PPG_CONFIG3,
    BIAS = 0x15,
    SLOTS = 0x20,
    INFRARED_LED = 0x24,
    RED_LED,
    PART_ID = 0xFF
};

enum {
    ALMOST_FULL = 0x80,
    POWER_READY = 0x01,
    FLUSH = 0x10,
    SINGLE_CHANNEL = 0x08,
    LOW_POWER = 0x04,
    SHUTDOWN = 0x02,
    RESET = 0x01,
    USUAL_SETTLING = 0x40,
    USUAL_BIAS = 0x01,
    INFRARED_THEN_RED = 0x32,
    ID = 0x36
};

/* A tag names the slot, not the LED. The picket-fence filter adds 12 to the tag of a value that it has replaced. */
enum { INFRARED_TAG = 1, RED_TAG = 2, REPLACED = 12, TAG_SHIFT = 19 };

enum {
    FIFO_ITEMS = 128,
    MOST_OVERFLOW = 127,
    ITEM_BYTES = 3,
    PIECE_ITEMS = 16,
    LED_MOST_UA = 31000,
    LOW_POWER_MOST_HZ = 256,
    FIRST_BINARY_RATE = 0x0A,
    POWER_UP_US = 5000,
    RESET_US = 1000
};

enum { POWERING, RESETTING, CONFIGURING };

static int rate_code(const vk_maxm86161_config *config) {
    static const uint16_t near_hz[] = {25, 50, 84, 100, 200, 400};
    const int doublings = vk_chip_doublings(8, 4096, config->pulse_rate_hz);
    return doublings < 0 ? vk_chip_code(near_hz, VK_LENGTH(near_hz), config->pulse_rate_hz)
                         : FIRST_BINARY_RATE + doublings;
}

static int pulse_code(const vk_maxm86161_config *config) {
    static const uint16_t integrations_us[] = {15, 29, 59, 117};
    return vk_chip_code(integrations_us, VK_LENGTH(integrations_us), config->pulse_us);
}

static int range_code(const vk_maxm86161_config *config) { return vk_chip_doublings(4096, 32768, config->range_na); }

static int averaging_code(const vk_maxm86161_config *config) { return vk_chip_doublings(1, 128, config->averaging); }

/* Every rate is a whole number of ticks at 32768 Hz. */
static uint32_t rate_millihertz(const vk_maxm86161_config *config) {
    const uint32_t ticks = (32768u + config->pulse_rate_hz / 2u) / config->pulse_rate_hz * config->averaging;
    return (UINT32_C(32768000) + ticks / 2) / ticks;
}

vk_status vk_maxm86161_init(vk_maxm86161 *ppg, const vk_maxm86161_config *config) {
    if (rate_code(config) < 0 || averaging_code(config) < 0) return VK_ERR_RATE;
    const bool lights_fit = config->red_ua <= LED_MOST_UA && config->infrared_ua <= LED_MOST_UA;
    const bool level_fits = config->interrupt_frames >= 1 && config->interrupt_frames <= FIFO_ITEMS / 2;
    if (!config->bus || pulse_code(config) < 0 || range_code(config) < 0 || !lights_fit || !level_fits)
        return VK_ERR_ARGUMENT;
    *ppg = (vk_maxm86161){.chip = {.bus = config->bus, .address = VK_MAXM86161_ADDRESS}, .config = *config};
    vk_pace_start(&ppg->pace, rate_millihertz(config), 0);
    return VK_OK;
}

static uint8_t led_code(uint32_t ua) { return (uint8_t)((ua * 255 + LED_MOST_UA / 2) / LED_MOST_UA); }

vk_status vk_maxm86161_set_light(vk_maxm86161 *ppg, uint16_t red_ua, uint16_t infrared_ua) {
    if (red_ua > LED_MOST_UA || infrared_ua > LED_MOST_UA) return VK_ERR_ARGUMENT;
    const vk_chip_setting settings[] = {{RED_LED, led_code(red_ua)}, {INFRARED_LED, led_code(infrared_ua)}};
    ppg->config.red_ua = red_ua;
    ppg->config.infrared_ua = infrared_ua;
    return vk_chip_write_all(&ppg->chip, settings, VK_LENGTH(settings));
}

static vk_status configure(vk_maxm86161 *ppg) {
    const vk_maxm86161_config *config = &ppg->config;
    const uint8_t timing = (uint8_t)(rate_code(config) * 8 + averaging_code(config));
    const vk_chip_setting settings[] = {
        {SYSTEM, SINGLE_CHANNEL | SHUTDOWN},
        {PPG_CONFIG1, (uint8_t)(range_code(config) * 4 + pulse_code(config))},
        {PPG_CONFIG3, USUAL_SETTLING},
        {BIAS, USUAL_BIAS},
        {SLOTS, INFRARED_THEN_RED},
        {PPG_CONFIG2, timing},
        {FREE_ITEMS, (uint8_t)(FIFO_ITEMS - 2 * config->interrupt_frames)},
        {FIFO_CONFIG, FLUSH},
        {INTERRUPTS, ALMOST_FULL},
    };
    uint8_t flags[2]; /* Reading them clears the one from power-up. */
    vk_status status = vk_chip_write_all(&ppg->chip, settings, VK_LENGTH(settings));
    if (status == VK_OK) status = vk_chip_read(&ppg->chip, STATUS, flags, sizeof flags);
    if (status == VK_OK) status = vk_chip_expect(&ppg->chip, PPG_CONFIG2, timing, VK_ERR_RATE);
    return status == VK_OK ? vk_maxm86161_set_light(ppg, config->red_ua, config->infrared_ua) : status;
}

vk_status vk_maxm86161_start(vk_maxm86161 *ppg) {
    vk_chip *chip = &ppg->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, RESETTING, POWER_UP_US);
    if (chip->step == RESETTING) {
        const vk_status known = vk_chip_expect(chip, PART_ID, ID, VK_ERR_IDENTITY);
        return vk_chip_next(chip, known == VK_OK ? vk_chip_write(chip, SYSTEM, RESET) : known, CONFIGURING, RESET_US);
    }
    const uint8_t running = SINGLE_CHANNEL | (ppg->config.pulse_rate_hz <= LOW_POWER_MOST_HZ ? LOW_POWER : 0);
    vk_status status = configure(ppg);
    if (status == VK_OK) status = vk_chip_write(chip, SYSTEM, running);
    vk_pace_start(&ppg->pace, rate_millihertz(&ppg->config), vk_chip_now_us(chip));
    ppg->half_read = false;
    return vk_chip_end(chip, status);
}

static void finish_frame(vk_maxm86161 *ppg, int32_t red, vk_frame_sink *sink, void *user) {
    const int32_t values[] = {red, ppg->half_read ? ppg->infrared : VK_MISSING};
    ppg->half_read = false;
    vk_pace_deliver(&ppg->pace, values, sink, user);
}

/* The tags keep the colours apart. An item with a senseless tag stands for the one that was due. */
static void take_item(vk_maxm86161 *ppg, uint32_t item, vk_frame_sink *sink, void *user) {
    const uint32_t tag = item >> TAG_SHIFT;
    const bool infrared = tag == INFRARED_TAG || tag == INFRARED_TAG + REPLACED;
    const bool red = tag == RED_TAG || tag == RED_TAG + REPLACED;
    const int32_t value = infrared || red ? (int32_t)(item % VK_MAXM86161_FULL_SCALE) : VK_MISSING;
    if (red || (!infrared && ppg->half_read)) {
        finish_frame(ppg, value, sink, user);
        return;
    }
    if (ppg->half_read) finish_frame(ppg, VK_MISSING, sink, user);
    ppg->infrared = value;
    ppg->half_read = true;
}

vk_status vk_maxm86161_read(vk_maxm86161 *ppg, vk_frame_sink *sink, void *user) {
    uint8_t bytes[PIECE_ITEMS * ITEM_BYTES];
    const int64_t now_us = vk_chip_now_us(&ppg->chip);
    vk_status status = vk_chip_read(&ppg->chip, STATUS, bytes, FIFO_DATA);
    if (status != VK_OK) return status;
    if (bytes[OVERFLOW] > MOST_OVERFLOW || bytes[ITEM_COUNT] > FIFO_ITEMS) return VK_ERR_DAMAGED;
    if (bytes[STATUS] & POWER_READY) return VK_ERR_STATE;

    const uint32_t frames = (bytes[OVERFLOW] ? FIFO_ITEMS : bytes[ITEM_COUNT]) / 2u;
    uint32_t lost = bytes[OVERFLOW] / 2u;
    if (bytes[OVERFLOW] == MOST_OVERFLOW) lost = vk_pace_overflow(&ppg->pace, now_us, frames, lost + 1);
    for (size_t items = 2 * (size_t)frames, piece; items; items -= piece) {
        piece = items < PIECE_ITEMS ? items : PIECE_ITEMS;
        status = vk_chip_read(&ppg->chip, FIFO_DATA, bytes, piece * ITEM_BYTES);
        if (status != VK_OK) return status;
        for (size_t i = 0; i < piece; i++) take_item(ppg, vk_chip_u24(bytes + i * ITEM_BYTES), sink, user);
    }
    return vk_pace_drained(&ppg->pace, now_us, frames, lost);
}

vk_status vk_maxm86161_stop(vk_maxm86161 *ppg) {
    return vk_chip_end(&ppg->chip, vk_chip_write(&ppg->chip, SYSTEM, SINGLE_CHANNEL | SHUTDOWN));
}
