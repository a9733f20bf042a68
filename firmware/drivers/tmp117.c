#include <vitalkit/drivers/tmp117.h>

#include "firmware/drivers/chip.h"

enum { RESULT = 0x00, CONFIG = 0x01, DEVICE_ID = 0x0F };

enum {
    DATA_READY = 0x2000,
    ONE_SHOT = 0x0C00,
    SHUTDOWN = 0x0400,
    NEVER_SET = 0x0003, /* The reset bit and the unused one read 0. */
    NO_RESULT = 0x8000,
    ID_MASK = 0x0FFF,
    ID = 0x0117
};

enum { POWER_UP_US = 2000, CONVERSION_US = 15500, POLL_US = 2000 };

enum { POWERING, TRIGGERING, CONVERTING };

static const uint16_t AVERAGINGS[] = {1, 8, 32, 64};

vk_status vk_tmp117_init(vk_tmp117 *sensor, const vk_tmp117_config *config) {
    const int code = vk_chip_code(AVERAGINGS, VK_LENGTH(AVERAGINGS), config->averaging);
    if (!config->bus || code < 0) return VK_ERR_ARGUMENT;
    *sensor = (vk_tmp117){.chip = {.bus = config->bus, .address = config->address}, .averaging_code = (uint8_t)code};
    return VK_OK;
}

/* Writes the whole configuration, because what the chip starts with comes from an EEPROM that anyone can change. */
static vk_status trigger(const vk_tmp117 *sensor) {
    uint16_t word;
    vk_status status = vk_chip_read_word(&sensor->chip, DEVICE_ID, &word);
    if (status == VK_OK && (word & ID_MASK) != ID) return VK_ERR_IDENTITY;
    if (status == VK_OK)
        status = vk_chip_write_word(&sensor->chip, CONFIG, (uint16_t)(ONE_SHOT | sensor->averaging_code << 5));
    /* Clears the flag of any earlier result. */
    return status == VK_OK ? vk_chip_read_word(&sensor->chip, CONFIG, &word) : status;
}

/* The flag is seen once only: reading clears it. */
static vk_status fetch(const vk_chip *chip, int32_t *counts) {
    uint16_t word;
    vk_status status = vk_chip_read_word(chip, CONFIG, &word);
    if (status != VK_OK) return status;
    if (word & NEVER_SET) return VK_ERR_DAMAGED;
    if (!(word & DATA_READY)) return VK_BUSY;
    status = vk_chip_read_word(chip, RESULT, &word);
    if (status != VK_OK) return status;
    if (word == NO_RESULT) return VK_ERR_STATE;
    *counts = vk_chip_signed(word, 16);
    return VK_OK;
}

vk_status vk_tmp117_measure(vk_tmp117 *sensor, int32_t *counts) {
    vk_chip *chip = &sensor->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, TRIGGERING, POWER_UP_US);
    if (chip->step == TRIGGERING) {
        const uint32_t usual_us = AVERAGINGS[sensor->averaging_code] * (uint32_t)CONVERSION_US;
        vk_chip_allow(chip, 2 * usual_us);
        return vk_chip_next(chip, trigger(sensor), CONVERTING, usual_us + POLL_US);
    }
    const vk_status status = fetch(chip, counts);
    return status == VK_BUSY ? vk_chip_again(chip, POLL_US) : vk_chip_end(chip, status);
}

vk_status vk_tmp117_stop(vk_tmp117 *sensor) {
    return vk_chip_end(&sensor->chip, vk_chip_write_word(&sensor->chip, CONFIG, SHUTDOWN));
}
