#include <vitalkit/drivers/bq25120.h>

#include "firmware/drivers/chip.h"

enum { STATUS = 0x00, FAULTS = 0x01, CHARGE_CURRENT = 0x03, FULL_VOLTAGE = 0x05, LIMITS = 0x09, MONITOR = 0x0A };

enum { SHIP = 0x20, HIGH_RANGE = 0x80, CUT_OFF_AT_3_V = 0x02, TAKE_READING = 0x80 };

enum { LOWEST_FULL_MV = 3600, HIGHEST_FULL_MV = 4650, INPUT_STEP_MA = 50, WAKE_US = 1000, READING_US = 50000 };

enum { WAKING, TRIGGERING, READING };

static bool is_step(unsigned value, unsigned lowest, unsigned highest, unsigned step) {
    return value >= lowest && value <= highest && value % step == 0;
}

vk_status vk_bq25120_init(vk_bq25120 *charger, const vk_bq25120_config *config) {
    const bool valid = (is_step(config->charge_ma, 5, 35, 1) || is_step(config->charge_ma, 40, 300, 10)) &&
                       is_step(config->full_mv, LOWEST_FULL_MV, HIGHEST_FULL_MV, 10) &&
                       is_step(config->input_ma, INPUT_STEP_MA, 8 * INPUT_STEP_MA, INPUT_STEP_MA);
    if (!config->bus || !valid) return VK_ERR_ARGUMENT;
    *charger = (vk_bq25120){.chip = {.bus = config->bus, .address = VK_BQ25120_ADDRESS}, .config = *config};
    return VK_OK;
}

static vk_status trigger(const vk_bq25120 *charger) {
    const vk_bq25120_config *config = &charger->config;
    const int current =
        config->charge_ma < 40 ? (config->charge_ma - 5) * 4 : HIGH_RANGE + (config->charge_ma - 40) / 10 * 4;
    const uint8_t voltage = (uint8_t)((config->full_mv - LOWEST_FULL_MV) / 10 * 2);
    const vk_chip_setting settings[] = {
        {FULL_VOLTAGE, voltage},
        {LIMITS, (uint8_t)((config->input_ma / INPUT_STEP_MA - 1) * 8 + CUT_OFF_AT_3_V)},
        {CHARGE_CURRENT, (uint8_t)current},
        {MONITOR, TAKE_READING},
    };
    const vk_status status = vk_chip_write_all(&charger->chip, settings, VK_LENGTH(settings));
    /* The chip has no identity: a register that keeps its value is the only sign that this is it. */
    return status == VK_OK ? vk_chip_expect(&charger->chip, FULL_VOLTAGE, voltage, VK_ERR_IDENTITY) : status;
}

static vk_status fetch(const vk_bq25120 *charger, vk_bq25120_reading *reading) {
    static const uint16_t threshold_codes[] = {1, 2, 3, 6, 7};
    uint8_t state, faults, monitor;
    vk_status status = vk_chip_read(&charger->chip, STATUS, &state, 1);
    if (status == VK_OK) status = vk_chip_read(&charger->chip, FAULTS, &faults, 1);
    if (status == VK_OK) status = vk_chip_read(&charger->chip, MONITOR, &monitor, 1);
    if (status != VK_OK) return status;
    if (monitor & TAKE_READING) return VK_ERR_DAMAGED;

    const int step = vk_chip_code(threshold_codes, VK_LENGTH(threshold_codes), monitor >> 2 & 7u);
    const int32_t percent = 60 + 10 * (monitor >> 5) + 2 * step + 1;
    *reading = (vk_bq25120_reading){
        .state = (vk_bq25120_state)(state >> 6), .faults = faults >> 4, .has_millivolts = step >= 0};
    if (step >= 0) reading->millivolts = (uint16_t)(charger->config.full_mv * percent / 100);
    return VK_OK;
}

vk_status vk_bq25120_measure(vk_bq25120 *charger, vk_bq25120_reading *reading) {
    vk_chip *chip = &charger->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == WAKING) return vk_chip_next(chip, VK_OK, TRIGGERING, WAKE_US);
    if (chip->step == TRIGGERING) return vk_chip_next(chip, trigger(charger), READING, READING_US);
    return vk_chip_end(chip, fetch(charger, reading));
}

vk_status vk_bq25120_ship(vk_bq25120 *charger) {
    return vk_chip_end(&charger->chip, vk_chip_write(&charger->chip, STATUS, SHIP));
}
